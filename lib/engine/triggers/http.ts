// The engine's routes know no server: they get a request that has passed its checks, and return the answer.

import { toText } from "../../codec/bytes.ts";
import { type Check, misfitOf, parseJson } from "../../core/json_checks.ts";

export interface EngineRequest {
  readonly method: string;
  readonly url: URL;
  /** The names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Uint8Array;
}

export interface EngineResponse {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Uint8Array;
}

/** Below /api/v3/. */
export const TRIGGER_ROUTE = "configure/processing_engine_trigger";

export const enum Status {
  Ok = 200,
  BadRequest = 400,
  Forbidden = 403,
  NotFound = 404,
  MethodNotAllowed = 405,
  Conflict = 409,
  InternalError = 500,
  Unavailable = 503,
}

export class HttpError extends Error {
  readonly status: Status;

  constructor(status: Status, message: string) {
    super(message);
    this.status = status;
  }
}

/** InfluxDB answers 500 to a bad specification or plugin path. This key of the body says who is to blame. */
export interface ErrorBody {
  readonly error: string;
  readonly bad_request?: true;
}

export const DONE: EngineResponse = { status: Status.Ok, headers: {}, body: "" };

export function jsonResponse(value: unknown, status: Status = Status.Ok): EngineResponse {
  const retry = status === Status.Unavailable ? { "retry-after": "1" } : undefined;
  return { status, headers: { "content-type": "application/json", ...retry }, body: JSON.stringify(value) };
}

/** The query's parameters and the keys of a JSON body together. As in InfluxDB, null is the same as absent. */
export function argumentsOf<Arguments>({ url, body }: EngineRequest, check: Check): Arguments {
  const sent = body.length === 0 ? {} : parseJson(toText(body));
  if (typeof sent !== "object" || sent === null) {
    throw new HttpError(Status.BadRequest, "the body is no JSON object");
  }
  const all = Object.fromEntries(
    [...url.searchParams, ...Object.entries(sent)].filter(([, value]) => value !== null),
  );
  const misfit = misfitOf(check, all);
  if (misfit !== undefined) throw new HttpError(Status.BadRequest, misfit);
  return all as Arguments;
}
