import { toBytes } from "../../codec/bytes.ts";
import { readOptions } from "../../codec/options.ts";
import type { Precision } from "../../codec/time.ts";
import { type CsvStreamOptions, libraryError } from "../../pipeline/library_options.ts";
import { type DataSource, SOURCE_KEYS, type SourceOptions } from "./options.ts";

/**
 * What `convert` writes, besides how its sources are read.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const options: ConvertOptions = { precision: "s", outputPrecision: "ms" };
 * assert.equal(await new Response(convert(new Blob(["m f=1 1709596800\n"]), options)).text(), "m f=1 1709596800000\n");
 * ```
 */
export interface ConvertOptions extends SourceOptions, Pick<CsvStreamOptions, "onError" | "onWarning"> {
  /** Any format that `lpkit convert --to` takes; `lp` by default. */
  to?: string;
  outputPrecision?: Precision;
}

const KEYS = [...SOURCE_KEYS, "to", "outputPrecision", "onError", "onWarning"] as const;

/**
 * Turns any format that lpkit reads into any that it writes, as `lpkit convert` does. The sources are read only
 * as fast as the stream is. It fails with a `DecodeError` at the first bad record, unless `onError` takes that.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const lines = convert(new File(["time,site,level\n2024-03-05,a,1.5\n"], "tank.csv"), { tags: "site" });
 * assert.equal(await new Response(lines).text(), "tank,site=a level=1.5 1709596800000000000\n");
 * ```
 */
export function convert(
  sources: DataSource | readonly DataSource[],
  options: ConvertOptions = {},
): ReadableStream<Uint8Array> {
  const known = readOptions("convert", options, KEYS);
  const cancelling = new AbortController();
  const signal = known.signal ? AbortSignal.any([known.signal, cancelling.signal]) : cancelling.signal;
  let wake = (): void => {};
  signal.addEventListener("abort", () => wake());
  const run = async (stream: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const demand = async (): Promise<void> => {
      while (!signal.aborted && stream.desiredSize! <= 0) {
        await new Promise<void>((resolve) => wake = resolve);
      }
      signal.throwIfAborted();
    };
    const write = (data: Uint8Array | string): void =>
      stream.enqueue(typeof data === "string" ? toBytes(data) : new Uint8Array(data));
    try {
      await (await import("./runs.ts")).runConvert(sources, { ...known, signal }, write, demand);
      stream.close();
    } catch (error) {
      // A stream that fails drops what it still holds, and the records before the fault are owed.
      await demand().catch(() => {});
      stream.error(libraryError(error, "convert", Error));
    }
  };
  return new ReadableStream({
    start: (stream) => void run(stream),
    pull: () => wake(),
    cancel: (reason) => cancelling.abort(reason),
  });
}
