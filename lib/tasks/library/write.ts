import { readOptions } from "../../codec/options.ts";
import type { Point } from "../../codec/point.ts";
import { type CsvStreamOptions, libraryError } from "../../pipeline/library_options.ts";
import { WriteError } from "../write/client/write_error.ts";
import { type DataSource, SOURCE_KEYS, type SourceOptions } from "./options.ts";

/**
 * Where and how `write` sends, besides how its sources are read. These are the flags of `lpkit write` with the
 * same names. No variable but those of a proxy is read, and no configs file.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const options: WriteOptions = { host: "https://influx.example.com", token: "…", org: "acme", bucket: "plant" };
 * await assert.rejects(write([], { ...options, signal: AbortSignal.abort() }), { name: "AbortError" });
 * ```
 */
export interface WriteOptions extends SourceOptions, Pick<CsvStreamOptions, "onWarning"> {
  host: string | URL;
  token?: string;
  username?: string;
  password?: string;
  /** One of these two, unless the source names its databases. */
  db?: string;
  bucket?: string;
  rp?: string;
  org?: string;
  create?: boolean;
  /** Each adapts to the server if it is left out. */
  batchSize?: number;
  concurrency?: number;
  maxRetries?: number;
  /** For each request; 60,000 by default. */
  timeoutMs?: number;
  /** Gets each record that the checks or the server refuse, and writing goes on. Without it, the first one is thrown. */
  onError?: CsvStreamOptions["onError"];
}

/**
 * What has become of the records.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const isComplete = ({ rejected }: WriteResult) => rejected === 0;
 * assert.ok(isComplete({ written: 3, rejected: 0 }));
 * ```
 */
export interface WriteResult {
  /** The server has acknowledged them. */
  readonly written: number;
  /** Each of them was given to `onError`. */
  readonly rejected: number;
}

const KEYS = [
  ...SOURCE_KEYS,
  ...["host", "token", "username", "password", "db", "bucket", "rp", "org", "create"] as const,
  ...["batchSize", "concurrency", "maxRetries", "timeoutMs", "onError", "onWarning"] as const,
];

/**
 * Sends points, or any format that lpkit reads, to a server as `lpkit write` does: in batches, with retries. It
 * fails with a `DecodeError` for a refused record, a {@link WriteError} for a fault of the server, or the
 * signal's reason.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createServer } from "node:http";
 * import { Point } from "../../../mod.ts";
 *
 * const server = createServer((_, reply) => reply.writeHead(204).end());
 * await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
 * const host = `http://127.0.0.1:${(server.address() as { port: number }).port}`;
 * const points = [new Point({ measurement: "pump", fields: { flow: 1.5 } })];
 * assert.deepEqual(await write(points, { host, db: "plant" }), { written: 1, rejected: 0 });
 * await new Promise((resolve) => server.close(resolve));
 * ```
 */
export async function write(
  sources: DataSource | readonly DataSource[] | Iterable<Point>,
  options: WriteOptions,
): Promise<WriteResult> {
  const { runWrite } = await import("./write_run.ts");
  return await runWrite(sources, readOptions("write", options, KEYS)).catch((error: unknown) => {
    throw error instanceof WriteError ? error : libraryError(error, "write", Error);
  });
}
