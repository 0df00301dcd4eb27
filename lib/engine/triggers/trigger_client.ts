// The other side of the routes, for `lpkit trigger`.

import { toBytes } from "../../codec/bytes.ts";
import { parseJson } from "../../core/json_checks.ts";
import { Exit, Failure } from "../../core/report/failure.ts";
import { NetworkError } from "../../io/http_response.ts";
import { Connection, type ConnectionOptions } from "../../io/server/connection.ts";
import { type ErrorBody, Status } from "./http.ts";

export interface RouteCall {
  readonly method?: "DELETE";
  readonly query?: Readonly<Record<string, string>>;
  /** With one, it is a POST. */
  readonly body?: object;
}

/** These say that the command line is wrong, and not that the server has failed. */
const USAGE_STATUSES: readonly number[] = [Status.BadRequest, Status.NotFound, Status.Conflict];

/** Calls a route under /api/v3/ once, since none is safe to repeat, and gives its JSON if it has any. */
export async function callRoute(
  options: ConnectionOptions,
  route: string,
  { method, query, body }: RouteCall,
): Promise<unknown> {
  const connection = new Connection(options);
  const url = new URL(`api/v3/${route}`, connection.host);
  url.search = new URLSearchParams(query).toString();
  try {
    const headers = body && { "content-type": "application/json" };
    const answer = await connection.request({
      url,
      method,
      headers,
      body: body && toBytes(JSON.stringify(body)),
      tokenUse: "Bearer",
    });
    if (answer.cut) throw answer.cut;
    const json = parseJson(answer.text);
    if (answer.status === Status.Ok && (answer.text === "" || json !== undefined)) return json;
    const { error, bad_request } = (json ?? {}) as Partial<ErrorBody>;
    if (typeof error === "string" && (bad_request || USAGE_STATUSES.includes(answer.status))) {
      throw new Failure(Exit.Usage, connection.tell(error));
    }
    const help = [401, 403, 407].includes(answer.status)
      ? connection.helpOnDenial(answer, "write")
      : "check that --host is an lpkit serve";
    throw new Failure(Exit.Server, `${connection.host.origin} answered ${connection.describe(answer)}`, help);
  } catch (error) {
    throw error instanceof NetworkError ? connection.unreachable(error, 1) : error;
  } finally {
    connection.close();
  }
}
