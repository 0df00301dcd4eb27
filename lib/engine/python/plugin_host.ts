import { NO_BYTES, toText } from "../../codec/bytes.ts";
import { SqlError } from "../sql/sql_error.ts";
import { helpOnMissingModule, missingEntryPoint } from "./advice.ts";
import { Deadline } from "./deadline.ts";
import {
  type CallFailure,
  type CallResult,
  type EntryPoint,
  type LogLevel,
  type Pairs,
  type PluginInput,
  type PluginServices,
  type PluginSetup,
  type PluginWrite,
  Refusal,
} from "./plugin_call.ts";
import { type PythonOptions, PythonProcess } from "./python_process.ts";

export interface HostOptions extends PythonOptions {
  /** How long one call may take. */
  readonly timeoutMs: number;
}

interface Done {
  readonly op: "done";
  readonly response?: { status: number; headers: Pairs } | null;
  /** Set if the one that was asked for is not among them. */
  readonly entryPoints?: EntryPoint[];
  readonly failure?: { summary: string; traceback: string; missingModule?: string | null; isLoaded: boolean };
}

type Request =
  & { readonly request: number; readonly database: string | null }
  & ({ readonly op: "write" } | { readonly op: "query"; readonly sql: string; readonly parameters: Pairs });

type Message =
  & { readonly call: number }
  & (Done | Request | { op: "log"; level: LogLevel } | { op: "queued"; database: string | null } | {
    op: "stack";
  });

interface Call {
  readonly setup: PluginSetup;
  readonly entry: EntryPoint;
  readonly services: PluginServices;
  readonly queued: PluginWrite[];
  readonly deadline: Deadline;
  readonly over: AbortController;
  /** Why it has been told to stop. */
  cancelled?: CallFailure;
  grace?: ReturnType<typeof setTimeout>;
  resolve(result: CallResult): void;
  reject(error: unknown): void;
}

/** How long a call has to stop when it is told to, before Python is ended with all that runs in it. */
const GRACE_MS = 1000;

/** Calls plugins in one Python, which is started when it is needed, and again if it is lost. */
export class PluginHost {
  readonly #options: HostOptions;
  readonly #calls = new Map<number, Call>();
  #python: PythonProcess<Message> | undefined;
  #executable = "";
  #nextCall = 0;

  constructor(options: HostOptions) {
    this.#options = options;
  }

  /** Throws a Failure if there is no Python. */
  async start(): Promise<PythonProcess<Message>> {
    if (!this.#python) {
      const python = this.#python = new PythonProcess<Message>(
        { ...this.#options, print: (bytes) => this.#print(bytes) },
        (message, body) => this.#receive(python, message, body),
        (until) => this.#calls.forEach(({ deadline }) => deadline.excluding(() => until)),
      ) as PythonProcess<Message>;
      python.ended.then((how) => this.#lose(python, how));
    }
    const python = this.#python;
    this.#executable = await python.ready;
    return python;
  }

  /** Whatever the plugin does is in the result. It throws only for a fault outside the plugin. */
  async call(
    setup: PluginSetup,
    input: PluginInput,
    services: PluginServices,
    signal?: AbortSignal,
  ): Promise<CallResult> {
    const python = await this.start();
    const cancelled = { kind: "cancelled", message: "was stopped" } as const;
    if (signal?.aborted) return { failure: cancelled, queued: [] };
    if (python !== this.#python) return this.call(setup, input, services, signal);
    const id = this.#nextCall++;
    const { timeoutMs } = this.#options;
    const timedOut = {
      kind: "timed-out",
      message: `timed out after ${timeoutMs / 1000} s`,
      help: "raise --plugin-timeout if it needs longer",
    } as const;
    return new Promise((resolve, reject) => {
      const over = new AbortController();
      const deadline = new Deadline(timeoutMs, () => this.#cancel(python, id, timedOut));
      const cancel = (): void => this.#cancel(python, id, cancelled);
      signal?.addEventListener("abort", cancel);
      over.signal.addEventListener("abort", () => signal?.removeEventListener("abort", cancel));
      this.#calls.set(id, {
        setup,
        entry: input.entry,
        services,
        queued: [],
        deadline,
        over,
        resolve,
        reject,
      });
      python.send(
        { op: "call", call: id, ...setup, ...input, body: undefined },
        "body" in input ? input.body : NO_BYTES,
      );
    });
  }

  dropCache(name: string): void {
    const python = this.#python;
    python?.ready.then(() => python.send({ op: "drop-cache", name }), () => {});
  }

  async close(): Promise<void> {
    await this.#python?.stop();
  }

  #print(bytes: Uint8Array): void {
    try {
      this.#options.print(bytes);
    } catch (error) {
      for (const id of [...this.#calls.keys()]) this.#end(id)?.reject(error);
    }
  }

  #end(id: number): Call | undefined {
    const call = this.#calls.get(id);
    this.#calls.delete(id);
    call?.deadline.stop();
    call?.over.abort();
    clearTimeout(call?.grace);
    return call;
  }

  #cancel(python: PythonProcess<Message>, id: number, reason: CallFailure): void {
    const call = this.#calls.get(id);
    if (!call || call.cancelled) return;
    call.cancelled = reason;
    python.send({ op: "cancel", call: id });
    call.over.abort();
    // A plugin that is merely no longer wanted has until its time-out, so that the others keep their caches.
    call.grace = setTimeout(
      () => python.stop(),
      reason.kind === "timed-out" ? GRACE_MS : this.#options.timeoutMs,
    );
  }

  #lose(python: PythonProcess<Message>, how: string): void {
    if (python !== this.#python) return;
    this.#python = undefined;
    for (const [id, { cancelled }] of [...this.#calls]) {
      this.#end(id)!.resolve({
        failure: cancelled ?? { kind: "lost", message: `did not finish: Python ${how}` },
        queued: [],
      });
    }
  }

  #receive(python: PythonProcess<Message>, message: Message, body: Uint8Array): void {
    const call = this.#calls.get(message.call);
    const fail = (error: unknown): void => this.#end(message.call)?.reject(error);
    if ("request" in message) {
      const reply = (head: object, rows?: Uint8Array): void =>
        python.send({ op: "reply", request: message.request, ...head }, rows);
      if (!call || call.cancelled) return reply({ error: "the call is over" });
      this.#serve(call, message, body).then((rows) => reply({}, rows), (error) => {
        reply({
          error: error instanceof SqlError && error.help ? `${error.message}; ${error.help}` : error.message,
        });
        if (!(error instanceof Refusal || error instanceof SqlError)) fail(error);
      });
    } else if (!call) return;
    else if (message.op === "log") {
      call.deadline.excluding(() => call.services.log(message.level, toText(body))).catch(fail);
    } else if (message.op === "queued") {
      call.queued.push({ database: message.database ?? undefined, lines: body });
    } else if (message.op === "stack") {
      call.cancelled = { ...call.cancelled!, traceback: `It was at:\n${toText(body)}` };
    } else this.#end(message.call)!.resolve(this.#resultOf(call, message, body));
  }

  async #serve(
    { services, deadline, over }: Call,
    message: Request,
    lines: Uint8Array,
  ): Promise<Uint8Array | undefined> {
    const database = message.database ?? undefined;
    if (message.op === "write") {
      return void await deadline.excluding(() => services.write({ database, lines }));
    }
    const { sql, parameters } = message;
    return services.query({
      sql,
      parameters,
      database,
      signal: over.signal,
      untimed: (work) => deadline.excluding(work),
    });
  }

  #resultOf(
    { cancelled, queued, entry, setup }: Call,
    { failure, entryPoints, response }: Done,
    body: Uint8Array,
  ): CallResult {
    if (cancelled) return { failure: cancelled, queued: [] };
    if (entryPoints) return { failure: missingEntryPoint(entry, entryPoints), queued: [] };
    if (!failure) return { queued, response: response ? { ...response, body } : undefined };
    const { summary, traceback, missingModule, isLoaded } = failure;
    const help = missingModule
      ? helpOnMissingModule(missingModule, setup.plugin, this.#executable)
      : undefined;
    const kind = isLoaded && !missingModule ? "raised" : "unusable";
    return { failure: { kind, message: `raised ${summary}`, help, traceback }, queued: [] };
  }
}
