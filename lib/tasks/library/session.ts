// Makes a task's session from what a program passes. This is where the library's I/O begins, so it is loaded late.

import { NO_BYTES } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import { MAX_RECORD_LENGTH } from "../../codec/scanner.ts";
import { checkPrecision } from "../../codec/time.ts";
import { usageError } from "../../core/report/failure.ts";
import { offer } from "../../core/report/suggest.ts";
import { READABLE_FORMATS } from "../../formats/index.ts";
import { builtin, process } from "../../io/builtins.ts";
import { resolveEncoding } from "../../io/encodings.ts";
import { urlInput } from "../../io/http_input.ts";
import { bytesInput, fileInput, type Input } from "../../io/inputs.ts";
import { chunkSource } from "../../io/source.ts";
import type { Terminal } from "../../io/terminal.ts";
import { asList, tableOptionsOf } from "../../pipeline/library_options.ts";
import type { ReadOptions } from "../../pipeline/pipeline.ts";
import { simdThreshold } from "../../pipeline/reader_driver.ts";
import { type Target, TARGET_CHOICES, targetNamed } from "../checks/targets.ts";
import type { DataSource, SourceOptions } from "./options.ts";

/** As that of the commands. */
const URL_TIMEOUT_MS = 60_000;

export function oneOf<Word extends string>(
  key: string,
  word: Word | undefined,
  known: readonly string[],
): Word | undefined {
  if (word === undefined || known.includes(word)) return word;
  throw usageError(`${key} cannot be ${quote(String(word))}`, offer(String(word), known));
}

export function targetOf({ target }: SourceOptions): Target {
  return targetNamed(oneOf("target", target, TARGET_CHOICES));
}

function streamInput(chunks: AsyncIterable<Uint8Array>, fileName: string, signal: AbortSignal): Input {
  const open = (): ReturnType<Input["open"]> => {
    const iterator = chunks[Symbol.asyncIterator]();
    const next = (): Promise<IteratorResult<Uint8Array>> =>
      new Promise((resolve, reject) => {
        const abort = (): void => reject(signal.reason);
        signal.addEventListener("abort", abort);
        iterator.next().then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
      });
    // A stream that is left halfway is cancelled, and whatever that throws comes too late to matter.
    const close = (): void => void iterator.return?.().catch(() => {});
    return { source: chunkSource({ [Symbol.asyncIterator]: () => ({ next }) }, true), close };
  };
  return { name: fileName || "<stream>", fileName, open };
}

function inputOf(source: DataSource, signal: AbortSignal): Input {
  if (typeof source === "string") return fileInput(source);
  if (source instanceof URL) {
    if (source.protocol === "file:") return fileInput(builtin("url").fileURLToPath(source));
    return urlInput(source.href, { timeoutMs: URL_TIMEOUT_MS, skipsVerify: false, env: quietTerminal().env });
  }
  if (source instanceof Uint8Array) return bytesInput("<bytes>", source);
  if (source instanceof Blob) {
    return streamInput(source.stream(), (source as Partial<File>).name ?? "", signal);
  }
  if (typeof source?.[Symbol.asyncIterator] === "function") return streamInput(source, "", signal);
  throw new TypeError("A source must be a path, a URL, a Uint8Array, a Blob or a stream of bytes");
}

export function inputsOf(sources: DataSource | readonly DataSource[], signal: AbortSignal): Input[] {
  return (Array.isArray(sources) ? sources : [sources]).map((source) => inputOf(source, signal));
}

export function readingOf(options: SourceOptions): ReadOptions {
  const { encoding, precision, maxLineLength = MAX_RECORD_LENGTH } = options;
  return {
    format: oneOf("format", options.format, READABLE_FORMATS),
    encoding: encoding === undefined ? undefined : resolveEncoding(encoding),
    // A program's bundler knows nothing of the workers' file, and its other work needs the cores too.
    threads: 1,
    csv: tableOptionsOf(options),
    settings: {
      dialect: targetOf(options).dialect,
      precision: precision && checkPrecision(precision),
      maxLineLength,
      simdFrom: simdThreshold(),
      selection: { databases: asList(options.fromDb) ?? [], retentionPolicies: asList(options.fromRp) ?? [] },
    },
  };
}

/** A terminal with no messages, and with a function for its output. */
export function quietTerminal(write: (data: Uint8Array | string) => void = () => {}): Terminal {
  return {
    out: { isTerminal: false, write },
    err: { isTerminal: false, write(): void {} },
    inputIsTerminal: false,
    input: () => ({ source: chunkSource([NO_BYTES], false) }),
    env: (name) => process.env[name] || undefined,
    status(): void {},
  };
}
