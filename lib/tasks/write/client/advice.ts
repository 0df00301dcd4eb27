// Words for the replies that end a run, and for the records that a server refuses.

import { quote } from "../../../codec/quote.ts";
import type { Context } from "../../../core/batch/batch.ts";
import { contextName } from "../../../core/batch/context.ts";
import { shellWord } from "../../../core/report/suggest.ts";
import type { Answer, Connection } from "../../../io/server/connection.ts";
import { isWebPage, messageOf } from "../../../io/server/messages.ts";
import { influxqlName as identifier } from "../../../io/server/queries.ts";
import { type Endpoint, spell } from "./endpoint.ts";
import { MISSING_POLICY } from "./failures.ts";
import type { Reason } from "./write_batch.ts";
import { WriteError } from "./write_error.ts";

function influxql(...words: string[]): string {
  return `influx -execute ${shellWord(words.join(" "))}`;
}

function howToCreate({ database = "", retentionPolicy }: Context, { api, server }: Endpoint): string {
  const name = shellWord(contextName({ database, retentionPolicy }));
  if (server.target === "v3" || api === "v3") return `influxdb3 create database ${name}`;
  if (server.target === "clustered") return `influxctl database create ${name}`;
  if (server.family === undefined ? api === "v2" : server.family !== "1") {
    return `influx bucket create --name ${name}`;
  }
  const policy = retentionPolicy === undefined ? [] : ["WITH NAME", identifier(retentionPolicy)];
  return influxql("CREATE DATABASE", identifier(database), ...policy);
}

function onMissing(message: string, destination: Context, endpoint: Endpoint): readonly [string, string] {
  const { database = "", retentionPolicy } = destination;
  if (MISSING_POLICY.test(message)) {
    const create = [
      "CREATE RETENTION POLICY",
      identifier(retentionPolicy ?? "autogen"),
      "ON",
      identifier(database),
    ];
    const kind = retentionPolicy === undefined ? " DEFAULT" : "";
    return [
      `has no such retention policy in the database ${quote(database)}`,
      `pass --create, or create it with: ${influxql(...create, `DURATION INF REPLICATION 1${kind}`)}`,
    ];
  }
  if (/^(organization|org)\b/i.test(message)) return ["has no such organization", "check --org or --org-id"];
  const [, before, after] = endpoint.server.family === "1" ? /^([^/]+)\/(.+)$/s.exec(database) ?? [] : [];
  if (after !== undefined) {
    return [
      `has no database ${quote(database)}, and InfluxDB 1.x allows no slash in a name`,
      `did you mean --db ${shellWord(before!)} --rp ${shellWord(after)}?`,
    ];
  }
  const creation = `pass --create, or create it with: ${howToCreate(destination, endpoint)}`;
  const name = `${endpoint.api === "v2" ? "bucket" : "database"} ${quote(contextName(destination))}`;
  if (/database|bucket|dbrp|namespace/i.test(message)) return [`has no ${name}`, creation];
  return [
    `has no ${endpoint.api} write API there, or no ${name}`,
    `check the path in --host, and --api; if the ${name} is missing, ${creation}`,
  ];
}

function onRefused({ status, text }: Answer): readonly [string, string] {
  if (status < 300) {
    return isWebPage(text) || text.trimStart().startsWith("<")
      ? ["answered with a web page, as no write API does", "check --host, and any path in it"]
      : ["answered with an error under the status of a success", "check the server, and any proxy before it"];
  }
  if (status < 400) {
    return ["answered with a redirect that cannot be followed safely", "pass the final address as --host"];
  }
  if (status === 415) return ["refused the request's encoding", "pass --no-gzip"];
  const flags = /\borg/i.test(messageOf(text))
    ? "--org"
    : "--host, --api and the name of the database or bucket";
  return ["refused the request, whatever its points", `check ${flags}`];
}

function onUnavailable(answer: Answer, connection: Connection): readonly [string, string] {
  const asked = answer.header("retry-after");
  return [
    `is still failing${asked === undefined ? "" : `, with Retry-After ${quote(connection.tell(asked))}`}`,
    "try again later, or raise --max-retries",
  ];
}

/** Why a reply ends the run, and what to check. */
export function errorFor(
  kind: WriteError["kind"],
  answer: Answer,
  destination: Context,
  endpoint: Endpoint,
  connection: Connection,
): WriteError {
  const [what, help] = kind === "denied"
    ? ["denied access", connection.helpOnDenial(answer, "write")]
    : kind === "not-found"
    ? onMissing(messageOf(answer.text), spell(destination, endpoint), endpoint)
    : kind === "refused"
    ? onRefused(answer)
    : onUnavailable(answer, connection);
  const who = answer.elsewhere === undefined ? endpoint.host.origin : connection.tell(answer.elsewhere);
  return new WriteError(kind, `${who} ${what} (${connection.describe(answer)})`, help, answer.status);
}

const FIXES: readonly (readonly [RegExp, string])[] = [
  [/type conflict|column type/, "write the type that the server has stored, or use another field name"],
  [/retention/, "write it to a database or bucket with a longer retention, or check --precision"],
  [/limit|exceed/, "raise that limit on the server, or spread the data over more measurements"],
];

/** `words` are the server's. Their count is of a whole request, and would mislead beside one record. */
export function refusalFor(words: string, status: number): Reason {
  const cause = words.replace(/^(failure writing points to database: )?partial write: | dropped=\d+/g, "");
  return {
    rule: "server-refused",
    message: `the server refused the point${
      cause === "" ? ` with ${status}, and gave no reason` : `: ${cause}`
    }`,
    help: FIXES.find(([pattern]) => pattern.test(cause))?.[1],
  };
}

export const TOO_LARGE: Reason = {
  rule: "request-too-large",
  message: "the server answered 413 to this point alone: it is larger than a request may be",
  help: "shorten it, or raise the limit on a request's size in the server or its proxy",
};

/** The default of its flag -influx.maxLineSize. */
export const VICTORIA_LINE_BYTES = 256 * 1024;

export const TOO_LONG: Reason = {
  rule: "request-too-large",
  message: "the line is held back, since it is longer than the 256 KiB that VictoriaMetrics takes",
  help: "shorten it, or spread its fields over several lines",
};
