import { Failure } from "../../core/report/failure.ts";
import { builtin } from "../../io/builtins.ts";
import { SqlError } from "../sql/sql_error.ts";
import { readDefinitions } from "./definitions.ts";
import {
  type EngineRequest,
  type EngineResponse,
  type ErrorBody,
  HttpError,
  jsonResponse,
  Status,
  TRIGGER_ROUTE,
} from "./http.ts";
import { querySql } from "./query_route.ts";
import { type EngineOptions, Runtime } from "./runtime.ts";
import { testSchedulePlugin, testWritePlugin } from "./test_routes.ts";
import { callTrigger, createTrigger, deleteTrigger, listTriggers, switchTrigger } from "./trigger_routes.ts";
import { TriggerSet } from "./trigger_set.ts";

type Handlers = Readonly<
  Record<string, (request: EngineRequest) => EngineResponse | Promise<EngineResponse>>
>;

const PREFIX = "/api/v3/";

/** InfluxDB's routes that upload or install code. */
const CODE_ROUTES = /^(plugins|configure\/plugin_environment)\//;

const OWN_ROUTES = new RegExp(
  `^(engine/|plugin_test/|query_sql$|${TRIGGER_ROUTE}($|/))|${CODE_ROUTES.source}`,
);

/** How long triggers may go on at the end. systemd waits 90 s by default, and Docker 10. */
const FINISH_MS = 5000;

/** InfluxDB 3's triggers and their routes, over the writes that a server accepts. */
export class ProcessingEngine {
  readonly #runtime: Runtime;
  readonly #triggers: TriggerSet;

  /** Starts the stored triggers. Python and DuckDB start when they are first needed. */
  constructor(options: EngineOptions) {
    const path = builtin("path").join(options.dataDir, "triggers.json");
    const definitions = readDefinitions(path);
    this.#runtime = new Runtime(options, () => this.#triggers.definitions);
    this.#triggers = new TriggerSet(path, definitions, this.#runtime);
  }

  static owns(pathname: string): boolean {
    return pathname.startsWith(PREFIX) && OWN_ROUTES.test(pathname.slice(PREFIX.length));
  }

  /** Takes good lines with times in nanoseconds, once they are durable. It neither waits nor throws. */
  accept(database: string, lines: Uint8Array): void {
    this.#runtime.window.add(database, lines);
  }

  async handle(request: EngineRequest): Promise<EngineResponse> {
    try {
      const handlers = this.#handlersOf(request.url.pathname.slice(PREFIX.length));
      if (Object.hasOwn(handlers, request.method)) return await handlers[request.method]!(request);
      const allow = Object.keys(handlers).join(", ");
      const refusal = jsonResponse({ error: `this route takes ${allow}` }, Status.MethodNotAllowed);
      return { ...refusal, headers: { ...refusal.headers, allow } };
    } catch (error) {
      if (error instanceof HttpError) return jsonResponse({ error: error.message }, error.status);
      if (!(error instanceof Failure)) throw error;
      const words = error.help ? `${error.message}; ${error.help}` : error.message;
      if (error instanceof SqlError) return jsonResponse({ error: words }, Status.BadRequest);
      return jsonResponse({ error: words, bad_request: true } satisfies ErrorBody, Status.InternalError);
    }
  }

  /** Gives the triggers a while for the writes that were accepted, and then ends Python. */
  async close(): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise((resolve) => timer = setTimeout(resolve, FINISH_MS, "late"));
    const outcome = await Promise.race([this.#triggers.finishAll(), late]);
    clearTimeout(timer);
    if (outcome === "late") {
      this.#runtime.options.log(`triggers still run after ${FINISH_MS / 1000} s, and are stopped`);
    }
    this.#triggers.stopAll();
    await this.#runtime.close();
  }

  #handlersOf(route: string): Handlers {
    const [runtime, triggers] = [this.#runtime, this.#triggers];
    const either = (handler: Handlers[string]): Handlers => ({ GET: handler, POST: handler });
    if (CODE_ROUTES.test(route)) {
      throw new HttpError(
        Status.Forbidden,
        "no route uploads or installs code; put plugins in the plugin folder, and packages in its Python",
      );
    }
    if (route.startsWith("engine/")) {
      return either((request) => callTrigger(triggers, decodePath(route.slice("engine/".length)), request));
    }
    switch (route) {
      case TRIGGER_ROUTE:
        return {
          GET: (request) => listTriggers(triggers, request),
          POST: (request) => createTrigger(triggers, request),
          DELETE: (request) => deleteTrigger(triggers, request),
        };
      case `${TRIGGER_ROUTE}/enable`:
      case `${TRIGGER_ROUTE}/disable`:
        return { POST: (request) => switchTrigger(triggers, request, route.endsWith("/disable")) };
      case "plugin_test/wal":
        return { POST: (request) => testWritePlugin(runtime, request) };
      case "plugin_test/schedule":
        return { POST: (request) => testSchedulePlugin(runtime, request) };
      case "query_sql":
        return either((request) => querySql(runtime, request));
    }
    throw new HttpError(Status.NotFound, "there is no such route");
  }
}

function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
