import type { Batch, Context } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { SeriesHasher } from "../../core/batch/series_hasher.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import type { Findings } from "../../core/report/finding.ts";
import { Declined } from "../../pipeline/worker_job.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { type Catalog, Table, UNLISTED } from "./catalog.ts";
import { DigestBuilder } from "./digest_builder.ts";
import type { Hints } from "./hints.ts";
import { scopeName } from "./scope.ts";
import { includeTime, Span } from "./span.ts";
import { Tally, type TallyListener } from "./tally.ts";

/** A smaller batch is not worth compiling the tally for. */
const TALLY_FROM = 32;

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
    const tally = batch.count < TALLY_FROM ? undefined : this.#tally ??= new Tally(this);
    tally?.begin(batch, this.#scope);
    for (let record = 0; (record = tally?.take(batch, record) ?? record) < batch.count; record++) {
      this.#add(batch, record);
    }
  }

  points(batch: Batch, record: number, points: number, mayHaveNewTags: boolean): number {
    const names = this.#enter(batch, record);
    for (let column = mayHaveNewTags ? 0 : names.tagCount; column < names.columnCount; column++) {
      const data = this.#columnData(column);
      if (data >= 0 && column >= names.tagCount) this.digest.addValues(data, points);
    }
    return this.digest.spanOf(this.#table);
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
    if (this.#hints.isCounted(low, high)) return true;
    const isTag = column >= 0 && column < names.tagCount;
    const counter = isTag
      ? this.#columnData(column)
      : ~(this.#table + (column < 0 ? Table.Series : Table.CloudSeries));
    if (isTag && counter < 0) return true;
    this.digest.addItem(counter, low, high, batch.line(record) - this.lineBefore);
    return false;
  }

  /** Takes any record, as the tally takes the usual ones. */
  #add(batch: Batch, record: number): void {
    if (this.#checks.refuses(batch, record)) return this.#checks.report(batch, record);
    const span = this.points(batch, record, 1, true);
    const { cells } = this.digest.tables;
    cells[span + Span.Points]!++;
    cells[span + Span.Bytes]! += batch.end(record) - batch.start(record) + 1;
    if (batch.hasTime(record)) {
      const second = batch.seconds(record);
      includeTime(cells, span, second, batch.nanoseconds(record));
      this.digest.addRun(second, 1);
    } else cells[span + Span.Untimed]!++;
    const names = this.#names;
    const table = this.#tableHash;
    const hasher = this.#hasher.start(0, 0);
    for (let column = 0; column < names.tagCount; column++) {
      const { low, high } = this.#series.tag(names, column, table);
      hasher.start(hasher.low + low | 0, hasher.high + high | 0);
      this.item(batch, record, column, low, high, true);
    }
    hasher.pair(table.low, table.high);
    const { low, high } = hasher;
    this.item(batch, record, -1, low, high, true);
    for (let column = names.tagCount; column < names.columnCount; column++) {
      hasher.start(low, high).pair(names.low(column), names.high(column));
      this.item(batch, record, column, hasher.low, hasher.high, true);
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
