import type { Format } from "../core/report/finding.ts";
import { CsvReader } from "./csv/reader.ts";
import type { CsvState } from "./csv/state.ts";
import { JsonReader, type JsonState } from "./json/reader.ts";
import { LpReader, type LpState } from "./lp/reader.ts";
import type { Reader, ReaderContext } from "./reader.ts";

/** Builds a reader that goes on from a state which a reader of the same format has had. */
export function resumeReader(format: Format, context: ReaderContext, state: unknown): Reader {
  if (format === "lp") return new LpReader(context, state as LpState);
  return format === "csv"
    ? new CsvReader(context, state as CsvState)
    : new JsonReader(context, state as JsonState);
}
