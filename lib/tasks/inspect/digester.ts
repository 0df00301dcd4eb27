import type { Batch, Context } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { SeriesHasher } from "../../core/batch/series_hasher.ts";
import { HashCache } from "../../core/hash/hash_cache.ts";
import { PAYLOAD } from "../../core/hash/hash_table.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import type { Findings } from "../../core/report/finding.ts";
import { Key, Names } from "../../core/simd/layout.ts";
import { Declined } from "../../pipeline/worker_job.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { type Catalog, FieldUse, Table, UNLISTED } from "./catalog.ts";
import { DigestBuilder } from "./digest_builder.ts";
import type { Hints } from "./hints.ts";
import { scopeName } from "./scope.ts";
import { includeTime, Span } from "./span.ts";
import { Tally, type TallyListener } from "./tally.ts";

/** A batch of fewer bytes is not worth compiling the tally for. */
const TALLY_FROM = 4096;

/** 1 MB. The catalog's own table is too large for the processor's cache, and takes a search for each name. */
const KEPT_SHAPES = 1 << 16;

/** What is kept for a shape whose fields' uses follow one another in the catalog. */
const enum Kept {
  Table = 2,
  FirstUse,
  Width,
}

/** Boils records down to a digest: the part of inspect's work that any thread can do. */
export class Digester implements TallyListener {
  readonly digest: DigestBuilder = new DigestBuilder();
  /** The line from which those of items are counted. */
  lineBefore = 0;
  readonly #hints: Hints;
  readonly #home: Context;
  readonly #checks: BasicChecks;
  readonly #catalog: Catalog | undefined;
  readonly #names = new RecordNames();
  readonly #series = new SeriesHasher();
  readonly #scope = new Hasher();
  readonly #hasher = new Hasher();
  readonly #shapes = new HashCache(KEPT_SHAPES, Kept.Width - PAYLOAD);
  #lastMeasurement = 0;
  #context: Context | undefined;
  #tally: Tally | undefined;
  #isCatalogFull = false;
  /** The hash of the measurement of the record at hand, and where its table starts. */
  #tableHash = new Hasher();
  #table = 0;

  /** A worker has no catalog, and declines a block with a name that would be added to it. */
  constructor(hints: Hints, home: Context, findings: Findings, catalog?: Catalog) {
    this.#hints = hints;
    this.#home = home;
    this.#checks = new BasicChecks(findings);
    this.#catalog = catalog;
  }

  batch(batch: Batch): void {
    if (batch.context !== this.#context) this.#scope.start(0, 0).text(scopeName(batch.context, this.#home));
    this.#context = batch.context;
    this.#isCatalogFull = this.#hints.isCatalogFull;
    this.digest.bucketSeconds = this.#hints.bucketSeconds;
    if (!batch.hasTemplate(batch.count - 1)) this.#prefetchShapes(batch);
    const isSmall = batch.end(batch.count - 1) - batch.start(0) < TALLY_FROM;
    const tally = isSmall || !batch.machine ? undefined : this.#tally ??= new Tally(this, this.#hints);
    tally?.begin(batch, this.#scope);
    for (let record = 0; (record = tally?.take(batch, record) ?? record) < batch.count; record++) {
      this.#add(batch, record);
    }
  }

  points(batch: Batch, record: number, points: number, mayHaveNewTags: boolean): number {
    const { digest } = this;
    const words = batch.names;
    const at = batch.namesAt(record);
    const isNewTable = words[at + Names.MeasurementLow] !== this.#lastMeasurement;
    this.#lastMeasurement = words[at + Names.MeasurementLow]!;
    const shapeLow = words[at + Names.MeasurementLow]! ^ words[at + Names.KeysLow]! ^ this.#scope.low;
    const shapeHigh = words[at + Names.MeasurementHigh]! ^ words[at + Names.KeysHigh]! ^ this.#scope.high;
    const kept = isNewTable ? this.#shapes.find(shapeLow, shapeHigh) : -1;
    const fields = words[at + Names.Columns]! - words[at + Names.Tags]!;
    if (kept >= 0) {
      const firstUse = this.#shapes.words[kept + Kept.FirstUse]!;
      for (let field = 0; field < fields; field++) digest.addUse(firstUse + field * FieldUse.Width, points);
      return digest.spanOf(this.#shapes.words[kept + Kept.Table]!);
    }
    const names = this.#enter(batch, record);
    for (let column = 0; mayHaveNewTags && column < names.tagCount; column++) this.#columnData(column);
    const firstUse = this.#countFields(words, at, points);
    if (isNewTable && firstUse >= 0) {
      const slot = this.#shapes.add(shapeLow, shapeHigh);
      this.#shapes.words[slot + Kept.Table] = this.#table;
      this.#shapes.words[slot + Kept.FirstUse] = firstUse;
    }
    return digest.spanOf(this.#table);
  }

  item(
    batch: Batch,
    record: number,
    column: number,
    low: number,
    high: number,
    isSameRecord: boolean,
  ): boolean {
    const names = isSameRecord ? this.#names : this.#enter(batch, record);
    const isTag = column >= 0 && column < names.tagCount;
    const counter = isTag
      ? this.#columnData(column)
      : ~(this.#table + (column < 0 ? Table.Series : Table.CloudSeries));
    if (isTag && counter < 0) return false;
    this.digest.addItem(counter, low, high, batch.line(record) - this.lineBefore);
    return true;
  }

  /** Returns the use of the first field if it had to look all up and they follow one another, or else -1. */
  #countFields(words: Int32Array, at: number, points: number): number {
    const { digest } = this;
    const { tagCount, columnCount } = this.#names;
    const table = this.#tableHash;
    let firstUse = -1;
    let key = at + Names.Width + tagCount * Key.Width;
    for (let field = 0; field < columnCount - tagCount; field++, key += Key.Width) {
      const low = table.low + words[key + Key.Low]! | 0;
      const high = table.high + words[key + Key.High]! + words[key + Key.Kind]! | 0;
      const isCounted = digest.addValues(low, high, points);
      const use = isCounted ? -1 : this.#columnData(tagCount + field);
      if (use >= 0) digest.addField(use, low, high, points);
      if (field === 0) firstUse = use;
      else if (firstUse >= 0 && use !== firstUse + field * FieldUse.Width) firstUse = -1;
    }
    return firstUse;
  }

  /** See `HashTable.prefetch`. */
  #prefetchShapes(batch: Batch): void {
    const { names: words, count } = batch;
    let sum = 0;
    for (let record = 0, last = 0; record < count; record++) {
      const at = batch.namesAt(record);
      if (words[at + Names.MeasurementLow] === last) continue;
      last = words[at + Names.MeasurementLow]!;
      sum |= this.#shapes.prefetch(last ^ words[at + Names.KeysLow]! ^ this.#scope.low);
    }
    this.#hints.prefetched = sum;
  }

  /** Takes any record, as the tally takes the usual ones. */
  #add(batch: Batch, record: number): void {
    if (this.#checks.refuses(batch, record)) return this.#checks.report(batch, record);
    const span = this.points(batch, record, 1, true);
    const names = this.#enter(batch, record);
    const { cells } = this.digest.tables;
    cells[span + Span.Points]!++;
    cells[span + Span.Bytes]! += batch.end(record) - batch.start(record) + 1;
    if (batch.hasTime(record)) {
      const second = batch.seconds(record);
      includeTime(cells, span, second, batch.nanoseconds(record));
      this.digest.addRun(second, 1);
    } else cells[span + Span.Untimed]!++;
    const table = this.#tableHash;
    const hasher = this.#hasher.start(0, 0);
    for (let column = 0; column < names.tagCount; column++) {
      const { low, high } = this.#series.tag(names, column, table);
      hasher.start(hasher.low + low | 0, hasher.high + high | 0);
      this.#addItem(column, low, high);
    }
    hasher.pair(table.low, table.high);
    const { low, high } = hasher;
    this.#addItem(-1, low, high);
    for (let column = names.tagCount; column < names.columnCount; column++) {
      hasher.start(low, high).pair(names.low(column), names.high(column));
      this.#addItem(column, hasher.low, hasher.high);
    }
  }

  #addItem(column: number, low: number, high: number): void {
    if (!this.#hints.isMarking || !this.#hints.isCounted(low, high)) {
      this.item(this.#names.batch, this.#names.record, column, low, high, true);
    }
  }

  #enter(batch: Batch, record: number): RecordNames {
    const names = this.#names.pointAt(batch, record);
    const { low, high } = this.#tableHash = this.#series.table(names, this.#scope);
    const table = this.#hints.dataOf(low, high);
    this.#table = table >= 0
      ? table
      : this.#isCatalogFull
      ? UNLISTED
      : this.#own().addMeasurement(names, low, high);
    return names;
  }

  /** A tag's counter, or a field's use, or -1 if there is no room for it. */
  #columnData(column: number): number {
    const names = this.#names;
    const low = this.#tableHash.low + names.low(column) | 0;
    const high = this.#tableHash.high + names.high(column) + names.kind(column) | 0;
    const data = this.#hints.dataOf(low, high);
    return data >= 0 || this.#isCatalogFull
      ? data
      : this.#own().addColumn(this.#table, names, column, low, high);
  }

  #own(): Catalog {
    if (!this.#catalog) throw new Declined();
    return this.#catalog;
  }
}
