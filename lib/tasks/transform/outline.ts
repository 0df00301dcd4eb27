// A plan is learnt for each shape, which costs as much as rewriting a hundred records. Most steps look at only a
// few names, so on an input with very many shapes they are given each record's outline instead: a batch of its
// own, in which every run of neighbouring columns that no step names is one column. Such a column has no key, and
// its value is the run's whole text. A measurement that no step names is left empty, and its span follows the
// record's values. Records of any number of shapes then share a handful of outlines.

import { Byte, compareUtf8, toBytes } from "../../codec/bytes.ts";
import { Kind, Row } from "../../codec/grammar.ts";
import { Batch } from "../../core/batch/batch.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import { NameHasher } from "../../core/hash/name_hasher.ts";
import { pathCounts } from "../../core/path_counts.ts";
import { IntegerRows } from "../../core/rows.ts";
import { Key, Names } from "../../core/simd/layout.ts";
import type { Focus } from "./focus.ts";
import { compareKeys, TagSorter } from "./tag_sorter.ts";

/** The length of a run's key, by which the key starts and ends where the value starts. */
const NO_KEY = -1;

/** Past this many words of outlines, all are forgotten. */
const MAX_WORDS = 1 << 20;

/** In place of a list's traits: its tags are sorted, and are not in the record. */
const IS_REORDERED = 1;

function hashesOf(names: readonly string[]): Int32Array {
  const hasher = new NameHasher();
  return Int32Array.from(names.flatMap((name) => [hasher.nameText(name).low, hasher.high]));
}

function isAmong(hashes: Int32Array, low: number, high: number): boolean {
  for (let i = 0; i < hashes.length; i += 2) if (hashes[i] === low && hashes[i + 1] === high) return true;
  return false;
}

function isPrintableAscii(bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i]! < Byte.Space || bytes[i]! >= Byte.Delete) return false;
  return true;
}

/** Makes the outlines of one batch after another. */
export class Outliner {
  /** The batch whose outlines were made last. */
  source!: Batch;
  #outlines: Batch | undefined;
  readonly #focus: Required<Focus>;
  readonly #measurements: Int32Array;
  readonly #keys: Int32Array;
  /** A bit for the lowest five of each of their hashes. */
  readonly #keyBits: number;
  /** The keys of tags that steps insert, in order. A run is cut wherever one of them may go. */
  readonly #inserted: readonly string[];
  readonly #insertedBytes: readonly Uint8Array[];
  readonly #sorter = new TagSorter();
  readonly #rows = new IntegerRows();
  readonly #values = new IntegerRows();
  /** Beside each start and end in `#values`, the first column of the record that it covers, and the one after. */
  readonly #columns = new IntegerRows();
  /** Each distinct list of {@link Names} stands here once. */
  readonly #lists = new IntegerRows();
  #listsByHash = new HashTable(1);

  constructor(focus: Required<Focus>) {
    this.#focus = focus;
    this.#measurements = hashesOf(focus.measurements);
    this.#keys = hashesOf([...focus.keys, ...focus.insertedTags]);
    this.#keyBits = this.#keys.reduce((bits, word, i) => i % 2 === 0 ? bits | 1 << word : bits, 0);
    this.#inserted = focus.insertedTags.toSorted(compareUtf8);
    this.#insertedBytes = this.#inserted.map(toBytes);
  }

  /** The outlines of the records from `from` to `to`, which keep their numbers. They hold until the next call. */
  outline(batch: Batch, from: number, to: number): Batch {
    if (batch !== this.source || this.#lists.length > MAX_WORDS) {
      this.#outlines = new Batch(batch.origin, batch.dialect, batch.precision);
      this.#listsByHash = new HashTable(1);
      this.#lists.length = 0;
    }
    this.source = batch;
    this.#rows.length = this.#values.length = this.#columns.length = 0;
    this.#rows.add(to * Row.Width);
    this.#rows.cells.set(batch.rows.subarray(from * Row.Width, to * Row.Width), from * Row.Width);
    const lastValue = batch.rows[(to - 1) * Row.Width + Row.Values]! + batch.columnCount(to - 1) * 2;
    const mostValues = lastValue - batch.rows[from * Row.Width + Row.Values]! + (to - from) * 2;
    this.#values.add(mostValues);
    this.#columns.add(mostValues);
    this.#values.length = 0;
    for (let record = from; record < to; record++) this.#add(batch, record);
    pathCounts.outlinedRecords += to - from;
    const outlines = this.#outlines!;
    outlines.count = to;
    outlines.bytes = batch.bytes;
    outlines.context = batch.context;
    outlines.rows = this.#rows.cells;
    outlines.values = this.#values.cells;
    outlines.names = this.#lists.cells;
    return outlines;
  }

  isRun(record: number, column: number): boolean {
    return this.#lists.cells[this.#keyAt(record, column) + Key.Length] === NO_KEY;
  }

  /** The greatest of the inserted tags that belong before a run of tags. */
  insertedBefore(record: number, column: number): string | undefined {
    return this.#inserted[this.#lists.cells[this.#keyAt(record, column) + Key.Low]! - 1];
  }

  isReordered(record: number): boolean {
    return this.#lists.cells[this.#outlines!.namesAt(record) + Names.Traits] === IS_REORDERED;
  }

  /** The first of the record's own columns that a column of its outline covers. */
  firstColumn(record: number, column: number): number {
    return this.#columns.cells[this.#rows.cells[record * Row.Width + Row.Values]! + column * 2]!;
  }

  endColumn(record: number, column: number): number {
    return this.#columns.cells[this.#rows.cells[record * Row.Width + Row.Values]! + column * 2 + 1]!;
  }

  #keyAt(record: number, column: number): number {
    return this.#outlines!.namesAt(record) + Names.Width + column * Key.Width;
  }

  /** Writes the record's list after the others, and takes it back if it is there already. */
  #add(batch: Batch, record: number): void {
    const { names, values: spans, rows } = batch;
    const at = rows[record * Row.Width + Row.Names]!;
    const firstSpan = rows[record * Row.Width + Row.Values]!;
    const tagCount = names[at + Names.Tags]!;
    const columnCount = names[at + Names.Columns]!;
    const list = this.#lists.add(Names.Width + columnCount * Key.Width);
    const firstValue = this.#values.length;
    const lists = this.#lists.cells;
    const values = this.#values.cells;
    const columns = this.#columns.cells;
    const keepsAll = this.#focus.readsText && !this.#hasPlainNames(batch, record);
    const keepsTags = keepsAll || this.#focus.tagOrder !== "ignored";
    const order = this.#focus.tagOrder === "sorted" ? this.#sorter.reorder(batch, record) : undefined;
    const isNamed = keepsAll ||
      isAmong(this.#measurements, names[at + Names.MeasurementLow]!, names[at + Names.MeasurementHigh]!);
    let low = order ? IS_REORDERED : 0;
    let high = 0;
    let key = list + Names.Width;
    let value = firstValue;
    let tags = 0;
    const keyBits = this.#keyBits;
    /** How many inserted tags belong before the open run, or -1 if none is open. */
    let runRank = -1;
    for (let i = 0; i < columnCount; i++) {
      // Most columns only lengthen the open run.
      const plainEnd = runRank < 0 || i === tagCount
        ? i
        : i > tagCount
        ? columnCount
        : this.#inserted.length > 0
        ? i
        : tagCount;
      const before = i;
      while (i < plainEnd && (keyBits >>> names[at + Names.Width + i * Key.Width + Key.Low]! & 1) === 0) i++;
      if (i > before) {
        values[value - 1] = spans[firstSpan + i * 2 - 1]!;
        columns[value - 1] = i;
        if (i === columnCount) break;
      }
      const isTag = i < tagCount;
      const column = order && isTag ? order[i]! : i;
      const own = at + Names.Width + column * Key.Width;
      const span = firstSpan + column * 2;
      const keyLength = names[own + Key.Length]!;
      const isKept = (isTag ? keepsTags : keepsAll) ||
        isAmong(this.#keys, names[own + Key.Low]!, names[own + Key.High]!);
      const rank = isKept
        ? -1
        : isTag && this.#inserted.length > 0
        ? this.#rank(batch, spans[span]! - 1 - keyLength, keyLength)
        : 0;
      if (isKept || rank > runRank || i === tagCount) {
        runRank = rank;
        const keyLow = lists[key + Key.Low] = isKept ? names[own + Key.Low]! : rank;
        const keyHigh = lists[key + Key.High] = isKept ? names[own + Key.High]! : 0;
        const kind = lists[key + Key.Kind] = isKept || isTag ? names[own + Key.Kind]! : Kind.String;
        const length = lists[key + Key.Length] = isKept ? keyLength : NO_KEY;
        low = Math.imul((low << 5 | low >>> 27) ^ keyLow, 0x9e3779b1 | 0) + kind + 1 | 0;
        high = Math.imul((high << 5 | high >>> 27) ^ keyHigh ^ low, 0x85ebca77 | 0) + length | 0;
        values[value] = isKept ? spans[span]! : spans[span]! - 1 - keyLength;
        columns[value] = column;
        key += Key.Width;
        value += 2;
        if (isTag) tags++;
      }
      values[value - 1] = spans[span + 1]!;
      columns[value - 1] = column + 1;
    }
    values[value] = batch.start(record);
    values[value + 1] = batch.start(record) + names[at + Names.MeasurementLength]!;
    this.#values.length = value + 2;
    lists[list + Names.MeasurementLow] = isNamed ? names[at + Names.MeasurementLow]! : 0;
    lists[list + Names.MeasurementHigh] = isNamed ? names[at + Names.MeasurementHigh]! : 0;
    lists[list + Names.MeasurementLength] = isNamed ? names[at + Names.MeasurementLength]! : 0;
    lists[list + Names.KeysLow] = low;
    lists[list + Names.KeysHigh] = high + lists[list + Names.MeasurementLength]! | 0;
    lists[list + Names.Tags] = tags;
    lists[list + Names.Columns] = (value - firstValue) >> 1;
    lists[list + Names.Traits] = order ? IS_REORDERED : 0;
    lists[list + Names.Shape] = 0;
    this.#rows.cells[record * Row.Width + Row.Values] = firstValue;
    this.#rows.cells[record * Row.Width + Row.Names] = this.#intern(list, key);
  }

  #intern(list: number, end: number): number {
    const lists = this.#lists.cells;
    const slot = this.#listsByHash.add(
      lists[list + Names.KeysLow]! ^ lists[list + Names.MeasurementLow]!,
      lists[list + Names.KeysHigh]! ^ lists[list + Names.MeasurementHigh]!,
    );
    const found = (this.#listsByHash.words[slot + PAYLOAD] ||= list + 1) - 1;
    this.#lists.length = found === list ? end : list;
    return found;
  }

  #rank({ bytes, dialect }: Batch, start: number, length: number): number {
    const inserted = this.#insertedBytes;
    let rank = 0;
    while (
      rank < inserted.length && compareKeys(bytes, start, start + length, dialect.tagKey, inserted[rank]!) > 0
    ) rank++;
    return rank;
  }

  #hasPlainNames(batch: Batch, record: number): boolean {
    if (!isPrintableAscii(batch.bytes, batch.start(record), batch.keyEnd(record))) return false;
    for (let field = batch.tagCount(record); field < batch.columnCount(record); field++) {
      if (!isPrintableAscii(batch.bytes, batch.keyStart(record, field), batch.valueStart(record, field))) {
        return false;
      }
    }
    return true;
  }
}
