import { Row } from "../../codec/grammar.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { HashCache } from "../../core/hash/hash_cache.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { Area, Key, Names } from "../../core/simd/layout.ts";

/** 1 MB and 2 MB. What has been forgotten is merely checked again. */
const SHAPE_SLOTS = 1 << 17;
const COLUMN_SLOTS = 1 << 18;

/**
 * Remembers the lists of {@link Names} in which the checks have found nothing, and their columns. A column that
 * has passed once passes for good, so a new list of such columns needs no check, unless it has a trait.
 */
export class CleanNames {
  /** Keeps the compiler from dropping the reads of `prefetch`. */
  prefetched = 0;
  readonly #shapes = new HashCache(SHAPE_SLOTS, 0);
  readonly #columns = new HashCache(COLUMN_SLOTS, 0);
  readonly #scope: Hasher;
  readonly #table = new Hasher();
  readonly #traits: number;
  readonly #checksColumns: boolean;

  /** `scope` follows the database and policy. `traits` are those that can have a finding. */
  constructor(scope: Hasher, traits: number, checksColumns: boolean) {
    this.#scope = scope;
    this.#traits = traits;
    this.#checksColumns = checksColumns;
  }

  /** See `HashTable.prefetch`. */
  prefetch({ rows, names, count }: Batch): void {
    if (!this.#checksColumns) return;
    let sum = 0;
    for (let row = 0; row < count * Row.Width; row += Row.Width) {
      const at = rows[row + Row.Names]!;
      if (at < Area.Templates / 4) sum |= this.#shapes.prefetch(this.#low(names, at));
    }
    this.prefetched = sum;
  }

  has(words: Int32Array, at: number): boolean {
    const hasTrait = (words[at + Names.Traits]! & this.#traits) !== 0;
    if (!hasTrait && !this.#checksColumns) return true;
    return this.hasShape(words, at) || (!hasTrait && this.#findColumns(words, at, false));
  }

  hasShape(words: Int32Array, at: number): boolean {
    return this.#shapes.find(this.#low(words, at), this.#high(words, at)) >= 0;
  }

  /** `isLearnt` says that the schema holds the columns, so that they also pass in other company. */
  add(words: Int32Array, at: number, isLearnt: boolean): void {
    this.#shapes.add(this.#low(words, at), this.#high(words, at));
    if (isLearnt) this.#findColumns(words, at, true);
  }

  #low(words: Int32Array, at: number): number {
    return words[at + Names.MeasurementLow]! ^ words[at + Names.KeysLow]! ^ this.#scope.low;
  }

  #high(words: Int32Array, at: number): number {
    return words[at + Names.MeasurementHigh]! ^ words[at + Names.KeysHigh]! ^ this.#scope.high;
  }

  /** Says whether all columns are there, once those that were missing have been added if it `adds`. */
  #findColumns(words: Int32Array, at: number, adds: boolean): boolean {
    const columns = this.#columns;
    const table = this.#table.start(this.#scope.low, this.#scope.high);
    table.pair(words[at + Names.MeasurementLow]!, words[at + Names.MeasurementHigh]!);
    // Most measurements have one shape, so their columns are added only with a second.
    if (columns.find(table.low, table.high) < 0) {
      if (adds) columns.add(table.low, table.high);
      return false;
    }
    const end = at + Names.Width + words[at + Names.Columns]! * Key.Width;
    for (let key = at + Names.Width; key < end; key += Key.Width) {
      const low = table.low + words[key + Key.Low]! | 0;
      const high = table.high + words[key + Key.High]! + words[key + Key.Kind]! | 0;
      if (columns.find(low, high) >= 0) continue;
      if (!adds) return false;
      columns.add(low, high);
    }
    return true;
  }
}
