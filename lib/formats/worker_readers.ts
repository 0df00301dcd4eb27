// The readers that worker threads carry. They stand apart from the table of formats so that a worker's
// bundle need not hold every format.

import type { Format } from "../core/report/finding.ts";
import { CsvReader } from "./csv/reader.ts";
import { JsonReader } from "./json/reader.ts";
import { LpReader } from "./lp/reader.ts";
import type { Reader, ReaderContext } from "./reader.ts";

/** Each goes on from a state that a reader of the same format has had. */
export const WORKER_READERS: Readonly<Record<Format, new (context: ReaderContext, state: never) => Reader>> =
  {
    lp: LpReader,
    csv: CsvReader,
    json: JsonReader,
  };
