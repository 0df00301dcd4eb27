import { toBytes } from "../codec/bytes.ts";
import { fs, process } from "./builtins.ts";
import { descriptorSource, writeAll } from "./descriptor.ts";
import { chunkSource, type Source } from "./source.ts";
import { QueuedWriter, whenDrained } from "./queued_writer.ts";
import { attempt, fileFailure, PipeClosed } from "./system_error.ts";

export interface Stream {
  readonly isTerminal: boolean;
  readonly descriptor?: number | undefined;
  write(data: Uint8Array | string): void;
}

/** What a command sees of its process. `selftest` runs commands against one that is held in memory. */
export interface Terminal {
  readonly out: Stream;
  readonly err: Stream;
  readonly inputIsTerminal: boolean;
  /** A size and a descriptor are given if standard input is a regular file. */
  input(): { source: Source; size?: number | undefined; descriptor?: number | undefined };
  env(name: string): string | undefined;
  /** Shows a line on a terminal until anything else is written. An empty one clears it. */
  status(line: string): void;
  /** Waits until all that was written has gone out. */
  drain?(): Promise<void>;
}

function isTerminal(descriptor: number): boolean {
  try {
    // Asking for the stream is slow, so pipes and files are ruled out first.
    if (!fs.fstatSync(descriptor).isCharacterDevice()) return false;
  } catch {
    return false;
  }
  return process.getBuiltinModule("node:tty").isatty(descriptor);
}

function standardInput(): ReturnType<Terminal["input"]> {
  const name = "standard input";
  const stat = attempt("read", name, () => fs.fstatSync(0));
  if (stat.isDirectory()) throw fileFailure("read", name, { code: "EISDIR" });
  if (stat.isFile()) return { source: descriptorSource(0, name, true), size: stat.size, descriptor: 0 };
  // Node cannot exit while one of its pool threads waits in a read.
  return {
    source: process.versions.bun ? descriptorSource(0, name, false) : chunkSource(process.stdin, true),
  };
}

/** For a report or messages: when their reader has gone, as with `| head`, the work must still be done. */
export function outlastingItsReader(stream: Stream): Stream & { readonly isReaderGone: boolean } {
  let isGone = false;
  return {
    descriptor: stream.descriptor,
    get isReaderGone(): boolean {
      return isGone;
    },
    get isTerminal(): boolean {
      return stream.isTerminal;
    },
    write(data: Uint8Array | string): void {
      try {
        if (!isGone) stream.write(data);
      } catch (error) {
        if (!(error instanceof PipeClosed)) throw error;
        isGone = true;
      }
    },
  };
}

export function systemTerminal(): Terminal {
  let showsStatus = false;
  const status = (line: string): void => {
    if (showsStatus || line !== "") writeAll(2, toBytes(`\r\x1b[K${line}`));
    showsStatus = line !== "";
  };
  // Two descriptors of one pipe share a queue, which keeps the order of what is written to them.
  const queues = new Map<string, QueuedWriter>();
  const writerOf = (descriptor: number, name: string): Pick<QueuedWriter, "write"> => {
    const stat = attempt("write", name, () => fs.fstatSync(descriptor));
    if (!stat.isFIFO() && !stat.isSocket()) {
      return { write: (bytes) => attempt("write", name, () => writeAll(descriptor, bytes)) };
    }
    const pipe = `${stat.dev}:${stat.ino || descriptor}`;
    if (!queues.has(pipe)) queues.set(pipe, new QueuedWriter(name, descriptor));
    return queues.get(pipe)!;
  };
  const stream = (descriptor: number, name: string): Stream => {
    let known: boolean | undefined;
    let writer: Pick<QueuedWriter, "write"> | undefined;
    return {
      descriptor,
      get isTerminal(): boolean {
        return known ??= isTerminal(descriptor);
      },
      write(data: Uint8Array | string): void {
        if (showsStatus && this.isTerminal) status("");
        (writer ??= writerOf(descriptor, name)).write(typeof data === "string" ? toBytes(data) : data);
      },
    };
  };
  return {
    out: stream(1, "standard output"),
    err: outlastingItsReader(stream(2, "standard error")),
    get inputIsTerminal(): boolean {
      return isTerminal(0);
    },
    input: standardInput,
    env: (name) => process.env[name] || undefined,
    status,
    drain: () => whenDrained("wholly"),
  };
}

export function usesColour(terminal: Terminal, stream: Stream): boolean {
  return stream.isTerminal && terminal.env("NO_COLOR") === undefined && terminal.env("TERM") !== "dumb";
}
