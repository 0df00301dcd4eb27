import { ByteWriter } from "../../codec/byte_writer.ts";
import { toText } from "../../codec/bytes.ts";
import { DecodeError } from "../../codec/errors.ts";
import { Point } from "../../codec/point.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import type { SelfReadingInput } from "../../formats/format.ts";
import { loginIn, parseHost, tokenOf } from "../../io/server/address.ts";
import type { ConnectionOptions } from "../../io/server/connection.ts";
import { reportToCallbacks } from "../../pipeline/library_options.ts";
import { BLOCK_SIZE } from "../../pipeline/reader_driver.ts";
import type { ClientOptions } from "../write/client/client.ts";
import { WriteError } from "../write/client/write_error.ts";
import { WriteRun } from "../write/write_run.ts";
import type { DataSource } from "./options.ts";
import { inputsOf, quietTerminal, readingOf, targetOf } from "./session.ts";
import type { WriteOptions, WriteResult } from "./write.ts";

const TIMEOUT_MS = 60_000;

/** A record's line is its number among the points. */
function pointsInput(points: Iterable<Point>): SelfReadingInput {
  const read: SelfReadingInput["read"] = async (outlet) => {
    const lines = new ByteWriter();
    let count = 0;
    for (const point of points) {
      if (!(point instanceof Point)) {
        throw new TypeError("Points and other sources cannot be written in one call");
      }
      lines.text(`${point}\n`);
      count++;
      if (lines.length < BLOCK_SIZE) continue;
      await outlet.lines(lines.take(), count);
      count = 0;
    }
    await outlet.lines(lines.take(), count);
  };
  return {
    name: "<points>",
    fileName: "",
    read,
    open: () => Promise.reject(new TypeError("Points are no bytes")),
  };
}

function arePoints(sources: unknown): sources is Iterable<Point> {
  if (Array.isArray(sources)) return sources[0] instanceof Point;
  return typeof sources === "object" && sources !== null && Symbol.iterator in sources &&
    !(sources instanceof Uint8Array);
}

function count(
  options: WriteOptions,
  key: "batchSize" | "concurrency" | "maxRetries" | "timeoutMs",
  least: number,
): number | undefined {
  const value = options[key];
  if (value === undefined || (Number.isInteger(value) && value >= least)) return value;
  throw usageError(`${key} must be a whole number from ${least} up`);
}

function connectionOf(options: WriteOptions): ConnectionOptions {
  const { token, username, password, signal } = options;
  if (options.host === undefined) throw usageError("the option host is missing");
  const source = "the options";
  const host = parseHost({ value: String(options.host), source });
  const login = (username ?? password) === undefined
    ? loginIn(host)
    : { user: username ?? "", password: password ?? "", source };
  host.username = host.password = "";
  return {
    host,
    credentials: token ? tokenOf({ value: token, source }) : login,
    timeoutMs: count(options, "timeoutMs", 1) ?? TIMEOUT_MS,
    maxRetries: count(options, "maxRetries", 0),
    skipsVerify: false,
    env: quietTerminal().env,
    signal,
  };
}

function clientOf(options: WriteOptions): ClientOptions {
  const { db, bucket, rp: retentionPolicy, org } = options;
  if (db !== undefined && bucket !== undefined) throw usageError("db and bucket cannot both be given");
  const name = db ?? bucket;
  const kind = name === undefined ? undefined : db === undefined ? "bucket" : "database";
  return {
    naming: { name, kind, isForced: name !== undefined, retentionPolicy, org },
    target: targetOf(options).name,
    records: count(options, "batchSize", 1),
    requests: count(options, "concurrency", 1),
  };
}

export async function runWrite(
  sources: DataSource | readonly DataSource[] | Iterable<Point>,
  options: WriteOptions,
): Promise<WriteResult> {
  const { signal = new AbortController().signal, onError, onWarning } = options;
  signal.throwIfAborted();
  const callbacks = reportToCallbacks({ onWarning });
  let first: DecodeError | undefined;
  const run = await WriteRun.open({
    terminal: quietTerminal(),
    inputs: arePoints(sources) ? [pointsInput(sources)] : inputsOf(sources, signal),
    reading: { ...readingOf(options), progress: () => signal.throwIfAborted() },
    checkProgress: () => signal.throwIfAborted(),
    report: {
      format: "json",
      onFinding(finding, record): void {
        if (finding.severity !== "error") callbacks.onFinding!(finding, record);
        // A refused record comes with its text, once it is accounted for.
        else if (!record) first ??= new DecodeError(finding);
      },
    },
    badRecords: { skips: onError !== undefined },
    connection: connectionOf(options),
    client: clientOf(options),
    checksFor: (target) => ({ target }),
    creates: options.create,
    onRejection({ finding, source }): void {
      const error = new DecodeError({ ...finding, text: toText(source.bytes) });
      if (onError) onError(error);
      else first ??= error;
    },
  });
  let status: Exit;
  try {
    status = await run.write().finally(() => run.close());
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof WriteError) error.written = run.count.written;
    throw error;
  }
  if (status !== Exit.Fine) throw first;
  const { written, rejected } = run.count;
  return { written, rejected };
}
