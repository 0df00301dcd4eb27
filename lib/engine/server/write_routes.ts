// The three write APIs. They differ in their parameters, and in what a bad line does to the good ones.

import { list, quote } from "../../codec/quote.ts";
import type { ReadPrecision } from "../../codec/time.ts";
import type { Context } from "../../core/batch/batch.ts";
import { splitName } from "../../io/server/catalog.ts";
import { errorReply, type Reply, RequestError } from "./exchange.ts";
import type { RefusedLine, Screened } from "./screener.ts";

export interface WriteApi {
  readonly nameParameter: string;
  readonly precisions: Readonly<Record<string, ReadPrecision>>;
  /** Whether the good lines of a request are stored beside its bad ones. */
  keepsGoodLines(parameters: URLSearchParams, screened: Screened): boolean;
  refusal(screened: Screened, keptGoodLines: boolean): Reply;
}

/** InfluxDB 3's limit, and more than a folder's name may have on 1.x. */
const MAX_NAME_LENGTH = 511;

const SHORT_UNITS = { ns: "ns", us: "us", ms: "ms", s: "s" } as const;

/** InfluxDB 2.x finds these after parsing, and stores the other lines. */
const SCHEMA_RULES = ["type-conflict", "outside-retention", "schema-mismatch"];

export function describeRefusal(
  { message, help, rule }: Pick<RefusedLine, "message" | "help" | "rule">,
): string {
  return `${message}${help ? `; ${help}` : ""} [${rule}]`;
}

function inWords({ refused, refusedCount }: Screened): string {
  const lines = refused.map((it) =>
    `unable to parse '${it.text}': line ${it.line}, column ${it.column}: ${describeRefusal(it)}`
  );
  return [...lines, ...refusedCount > lines.length ? [`and ${refusedCount - lines.length} more`] : []].join(
    "\n",
  );
}

export const WRITE_APIS: Readonly<Record<string, WriteApi>> = {
  "/write": {
    nameParameter: "db",
    precisions: { "": "ns", n: "ns", u: "us", ...SHORT_UNITS, m: "m", h: "h" },
    keepsGoodLines: () => true,
    refusal: (screened) =>
      errorReply(
        "/write",
        400,
        screened.points > 0
          ? `partial write: ${inWords(screened)} dropped=${screened.refusedCount}`
          : inWords(screened),
      ),
  },
  "/api/v2/write": {
    nameParameter: "bucket",
    precisions: { "": "ns", ...SHORT_UNITS },
    keepsGoodLines: (_, { refused }) => refused.every(({ rule }) => SCHEMA_RULES.includes(rule)),
    refusal: (screened, kept) =>
      errorReply(
        "/api/v2/write",
        kept ? 422 : 400,
        kept ? `partial write: ${inWords(screened)} dropped=${screened.refusedCount}` : inWords(screened),
        { line: screened.refused[0]!.line },
      ),
  },
  "/api/v3/write_lp": {
    nameParameter: "db",
    precisions: {
      "": "auto",
      auto: "auto",
      nanosecond: "ns",
      microsecond: "us",
      millisecond: "ms",
      second: "s",
      ...SHORT_UNITS,
    },
    keepsGoodLines: (parameters) => parameters.get("accept_partial") !== "false",
    refusal({ refused }, kept): Reply {
      const data = refused.map((it) => ({
        original_line: it.text,
        line_number: it.line,
        error_message: describeRefusal(it),
      }));
      const words = kept ? "partial write of line protocol occurred" : "line protocol parsing error";
      return errorReply("/api/v3/write_lp", 400, words, { data: kept ? data : data[0] });
    },
  },
};

/** A name has to stand on a CONTEXT line of the errors file, and be read back as itself. */
export function destinationNamed(name: string, policy?: string): Context {
  for (const text of [name, policy ?? name]) {
    if (text !== text.trim() || /^$|\p{Cc}/u.test(text) || text.length > MAX_NAME_LENGTH) {
      throw new RequestError(400, `${quote(text)} cannot name a database or a retention policy`);
    }
  }
  const { database, retentionPolicy } = policy === undefined
    ? splitName(name)
    : { database: name, retentionPolicy: policy };
  return { database, retentionPolicy };
}

export function readParameters(
  api: WriteApi,
  parameters: URLSearchParams,
): readonly [Context, ReadPrecision] {
  const name = parameters.get(api.nameParameter);
  if (!name) throw new RequestError(400, `${api.nameParameter === "db" ? "database" : "bucket"} is required`);
  const unit = parameters.get("precision") ?? "";
  if (!Object.hasOwn(api.precisions, unit)) {
    const known = list(Object.keys(api.precisions).filter(Boolean), "or");
    throw new RequestError(400, `invalid precision ${quote(unit)}: use ${known}`);
  }
  if (!/^(true|false)$/.test(parameters.get("accept_partial") ?? "true")) {
    throw new RequestError(400, "accept_partial is true or false");
  }
  const policy = api === WRITE_APIS["/write"] ? parameters.get("rp") || undefined : undefined;
  return [destinationNamed(name, policy), api.precisions[unit]!];
}
