import { quote } from "../../codec/quote.ts";
import { must, objectOf, oneOf, optional } from "../../core/json_checks.ts";
import { describeFailure } from "../python/plugin_call.ts";
import { ERROR_BEHAVIORS, flag, name, TRIGGER_KEYS, type TriggerDefinition } from "./definitions.ts";
import {
  argumentsOf,
  DONE,
  type EngineRequest,
  type EngineResponse,
  HttpError,
  jsonResponse,
  Status,
} from "./http.ts";
import type { TriggerName, TriggerSet } from "./trigger_set.ts";

type Creation = Omit<TriggerDefinition, "trigger_settings" | "disabled"> & {
  readonly trigger_settings?: { readonly run_async?: boolean; readonly error_behavior?: string };
  readonly disabled?: boolean;
};

const CREATION = objectOf({
  ...TRIGGER_KEYS,
  trigger_settings: optional(objectOf({
    run_async: optional(flag),
    error_behavior: optional((value, path) => oneOf(ERROR_BEHAVIORS)(String(value).toLowerCase(), path)),
  }, "allowed")),
  disabled: optional(flag),
}, "allowed");

const NAMING = objectOf({
  db: name,
  trigger_name: name,
  force: optional(must((value) => /^(true|false)$/.test(String(value)), "true or false")),
}, "allowed");

/** The server frames the response itself. */
const FRAMING_HEADERS = [
  "content-length",
  "transfer-encoding",
  "connection",
  "keep-alive",
  "upgrade",
  "trailer",
];

export function createTrigger(triggers: TriggerSet, request: EngineRequest): EngineResponse {
  const sent = argumentsOf<Creation>(request, CREATION);
  const {
    db,
    trigger_name,
    plugin_filename,
    trigger_specification,
    trigger_arguments = {},
    disabled = false,
  } = sent;
  const { run_async = false, error_behavior = "log" } = sent.trigger_settings ?? {};
  triggers.create({
    db,
    trigger_name,
    plugin_filename,
    trigger_specification,
    trigger_arguments: Object.keys(trigger_arguments).length > 0 ? trigger_arguments : undefined,
    trigger_settings: {
      run_async,
      error_behavior: error_behavior.toLowerCase() as typeof ERROR_BEHAVIORS[number],
    },
    disabled,
  });
  return DONE;
}

export function deleteTrigger(triggers: TriggerSet, request: EngineRequest): EngineResponse {
  const named = argumentsOf<TriggerName & { force?: unknown }>(request, NAMING);
  triggers.delete(named, String(named.force) === "true");
  return DONE;
}

export function switchTrigger(
  triggers: TriggerSet,
  request: EngineRequest,
  disabled: boolean,
): EngineResponse {
  triggers.setDisabled(argumentsOf(request, NAMING), disabled);
  return DONE;
}

/** A route of lpkit's own. It leaves out the arguments, which may hold passwords. */
export function listTriggers({ definitions }: TriggerSet, { url }: EngineRequest): EngineResponse {
  const shown = definitions.filter(({ db }) => db === (url.searchParams.get("db") ?? db));
  return jsonResponse(shown.map((definition) => ({ ...definition, trigger_arguments: undefined })));
}

export async function callTrigger(
  triggers: TriggerSet,
  path: string,
  request: EngineRequest,
): Promise<EngineResponse> {
  const trigger = triggers.atPath(path);
  if (!trigger) throw new HttpError(Status.NotFound, `no enabled trigger has the path ${quote(path)}`);
  const { authorization: _secret, ...headers } = request.headers;
  const query = Object.fromEntries(request.url.searchParams);
  const { response, failure } = await trigger.request({
    entry: "process_request",
    query,
    headers,
    body: request.body,
  });
  if (!response) throw new HttpError(Status.InternalError, `the plugin ${describeFailure(failure!)}`);
  const sent = Object.entries(response.headers).filter(([header]) => !FRAMING_HEADERS.includes(header));
  return { ...response, headers: Object.fromEntries(sent) };
}
