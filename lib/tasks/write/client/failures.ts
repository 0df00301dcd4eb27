// What a reply to a write means, as one table for each generation. The first row that fits decides.

import type { HttpReply } from "../../../io/http_response.ts";
import { asObject, isWebPage, messageOf, parseObject } from "../../../io/server/messages.ts";
import type { Server } from "../../../io/server/ping.ts";

export type Meaning =
  | "stored"
  /** A fault of the server that may pass. */
  | "unavailable"
  | "too-large"
  | "no-gzip"
  /** The server names a fault in the records. */
  | "bad-records"
  /** It refuses, and does not say whether the records or the request are at fault. */
  | "unexplained"
  | "denied"
  | "not-found"
  /** It refuses the request, whatever its records. */
  | "refused";

/** The words are matched loosely: each version has its own, and proxies add more. */
type Row = readonly [statuses: readonly number[], words: RegExp, meaning: Meaning];

const ANY = /^/;

export const MISSING_POLICY = /^retention policy not found/;

// A server quotes the records that it refuses, and they may hold any words. So those rows come first.
const TSM: readonly Row[] = [
  [[400, 422, 500], /unable to parse '|field type conflict/, "bad-records"],
  [
    [400, 422],
    /partial write: (shard \d+ is pending deletion|.*(no space left on device|too many open files|input\/output error|read-only file system|disk quota exceeded|cannot allocate memory|permission denied))/,
    "unavailable",
  ],
];

const V1: readonly Row[] = [...TSM, [[500], MISSING_POLICY, "not-found"]];

const V3: readonly Row[] = [
  [[400], /^[\w :]*error from wal: /, "unavailable"],
  [[500], /^[\w :]*max request size \(\d+ bytes\) exceeded/, "too-large"],
  [[422], /exceed limit of \d+ databases/, "refused"],
  [
    [400],
    /^[\w :]*(invalid (character in )?(database|db|namespace) name|(database|db|namespace) name )/i,
    "refused",
  ],
  // Before 3.10 it answers 500 to a bad line.
  [[400, 422, 500], /line protocol|parsing failed|error parsing line|invalid column type/i, "bad-records"],
];

const HOSTED: readonly Row[] = [...TSM, ...V3, [[400, 422], /line \d+ \(1-based\)/, "bad-records"]];

const ALL_SERVERS: readonly Row[] = [
  // With 500, these words are a cluster's own fault.
  [[400, 422], /partial write/i, "bad-records"],
  [[400, 422], ANY, "unexplained"],
  [[401, 403, 407], ANY, "denied"],
  [[404], ANY, "not-found"],
  [[408, 429], ANY, "unavailable"],
  [[413], ANY, "too-large"],
  [[415], ANY, "no-gzip"],
];

const TABLES = { "1": V1, "2": TSM, "3": V3, hosted: HOSTED, unknown: [...V1, ...HOSTED] } as const;

const FAULT_WORDS =
  /\b(errors?|fail(ed|ure)?|denied|unauthori[sz]ed|forbidden|invalid|unavailable|refused)\b/i;

/** A login page answers 200 to anything, and some gateways put the server's error under their own 200. */
function tellsOfFault({ text, header }: HttpReply): boolean {
  if (isWebPage(text) || (/html/.test(header("content-type") ?? "") && /^\s*</.test(text))) return true;
  if (header("x-influxdb-error")) return true;
  const body = parseObject(text);
  if (!body) return FAULT_WORDS.test(text);
  const parts = [body, ...[body.results].flat().map(asObject)];
  const isSet = (value: unknown): boolean =>
    Object.keys(asObject(value) ?? (value ? [value] : [])).length > 0;
  const states = [body.status, body.code, body.message].filter((part) => typeof part === "string");
  return parts.some((part) => isSet(part?.error) || isSet(part?.errors)) || body.success === false ||
    body.ok === false || FAULT_WORDS.test(states.join(" ")) ||
    (typeof body.code === "string" && typeof body.message === "string" &&
      !/^(ok|success|0|2\d\d)$/i.test(body.code));
}

export function meaningOf(reply: HttpReply, { family }: Server): Meaning {
  const { status } = reply;
  if (status >= 200 && status < 300) {
    if (tellsOfFault(reply)) return "refused";
    // A body with no length ends with its connection, so only half an object shows that it was cut.
    const isHalf = reply.text.trimStart().startsWith("{") && !reply.text.trimEnd().endsWith("}");
    return reply.cut || isHalf ? "unavailable" : "stored";
  }
  const message = messageOf(reply.text);
  const row = [...TABLES[family ?? "unknown"], ...ALL_SERVERS].find(([statuses, words]) =>
    statuses.includes(status) && words.test(message)
  );
  return row?.[2] ?? (status >= 500 ? "unavailable" : "refused");
}

/** What servers say to a request that has no points, and nothing else wrong with it. */
const EMPTY_REQUEST = /empty|requires points|no (points|data|lines|body|metrics)/i;

/** Whether the reply to a request with no points shows that the points were not the cause of a refusal. */
export function refusesAnything(refusal: HttpReply, toEmpty: HttpReply, server: Server): boolean {
  if (toEmpty.status !== refusal.status) return false;
  // Request numbers and times differ from reply to reply.
  const [first, second] = [refusal, toEmpty].map(({ text }) => messageOf(text).replace(/\S*\d\S*/g, ""));
  return first === second ||
    (!EMPTY_REQUEST.test(second!) && meaningOf(refusal, server) === meaningOf(toEmpty, server));
}
