import type { FileHandle } from "node:fs/promises";
import { ByteWriter } from "../../../codec/byte_writer.ts";
import { fs } from "../../../io/builtins.ts";
import { freeIfLarge } from "../large_buffers.ts";
import { type Entry, SEGMENT_HEADER, writeEntry } from "./segment.ts";
import { type Segment, type Segments, syncFolder } from "./segments.ts";

interface Waiter {
  /** Each entry, with where its lines lie in the group's bytes. */
  readonly entries: readonly (Omit<Entry, "lines"> & { readonly start: number; readonly end: number })[];
  resolve(): void;
  reject(error: unknown): void;
}

/** The entries that share one write and one sync. */
interface Group {
  readonly bytes: ByteWriter;
  readonly waiters: Waiter[];
}

/** More than an entry's head and names usually take. */
const HEAD_ROOM = 256;

const newGroup = (): Group => ({ bytes: new ByteWriter(), waiters: [] });

/** Appends entries to the newest segment. Those that arrive during a sync share the next one. */
export class Appender {
  syncs = 0;
  readonly #segments: Segments;
  readonly #segmentBytes: number;
  readonly #onDurable: (entry: Entry) => void;
  #gathering = newGroup();
  #writing = newGroup();
  #open: { readonly segment: Segment; readonly file: FileHandle } | undefined;
  #work: Promise<void> | undefined;

  /** `onDurable` gets each entry in order, once it is on the disk. Its lines last only for the call. */
  constructor(segments: Segments, segmentBytes: number, onDurable: (entry: Entry) => void) {
    this.#segments = segments;
    this.#segmentBytes = segmentBytes;
    this.#onDurable = onDurable;
  }

  /** The bytes that have been taken and are not yet part of a segment. */
  get unsynced(): number {
    return this.#gathering.bytes.length + this.#writing.bytes.length;
  }

  /** Copies the lines at once. If it fails, none of the entries is in the queue. */
  append(given: readonly Entry[]): Promise<void> {
    const { bytes, waiters } = this.#gathering;
    bytes.reserve(given.reduce((sum, { lines }) => sum + lines.length + HEAD_ROOM, 0));
    const entries = given.map(({ lines, ...entry }) => {
      writeEntry(bytes, { ...entry, lines });
      return { ...entry, start: bytes.length - lines.length, end: bytes.length };
    });
    return new Promise((resolve, reject) => {
      waiters.push({ entries, resolve, reject });
      this.#work ??= this.#commitAll();
    });
  }

  async close(): Promise<void> {
    await this.#work;
    await this.#seal();
  }

  async #commitAll(): Promise<void> {
    while (this.#gathering.waiters.length > 0) {
      [this.#writing, this.#gathering] = [this.#gathering, this.#writing];
      const bytes = this.#writing.bytes.view();
      const failure = await this.#commit(bytes).catch((error: unknown) => ({ error }));
      this.#writing.bytes.length = 0;
      for (const { entries, resolve, reject } of this.#writing.waiters.splice(0)) {
        if (failure) reject(failure.error);
        else {
          for (const { start, end, ...entry } of entries) {
            this.#onDurable({ ...entry, lines: bytes.subarray(start, end) });
          }
          resolve();
        }
      }
      if (freeIfLarge(bytes)) this.#writing = newGroup();
      if (failure || this.#open!.segment.size >= this.#segmentBytes) await this.#seal();
    }
    this.#work = undefined;
  }

  async #commit(bytes: Uint8Array): Promise<void> {
    const { segment, file } = this.#open ??= await this.#begin();
    try {
      for (let done = 0; done < bytes.length;) {
        done += (await file.write(bytes, done, bytes.length - done, segment.size + done)).bytesWritten;
      }
      await file.datasync();
    } catch (error) {
      // The clients are told to try again, so what was written of this must not be forwarded after a restart.
      await file.truncate(segment.size).catch(() => {});
      throw error;
    }
    segment.size += bytes.length;
    this.syncs++;
  }

  async #begin() {
    const segment = this.#segments.next(SEGMENT_HEADER.length);
    const file = await fs.promises.open(segment.path, "w", 0o600);
    try {
      await file.writeFile(SEGMENT_HEADER);
      syncFolder(this.#segments.folder);
    } catch (error) {
      await file.close();
      fs.unlinkSync(segment.path);
      throw error;
    }
    this.#segments.list.push(segment);
    return { segment, file };
  }

  /** After a failed sync the state of a file's pages is unknown, so no segment is written to again. */
  async #seal(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    if (!open) return;
    open.segment.isSealed = true;
    await open.file.close().catch(() => {});
  }
}
