// Words for the replies that end a run, and for the records that a server refuses.

import { quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextName } from "../../core/batch/context.ts";
import { Exit, Failure } from "../../core/report/failure.ts";
import { shellWord } from "../../core/report/suggest.ts";
import { type Endpoint, spell } from "./endpoint.ts";
import type { Answer, Link } from "./link.ts";
import type { Reason } from "./parcel.ts";
import { messageOf } from "../../io/server/messages.ts";
import { judge, MISSING_POLICY } from "./replies.ts";

function influxql(...words: string[]): string {
  return `influx -execute ${shellWord(words.join(" "))}`;
}

function identifier(name: string): string {
  return `"${name.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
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
      `create it with: ${influxql(...create, `DURATION INF REPLICATION 1${kind}`)}`,
    ];
  }
  if (/^(organization|org)\b/i.test(message)) return ["has no such organization", "check --org or --org-id"];
  const creation = `create it with: ${howToCreate(destination, endpoint)}`;
  const name = `${endpoint.api === "v2" ? "bucket" : "database"} ${quote(contextName(destination))}`;
  if (/database|bucket|dbrp|namespace/i.test(message)) return [`has no ${name}`, creation];
  return [
    `has no ${endpoint.api} write API there, or no ${name}`,
    `check the path in --host, and --api; if the ${name} is missing, ${creation}`,
  ];
}

function onDenied({ status, elsewhere }: Answer, { credentials }: Link): string {
  if (elsewhere && credentials) {
    return "credentials are not sent through a redirect, so pass that address as --host";
  }
  if (!credentials) return "pass a token with --token or INFLUX_TOKEN, or pass --username and --password";
  const what = `${"token" in credentials ? "token" : "user and password"} from ${credentials.source}`;
  return status === 401
    ? `check the ${what}, and the permission to write there`
    : `check the permissions of the ${what}: writing there must be allowed`;
}

function explain(
  answer: Answer,
  destination: Context,
  endpoint: Endpoint,
  link: Link,
): readonly [string, string] {
  const { status } = answer;
  const message = messageOf(answer.text);
  if (status < 300) {
    return ["answered with a web page, as no write API does", "check --host, and any path in it"];
  }
  if (status < 400) {
    return ["answered with a redirect that cannot be followed safely", "pass the final address as --host"];
  }
  if (status === 401 || status === 403) return ["denied access", onDenied(answer, link)];
  if (status === 404 || MISSING_POLICY.test(message)) {
    return onMissing(message, spell(destination, endpoint), endpoint);
  }
  if (judge(answer) !== "try later") {
    const flags = /\borg/i.test(message) ? "--org" : "--host, --api and the name of the database or bucket";
    return ["refused the request, whatever its points", `check ${flags}`];
  }
  const asked = answer.header("retry-after");
  return [
    `is still failing${asked === undefined ? "" : `, with Retry-After ${quote(link.tell(asked))}`}`,
    "try again later, or raise --max-retries",
  ];
}

/** Why a reply ends the run, and what to check. */
export function failureFor(answer: Answer, destination: Context, endpoint: Endpoint, link: Link): Failure {
  const [what, help] = explain(answer, destination, endpoint, link);
  const who = answer.elsewhere === undefined ? endpoint.host.origin : link.tell(answer.elsewhere);
  return new Failure(Exit.Server, `${who} ${what} (${link.describe(answer)})`, help);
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
