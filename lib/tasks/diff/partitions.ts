import type { SpillFile } from "../../io/spill_file.ts";
import { Word } from "./value_record.ts";

/** A byte of a point's hash chooses its partition. */
export const PARTITION_BITS = 8;
export const PARTITION_COUNT = 1 << PARTITION_BITS;

/** The values that a partition holds in memory before they go to the file: 29 MB for all partitions. */
const PAGE_WORDS = 4096 * Word.Width;

/** Values sorted into partitions, each in the order in which they came. */
export class Partitions {
  readonly words: Int32Array = new Int32Array(PARTITION_COUNT * PAGE_WORDS);
  readonly #file: SpillFile;
  readonly #used = new Int32Array(PARTITION_COUNT);
  /** Where each partition's full pages are in the file. */
  readonly #pages: number[][] = Array.from({ length: PARTITION_COUNT }, () => []);

  constructor(file: SpillFile) {
    this.#file = file;
  }

  /** Where in `words` to put the next value of a partition. */
  add(partition: number): number {
    const page = partition * PAGE_WORDS;
    let used = this.#used[partition]!;
    if (used === PAGE_WORDS) {
      this.#pages[partition]!.push(
        this.#file.append(new Uint8Array(this.words.buffer, page * 4, PAGE_WORDS * 4)),
      );
      used = 0;
    }
    this.#used[partition] = used + Word.Width;
    return page + used;
  }

  count(partition: number): number {
    return (this.#pages[partition]!.length * PAGE_WORDS + this.#used[partition]!) / Word.Width;
  }

  /** A partition's values. Each page is valid until the next is asked for. */
  *pagesOf(partition: number): Generator<Int32Array> {
    const page = new Int32Array(this.#pages[partition]!.length > 0 ? PAGE_WORDS : 0);
    for (const position of this.#pages[partition]!) {
      this.#file.read(new Uint8Array(page.buffer), position);
      yield page;
    }
    yield this.words.subarray(partition * PAGE_WORDS, partition * PAGE_WORDS + this.#used[partition]!);
  }
}
