import type { ServerTarget } from "../../codec/dialect.ts";
import { type CsvStreamOptions, TABLE_KEYS } from "../../pipeline/library_options.ts";

/**
 * Something to read: the path of a file or folder, a `file:` or web address, bytes, or a stream of them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { verify } from "../../../mod.ts";
 * const sources: DataSource[] = [new TextEncoder().encode("pump flow=1\n"), new Blob(["pump flow=2\n"])];
 * assert.equal((await verify(sources)).points, 2);
 * ```
 */
export type DataSource =
  | string
  | URL
  | Uint8Array
  | Blob
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>;

/**
 * How sources are read. These are the flags of the commands with the same names.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { verify } from "../../../mod.ts";
 * const options: SourceOptions = { format: "csv", measurement: "tank" };
 * assert.ok((await verify(new Blob(["time,level\n2024-03-05,1.5\n"]), options)).ok);
 * ```
 */
export interface SourceOptions extends Omit<CsvStreamOptions, "onError" | "onWarning"> {
  /** By default it is told from the name and the content. */
  format?: string;
  encoding?: string;
  fromDb?: string | readonly string[];
  fromRp?: string | readonly string[];
  /** The server by whose grammar line protocol is read, and for which `verify` checks. */
  target?: ServerTarget;
  /** Ends the work, which then fails with the signal's reason. */
  signal?: AbortSignal;
}

export const SOURCE_KEYS = [
  ...TABLE_KEYS,
  "format",
  "encoding",
  "fromDb",
  "fromRp",
  "target",
  "signal",
] as const;
