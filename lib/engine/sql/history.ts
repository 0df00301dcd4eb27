// The writes that queries may ask about, in the order of their arrival. They wait on disk as line protocol, so
// that a write costs one copy, and DuckDB is loaded only for the tables that a query names.
//
// A segment is a file that starts with MAGIC, followed by frames: a Head, and the lines as the body. Nothing is
// synced, and a frame that is cut or damaged ends its segment.

import { toBytes, toText } from "../../codec/bytes.ts";
import type { DialectName } from "../../codec/dialect.ts";
import { printable } from "../../codec/quote.ts";
import type { ReadPrecision } from "../../codec/time.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin, fs } from "../../io/builtins.ts";
import { writeAll } from "../../io/descriptor.ts";
import { attempt } from "../../io/system_error.ts";
import { frameSize, frameStart, LENGTHS_SIZE, parseFrame } from "./frames.ts";

export interface Head {
  readonly database: string;
  readonly dialect: DialectName;
  readonly precision: ReadPrecision;
  /** In milliseconds. It is also the time of points that have none. */
  readonly arrival: number;
}

/** A place between two writes. */
export interface Position {
  readonly segment: number;
  readonly offset: number;
}

interface Segment {
  readonly number: number;
  readonly descriptor: number;
  size: number;
  lastArrival: number;
}

const VERSION = 1;
const MAGIC = toBytes(`lpkit recent writes: version ${VERSION}\n`);

export const BEGINNING: Position = { segment: 0, offset: 0 };

export function isBefore(a: Position, b: Position): boolean {
  return a.segment < b.segment || (a.segment === b.segment && a.offset < b.offset);
}

function readAt({ descriptor }: Segment, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, length, offset));
}

export class History {
  readonly #folder: string | undefined;
  readonly #segments: Segment[] = [];
  #open: Segment | undefined;
  #nextNumber = 1;

  /** With no folder, it is kept in a temporary file that has no name, and so goes with the process. */
  constructor(folder?: string) {
    this.#folder = folder;
    if (folder === undefined) return;
    attempt("write", folder, () => fs.mkdirSync(folder, { recursive: true }));
    const numbers = fs.readdirSync(folder).filter((name) => /^\d{10}\.writes$/.test(name)).map((name) =>
      parseInt(name)
    );
    for (const number of numbers.sort((a, b) => a - b)) this.#adopt(number);
  }

  get end(): Position {
    const last = this.#segments.at(-1);
    return last ? { segment: last.number, offset: last.size } : BEGINNING;
  }

  get size(): number {
    return this.#segments.reduce((sum, { size }) => sum + size, 0);
  }

  /** The bytes in the segment that is being written. */
  get openSize(): number {
    return this.#open?.size ?? 0;
  }

  append(head: Head, lines: Uint8Array): void {
    attempt("write", this.#folder ?? builtin("os").tmpdir(), () => {
      const segment = this.#open ?? this.#create();
      const start = frameStart(head, lines.length);
      // After a failed write, the next one starts a segment of its own.
      this.#open = undefined;
      writeAll(segment.descriptor, start);
      writeAll(segment.descriptor, lines);
      segment.size += start.length + lines.length;
      segment.lastArrival = head.arrival;
      this.#open = segment;
    });
  }

  /** Lets the writes so far be dropped apart from later ones. */
  endSegment(): void {
    this.#open = undefined;
  }

  get oldest(): Pick<Segment, "number" | "size" | "lastArrival"> | undefined {
    return this.#segments[0];
  }

  dropOldest(): void {
    const oldest = this.#segments[0];
    if (!oldest) return;
    if (oldest === this.#open) this.#open = undefined;
    fs.closeSync(this.#segments.shift()!.descriptor);
    fs.rmSync(this.#pathOf(oldest.number), { force: true });
  }

  *read(from: Position, to: Position): Generator<[head: Head, lines: Uint8Array, after: Position]> {
    for (
      const segment of this.#segments.filter(({ number }) => number >= from.segment && number <= to.segment)
    ) {
      const end = segment.number === to.segment ? to.offset : segment.size;
      let offset = segment.number === from.segment ? from.offset : MAGIC.length;
      // A segment can be dropped while the reader waits.
      while (offset + LENGTHS_SIZE <= end && this.#segments.includes(segment)) {
        const size = frameSize(readAt(segment, offset, LENGTHS_SIZE));
        const frame = offset + size <= end ? tryParse(readAt(segment, offset, size)) : undefined;
        if (!frame) break;
        offset += size;
        yield [...frame, { segment: segment.number, offset }];
      }
    }
  }

  close(): void {
    for (const { descriptor } of this.#segments.splice(0)) fs.closeSync(descriptor);
  }

  #pathOf(number: number): string {
    const { join } = builtin("path");
    return this.#folder === undefined
      ? join(builtin("os").tmpdir(), `lpkit-${crypto.randomUUID()}`)
      : join(this.#folder, `${String(number).padStart(10, "0")}.writes`);
  }

  #create(): Segment {
    const number = this.#nextNumber++;
    const path = this.#pathOf(number);
    const segment = {
      number,
      descriptor: fs.openSync(path, "wx+", 0o600),
      size: MAGIC.length,
      lastArrival: -Infinity,
    };
    if (this.#folder === undefined) fs.unlinkSync(path);
    this.#segments.push(segment);
    writeAll(segment.descriptor, MAGIC);
    return segment;
  }

  #adopt(number: number): void {
    const path = this.#pathOf(number);
    const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
    const { size, mtimeMs } = fs.fstatSync(descriptor);
    const segment = { number, descriptor, size, lastArrival: mtimeMs };
    const version = Number(/version (\d+)/.exec(toText(readAt(segment, 0, MAGIC.length)))?.[1]);
    if (version > VERSION) {
      throw usageError(`${printable(path)} is of version ${version}, from a later lpkit`, "upgrade lpkit");
    }
    this.#segments.push(segment);
    this.#nextNumber = number + 1;
  }
}

function tryParse(frame: Uint8Array): [Head, Uint8Array] | undefined {
  try {
    return parseFrame<Head>(frame);
  } catch {
    return undefined;
  }
}
