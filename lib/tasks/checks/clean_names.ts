import { Row } from "../../codec/grammar.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { HashCache, isInBucket } from "../../core/hash/hash_cache.ts";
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
  /** While lists pass by their columns, most are new, and a search for the whole list would only miss. */
  #triesColumnsFirst = false;

  /** `scope` follows the database and policy. `traits` are those that can have a finding. */
  constructor(scope: Hasher, traits: number, checksColumns: boolean) {
    this.#scope = scope;
    this.#traits = traits;
    this.#checksColumns = checksColumns;
  }

  /** See `HashTable.prefetch`. */
  prefetch({ rows, names, count }: Batch): void {
    if (!this.#checksColumns || this.#triesColumnsFirst) return;
    const { words: slots, mask } = this.#shapes;
    const scope = this.#scope.low | 0;
    let sum = 0;
    for (let row = Row.Names, end = Math.imul(count, Row.Width); row < end; row = row + Row.Width | 0) {
      const at = rows[row]!;
      sum |= slots[((names[at + Names.MeasurementLow]! ^ names[at + Names.KeysLow]! ^ scope) & mask) << 1]!;
    }
    this.prefetched = sum;
  }

  has(words: Int32Array, at: number): boolean {
    if ((words[at + Names.Traits]! & this.#traits) !== 0) return this.hasShape(words, at);
    if (!this.#checksColumns) return true;
    if (!this.#triesColumnsFirst && this.hasShape(words, at)) return true;
    const triedShape = !this.#triesColumnsFirst;
    const hasColumns = this.#hasColumns(words, at);
    // A template is a shape that keeps coming, and one search for it is quicker than one for each column.
    this.#triesColumnsFirst = hasColumns && at < Area.Templates / 4;
    return hasColumns || (!triedShape && this.hasShape(words, at));
  }

  hasShape(words: Int32Array, at: number): boolean {
    const { words: slots, mask } = this.#shapes;
    const scope = this.#scope;
    const low = words[at + Names.MeasurementLow]! ^ words[at + Names.KeysLow]! ^ scope.low;
    const high = words[at + Names.MeasurementHigh]! ^ words[at + Names.KeysHigh]! ^ scope.high;
    return isInBucket(slots, low & mask, low, high);
  }

  /** `isLearnt` says that the schema holds the columns, so that they also pass in other company. */
  add(words: Int32Array, at: number, isLearnt: boolean): void {
    this.#shapes.add(
      words[at + Names.MeasurementLow]! ^ words[at + Names.KeysLow]! ^ this.#scope.low,
      words[at + Names.MeasurementHigh]! ^ words[at + Names.KeysHigh]! ^ this.#scope.high,
    );
    if (isLearnt) this.#addColumns(words, at);
  }

  #tableOf(words: Int32Array, at: number): Hasher {
    const table = this.#table.start(this.#scope.low, this.#scope.high);
    table.pair(words[at + Names.MeasurementLow]!, words[at + Names.MeasurementHigh]!);
    return table;
  }

  #hasColumns(words: Int32Array, at: number): boolean {
    const { words: slots, mask } = this.#columns;
    const table = this.#tableOf(words, at);
    const tableLow = table.low | 0;
    const tableHigh = table.high | 0;
    const end = at + Names.Width + Math.imul(words[at + Names.Columns]!, Key.Width) | 0;
    for (let key = at + Names.Width | 0; key < end; key = key + Key.Width | 0) {
      const low = tableLow + words[key + Key.Low]! | 0;
      const high = (tableHigh + words[key + Key.High]! | 0) + words[key + Key.Kind]! | 0;
      // The columns are few as a rule, and so each is the first of its bucket.
      const slot = (low & mask) << 1;
      if (slots[slot] === low && slots[slot + 1] === high) continue;
      if (!isInBucket(slots, low & mask, low, high)) return false;
    }
    return true;
  }

  #addColumns(words: Int32Array, at: number): void {
    const columns = this.#columns;
    const table = this.#tableOf(words, at);
    // Most measurements have one shape, so their columns are added only with a second.
    if (columns.find(table.low, table.high) < 0) return void columns.add(table.low, table.high);
    const end = at + Names.Width + words[at + Names.Columns]! * Key.Width;
    for (let key = at + Names.Width; key < end; key += Key.Width) {
      const low = table.low + words[key + Key.Low]! | 0;
      const high = table.high + words[key + Key.High]! + words[key + Key.Kind]! | 0;
      if (columns.find(low, high) < 0) columns.add(low, high);
    }
  }
}
