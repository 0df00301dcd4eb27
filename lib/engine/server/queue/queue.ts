import { ByteWriter } from "../../../codec/byte_writer.ts";
import { groupDigits, printable } from "../../../codec/quote.ts";
import { builtin, fs } from "../../../io/builtins.ts";
import { attempt, fileFailure } from "../../../io/system_error.ts";
import { Appender } from "./appender.ts";
import {
  type Entry,
  ENTRY_MARK,
  type EntryHead,
  Head,
  readBody,
  readHead,
  SEGMENT_HEADER,
} from "./segment.ts";
import { type Position, readAt, type Segment, Segments, syncFolder } from "./segments.ts";

export interface QueueOptions {
  readonly folder: string;
  readonly maxBytes: number;
  readonly log: (line: string) => void;
  /** Gets each entry in order, once it is on the disk. Its lines last only for the call. */
  readonly onDurable: (entry: Entry) => void;
}

/** The queue cannot take an entry now. */
export class QueueFull extends Error {}

/** Room comes back a segment at a time, so a segment is a small part of the limit. */
const [MAX_SEGMENT_BYTES, SEGMENTS_IN_LIMIT] = [32 << 20, 8];

/** The accepted writes that the upstream does not have yet, on disk and in their order. */
export class Queue {
  points = 0;
  /** Stretches of damage that reading has passed over. */
  damaged = 0;
  readonly #options: QueueOptions;
  readonly #segments: Segments;
  readonly #appender: Appender;
  readonly #head = new Uint8Array(Head.Length);
  readonly #body = new ByteWriter();
  /** Why entries are being refused, so that the log has one line for it. */
  #trouble: string | undefined;

  constructor(options: QueueOptions) {
    const { folder, maxBytes, log, onDurable } = this.#options = options;
    attempt("write", folder, () => {
      fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
      for (const above of ["..", "../.."]) syncFolder(builtin("path").resolve(folder, above));
    });
    this.#segments = new Segments(folder, log);
    const segmentBytes = Math.min(MAX_SEGMENT_BYTES, maxBytes / SEGMENTS_IN_LIMIT);
    this.#appender = new Appender(this.#segments, segmentBytes, (entry) => {
      this.points += entry.points;
      onDurable(entry);
    });
    for (const head of this.#waitingHeads()) this.points += head.points;
  }

  get bytes(): number {
    return this.#segments.bytes + this.#appender.unsynced;
  }

  get syncs(): number {
    return this.#appender.syncs;
  }

  get forwarded(): Position {
    return this.#segments.forwarded;
  }

  /** When the oldest waiting entry arrived. */
  get oldestMs(): number | undefined {
    for (const head of this.#waitingHeads()) return head.arrivalMs;
    return undefined;
  }

  /** Resolves once the entries are synced to the disk. Throws {@link QueueFull} if none is in the queue. */
  async append(...entries: Entry[]): Promise<void> {
    const { maxBytes, folder } = this.#options;
    const length = entries.reduce((sum, { lines }) => sum + lines.length, 0);
    // A write that is larger than the limit would otherwise never get in.
    if (this.bytes + length > maxBytes && this.points + this.#appender.unsynced > 0) {
      throw this.#refuse(
        `the queue has reached its limit of ${groupDigits(maxBytes)} bytes (--max-queue-size)`,
      );
    }
    await this.#appender.append(entries).catch((error: unknown) => {
      // The failure has sealed the newest segment. If all of it is forwarded, nothing else would free its room.
      this.#segments.dropForwarded();
      throw this.#refuse(fileFailure("write", folder, error).message);
    });
    if (this.#trouble !== undefined) this.#options.log("the queue takes writes again");
    this.#trouble = undefined;
  }

  /** The entry at or after a position, and the position after it. Its lines last until the next call. */
  read(from: Position): { readonly entry: Entry | undefined; readonly next: Position } {
    let next = from;
    for (const segment of this.#segments.list.filter(({ number }) => number >= from.segment)) {
      let offset = startIn(segment, from);
      while (offset < segment.size) {
        const head = readHead(readAt(segment.path, this.#head, offset));
        const end = offset + Head.Length + (head?.bodyLength ?? 0);
        const room = head && end <= segment.size &&
          this.#body.reserve(head.bodyLength).subarray(0, head.bodyLength);
        const entry = room && readBody(head, readAt(segment.path, room, offset + Head.Length));
        if (entry) return { entry, next: { segment: segment.number, offset: end } };
        // An entry that the file ends within was being written at a crash, and was never acknowledged.
        offset = end > segment.size ? segment.size : this.#setAside(segment, offset);
      }
      next = { segment: segment.number, offset };
    }
    return { entry: undefined, next };
  }

  /** Says that all before a position, which held so many points, is with the upstream or in the errors file. */
  release(position: Position, points: number): void {
    this.#segments.forwarded = position;
    const last = this.#segments.list.at(-1);
    this.points = !last || startIn(last, position) >= last.size && position.segment >= last.number
      ? 0
      : Math.max(0, this.points - points);
    this.#segments.dropForwarded();
  }

  saveCursor(): void {
    this.#segments.saveCursor();
  }

  close(): Promise<void> {
    return this.#appender.close();
  }

  #refuse(reason: string): QueueFull {
    if (reason !== this.#trouble) this.#options.log(`${reason}; writes get 503 until there is room`);
    this.#trouble = reason;
    return new QueueFull(reason);
  }

  /** As far as each segment's heads are sound. */
  *#waitingHeads(): Generator<EntryHead> {
    const { list, forwarded } = this.#segments;
    for (const segment of list.filter(({ number }) => number >= forwarded.segment)) {
      for (let offset = startIn(segment, forwarded); offset < segment.size;) {
        const head = readHead(readAt(segment.path, this.#head, offset));
        if (!head || (offset += Head.Length + head.bodyLength) > segment.size) break;
        yield head;
      }
    }
  }

  /** Keeps a copy of the damaged bytes at an offset, and returns where the next sound head is. */
  #setAside({ path, size }: Segment, offset: number): number {
    const rest = builtin("buffer").Buffer.alloc(size - offset);
    readAt(path, rest, offset);
    let length = rest.indexOf(ENTRY_MARK, 1);
    while (length >= 0 && !readHead(rest.subarray(length))) length = rest.indexOf(ENTRY_MARK, length + 1);
    if (length < 0) length = rest.length;
    const copy = `${path}.damaged-${offset}`;
    attempt("write", copy, () => fs.writeFileSync(copy, rest.subarray(0, length), { mode: 0o600 }));
    this.damaged++;
    this.#options.log(
      `${groupDigits(length)} damaged bytes of the queue are not forwarded, and are kept in ${
        printable(copy)
      }`,
    );
    return offset + length;
  }
}

function startIn({ number }: Segment, { segment, offset }: Position): number {
  return Math.max(SEGMENT_HEADER.length, number === segment ? offset : 0);
}
