import type { Batch } from "../../core/batch/batch.ts";
import type { Hasher } from "../../core/hash/hasher.ts";
import { pathCounts } from "../../core/path_counts.ts";
import type { Machine } from "../../core/simd/machine.ts";
import code from "../../core/simd/tally.json" with { type: "json" };
import { Doubt, Known, Part, Setting, Sum, Whole } from "../../core/simd/tally_layout.ts";
import { usualDigits } from "../checks/precision.ts";
import type { DigestBuilder } from "./digest_builder.ts";
import type { Hints } from "./hints.ts";
import { includeTime, Span } from "./span.ts";

interface Exports {
  hashRecords(): void;
  tallyRecords(): void;
}

const SETTINGS = Part.Control / 4;

function markKnown(words: Int32Array, table: Part, slots: Known, low: number, high: number): void {
  const bucket = (table >> 2) + (low & slots - 2) * 2;
  if (words[bucket] === low && words[bucket + 1] === high) return;
  words[bucket + 2] = words[bucket]!;
  words[bucket + 3] = words[bucket + 1]!;
  words[bucket] = low;
  words[bucket + 1] = high;
}

/** Takes what the tally finds, in the order of the records. */
export interface TallyListener {
  readonly digest: DigestBuilder;
  /** Counts the values of a record and of those like it, and returns where their span starts in the digest. */
  points(batch: Batch, record: number, points: number, mayHaveNewTags: boolean): number;
  /** Gets the hash of an item that may be new, and says whether it is to be counted. The column of a series is -1. */
  item(
    batch: Batch,
    record: number,
    column: number,
    low: number,
    high: number,
    isSameRecord: boolean,
  ): boolean;
}

/** Does the work on the usual records of a batch in WebAssembly, within the batch's own memory. */
export class Tally {
  readonly #listener: TallyListener;
  readonly #hints: Hints;
  #machine: Machine<unknown> | undefined;
  #exports: Exports | undefined;

  constructor(listener: TallyListener, hints: Hints) {
    this.#hints = hints;
    this.#listener = listener;
  }

  begin({ machine, count, precision }: Batch, scope: Hasher): void {
    if (machine !== this.#machine) this.#exports = machine!.link<Exports>(code.wasm);
    const { words } = (this.#machine = machine)!;
    words[SETTINGS + Setting.ScopeLow] = scope.low;
    words[SETTINGS + Setting.ScopeHigh] = scope.high;
    words[SETTINGS + Setting.Count] = count;
    words[SETTINGS + Setting.TimeDigits] = usualDigits(precision);
    words[SETTINGS + Setting.BucketSeconds] = this.#listener.digest.bucketSeconds;
    this.#exports!.hashRecords();
  }

  /** Takes records from `first` on, and returns the one at which it has stopped. */
  take(batch: Batch, first: number): number {
    const { words } = this.#machine!;
    words[SETTINGS + Setting.Record] = first;
    this.#exports!.tallyRecords();
    this.#passSums(batch, words);
    this.#passDoubts(batch, words);
    for (let run = Part.Runs / 4, end = words[SETTINGS + Setting.RunsEnd]! >> 2; run < end; run += 2) {
      this.#listener.digest.addRun(words[run]! >>> 0, words[run + 1]!);
    }
    pathCounts.talliedRecords += words[SETTINGS + Setting.Record]! - first;
    return words[SETTINGS + Setting.Record]!;
  }

  #passSums(batch: Batch, words: Int32Array): void {
    const listener = this.#listener;
    for (
      let sum = Part.Sums / 4, end = words[SETTINGS + Setting.SumsEnd]! >> 2;
      sum < end;
      sum += Sum.Width
    ) {
      const points = words[sum + Sum.Points]!;
      const span = listener.points(batch, words[sum + Sum.Record]!, points, words[sum + Sum.IsDoubted] !== 0);
      const { cells } = listener.digest.tables;
      cells[span + Span.Points]! += points;
      cells[span + Span.Untimed]! += words[sum + Sum.Untimed]!;
      cells[span + Span.Bytes]! += words[sum + Sum.Bytes]!;
      if (points === words[sum + Sum.Untimed]) continue;
      includeTime(cells, span, words[sum + Sum.FirstSecond]! >>> 0, words[sum + Sum.FirstNanosecond]!);
      if (points > 1) {
        includeTime(
          cells,
          span,
          words[sum + Sum.LastSecond]! >>> 0,
          words[sum + Sum.LastNanosecond]!,
        );
      }
    }
  }

  /** An item becomes known only once the main thread has counted it: a worker's block may yet be thrown away. */
  #passDoubts(batch: Batch, words: Int32Array): void {
    const end = words[SETTINGS + Setting.DoubtsEnd]! >> 2;
    const hints = this.#hints;
    const { isMarking } = hints;
    let sum = 0;
    for (let doubt = Part.Doubts / 4; isMarking && doubt < end; doubt += Doubt.Width) {
      sum |= hints.prefetchCounted(words[doubt + Doubt.Low]!);
    }
    hints.prefetched = sum;
    let entered = -1;
    let unsettled = -1;
    for (let doubt = Part.Doubts / 4; doubt < end; doubt += Doubt.Width) {
      const low = words[doubt + Doubt.Low]!;
      const high = words[doubt + Doubt.High]!;
      const record = words[doubt + Doubt.Record]!;
      const column = words[doubt + Doubt.Column]!;
      if (column === Whole.Record) {
        if (record !== unsettled) markKnown(words, Part.KnownRecords, Known.Records, low, high);
      } else if (isMarking && hints.isCounted(low, high)) {
        markKnown(words, Part.KnownItems, Known.Items, low, high);
      } else {
        if (this.#listener.item(batch, record, column, low, high, record === entered)) unsettled = record;
        entered = record;
      }
    }
  }
}
