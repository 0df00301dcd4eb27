import { ByteWriter } from "../../codec/byte_writer.ts";
import { toText } from "../../codec/bytes.ts";
import { HashCache } from "../../core/hash/hash_cache.ts";
import type { SpillFile } from "../../io/spill_file.ts";

/** A longer text is compared whole, and shown only this far. */
const MAX_TEXT_BYTES = 4096;
const PAGE_BYTES = 1 << 20;
const CACHE_SLOTS = 1 << 19;

/** The two words of the hash, and the length. */
const HEAD_BYTES = 12;

export const hashKey = (low: number, high: number): string => `${low} ${high}`;

/** The series keys and strings behind their hashes, kept on disk for the few that a report shows. */
export class TextLog {
  readonly #file: SpillFile;
  readonly #recent = new HashCache(CACHE_SLOTS, 0);
  readonly #page = new ByteWriter(PAGE_BYTES + HEAD_BYTES + MAX_TEXT_BYTES);
  readonly #view = new DataView(this.#page.bytes.buffer);
  readonly #pages: (readonly [position: number, length: number])[] = [];

  constructor(file: SpillFile) {
    this.#file = file;
  }

  note(low: number, high: number, bytes: Uint8Array, start: number, end: number): void {
    if (this.#recent.find(low, high) >= 0) return;
    this.#recent.add(low, high);
    const page = this.#page;
    this.#view.setInt32(page.length, low);
    this.#view.setInt32(page.length + 4, high);
    this.#view.setInt32(page.length + 8, end - start);
    page.length += HEAD_BYTES;
    page.copy(bytes, start, Math.min(end, start + MAX_TEXT_BYTES));
    if (page.length >= PAGE_BYTES) this.#pages.push([this.#file.append(page.view()), page.take().length]);
  }

  /** The texts of some hashes, by {@link hashKey}. */
  find(hashes: readonly (readonly [low: number, high: number])[]): Map<string, string> {
    const lows = new Set(hashes.map(([low]) => low));
    const texts = new Map<string, string>();
    const search = (bytes: Uint8Array): void => {
      const view = new DataView(bytes.buffer);
      for (let at = 0; at < bytes.length;) {
        const [low, high, length] = [view.getInt32(at), view.getInt32(at + 4), view.getInt32(at + 8)];
        const start = at + HEAD_BYTES;
        at = start + Math.min(length, MAX_TEXT_BYTES);
        if (lows.has(low)) {
          texts.set(hashKey(low, high), toText(bytes, start, at) + (length > at - start ? "…" : ""));
        }
      }
    };
    if (lows.size === 0) return texts;
    search(this.#page.view());
    const buffer = new Uint8Array(this.#page.bytes.length);
    for (const [position, length] of this.#pages) {
      this.#file.read(buffer.subarray(0, length), position);
      search(buffer.subarray(0, length));
    }
    return texts;
  }
}
