import { Backlog } from "../codec/backlog.ts";
import { ByteWriter } from "../codec/byte_writer.ts";
import type { Reader } from "./reader.ts";

/** A reader that can be made only once the start of its input has been seen. */
export interface PendingReader {
  hasEnough(head: Uint8Array): boolean;
  open(head: Uint8Array, isAll: boolean): Reader;
}

/** Gives a reader its input, which may come in pieces that are cut anywhere. It does no I/O, and never waits. */
export class ReaderFeed {
  /** The unfinished record that the pieces so far have left. */
  readonly backlog: Backlog;
  #reader: Reader | PendingReader;
  #head: ByteWriter | undefined;

  constructor(reader: Reader | PendingReader, maxLineLength: number) {
    this.#reader = reader;
    this.backlog = new Backlog(maxLineLength);
  }

  /** `isUrgent` has every whole record read now, although a long one would rather wait for more. */
  push(piece: Uint8Array, final: boolean, isUrgent: boolean = final): void {
    const reader = this.#reader;
    if ("read" in reader) return this.backlog.feed(piece, isUrgent, (bytes) => reader.read(bytes, final));
    const head = this.#head ??= new ByteWriter();
    head.copy(piece);
    if (!final && !reader.hasEnough(head.view())) return;
    this.#reader = reader.open(head.view(), final);
    this.#head = undefined;
    this.push(head.view(), final);
  }
}
