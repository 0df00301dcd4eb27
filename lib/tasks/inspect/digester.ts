import { Row } from "../../codec/grammar.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Findings } from "../../core/report/finding.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { findRepeatedKey } from "../checks/name_checks.ts";
import { hasUsualTime, usualDigits } from "../checks/precision.ts";
import { type Digest, Group, Name, Run, Series } from "./digest.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import type { Hints } from "./hints.ts";
import { NameList } from "./name_list.ts";
import { floatRows, integerRows } from "../../core/rows.ts";
import { scopeName } from "./scope.ts";
import { SeriesList } from "./series_list.ts";
import { clearSpan, includeTime, Span } from "./span.ts";
import { Tally, type TallyListener } from "./tally.ts";

/** What is kept for each of the batches' shapes. */
const enum Known {
  /** The number of the digest for which the next cells hold. */
  Digest,
  Group,
  /** The hash of all its names. */
  Low,
  High,
  /** 0 until it has been looked at. */
  Tags,
  Width,
}

const enum Tags {
  Distinct = 1,
  Repeated,
}

/** A smaller batch is not worth copying to the tally. */
const TALLY_FROM = 32;

function shapeOf(batch: Batch, record: number): number {
  return batch.rows[record * Row.Width + Row.Shape]!;
}

/** Boils records down to a {@link Digest}: the part of inspect's work that any thread can do. */
export class Digester implements TallyListener {
  readonly #hints: Hints;
  readonly #home: Context;
  readonly #checks: BasicChecks;
  readonly #hasher = new Hasher();
  readonly #scope = new Hasher();
  readonly #groups = floatRows();
  readonly #names = new NameList();
  readonly #series: SeriesList;
  readonly #runs = floatRows();
  readonly #known = integerRows();
  #view: DataView = new DataView(new ArrayBuffer(0));
  #shapes: readonly Shape[] = [];
  #context: Context | undefined;
  #tally: Tally | undefined;
  #digest = 1;
  #digits = 0;
  #bucketSeconds = 1;

  constructor(hints: Hints, home: Context, findings: Findings) {
    this.#hints = hints;
    this.#home = home;
    this.#checks = new BasicChecks(findings);
    this.#series = new SeriesList(hints);
  }

  start(): void {
    this.#digest++;
    this.#groups.length = this.#series.rows.length = this.#runs.length = 0;
    this.#names.clear();
  }

  /** The digest so far, as views that hold until the next batch. */
  view(): Digest {
    return {
      groups: this.#groups.view(),
      names: this.#names.rows.view(),
      text: this.#names.text,
      series: this.#series.rows.view(),
      runs: this.#runs.view(),
    };
  }

  batch(batch: Batch): void {
    this.#prepare(batch);
    const tally = batch.count < TALLY_FROM ? undefined : this.#tally ??= new Tally(this);
    tally?.load(batch, this.#bucketSeconds);
    for (let record = 0; record < batch.count; record = tally?.take(batch, record + 1) ?? record + 1) {
      this.#add(batch, record, tally);
    }
    tally?.addTo(this.#groups.cells);
  }

  run(second: number, points: number): void {
    const runs = this.#runs;
    const start = Math.floor(second / this.#bucketSeconds) * this.#bucketSeconds;
    let run = runs.length - Run.Width;
    if (run < 0 || runs.cells[run + Run.Second] !== start) {
      run = runs.add(Run.Width);
      runs.cells[run + Run.Second] = start;
      runs.cells[run + Run.Points] = 0;
    }
    runs.cells[run + Run.Points]! += points;
  }

  series(batch: Batch, record: number, low: number, high: number): boolean {
    if (this.#hints.isCounted(low, high)) return true;
    const group = this.#known.cells[shapeOf(batch, record) * Known.Width + Known.Group]!;
    const groups = this.#groups.cells;
    const tags = groups[group + Group.Tags]! | 0;
    const measurement = groups[group + Group.Names]! | 0;
    const row = this.#series.add(batch, this.#view, record, tags, this.#names.rows.cells, measurement);
    const { cells } = this.#series.rows;
    cells[row + Series.Group] = group;
    cells[row + Series.Line] = batch.line(record) - groups[group + Group.Line]!;
    cells[row + Series.KeyLow] = low;
    cells[row + Series.KeyHigh] = high;
    return false;
  }

  /** Takes any record, and opens its shape for the tally. */
  #add(batch: Batch, record: number, tally: Tally | undefined): void {
    const { cells } = this.#known;
    const known = shapeOf(batch, record) * Known.Width;
    const shape = batch.shape(record);
    cells[known + Known.Tags] ||= findRepeatedKey(shape, 0, shape.tagCount) < 0
      ? Tags.Distinct
      : Tags.Repeated;
    const isSuspect = cells[known + Known.Tags] === Tags.Repeated ||
      !hasUsualTime(batch, record, this.#digits);
    if (isSuspect && this.#checks.refuses(batch, record)) return this.#checks.report(batch, record);
    if (cells[known + Known.Digest] !== this.#digest) this.#open(batch, record, known);
    const group = cells[known + Known.Group]!;
    const groups = this.#groups.cells;
    groups[group + Span.Points]!++;
    groups[group + Span.Bytes]! += batch.end(record) - batch.start(record) + 1;
    if (batch.hasTime(record)) {
      const second = batch.seconds(record);
      includeTime(groups, group, second, batch.nanoseconds(record));
      this.run(second, 1);
    } else groups[group + Span.Untimed]!++;
    const key = this.#hasher.start(cells[known + Known.Low]!, cells[known + Known.High]!);
    tally?.open(shapeOf(batch, record), key.low, key.high, group);
    key.bytes(this.#view, batch.start(record), batch.keyEnd(record));
    this.series(batch, record, key.low, key.high);
  }

  #prepare(batch: Batch): void {
    const { bytes, shapes, context } = batch;
    const known = this.#known;
    if (bytes.buffer !== this.#view.buffer) this.#view = new DataView(bytes.buffer, bytes.byteOffset);
    if (context !== this.#context) this.#scope.start(0, 0).text(scopeName(context, this.#home));
    if (shapes !== this.#shapes) {
      known.view().fill(0);
      known.length = 0;
    }
    known.add(shapes.length * Known.Width - known.length);
    this.#digits = usualDigits(batch.precision);
    this.#bucketSeconds = this.#hints.bucketSeconds;
    this.#context = context;
    this.#shapes = shapes;
  }

  /** Starts the group of a record's shape. */
  #open(batch: Batch, record: number, known: number): void {
    const shape = batch.shape(record);
    const { cells } = this.#known;
    const group = this.#groups.add(Group.Width);
    const groups = this.#groups.cells;
    clearSpan(groups, group);
    groups[group + Group.Line] = batch.line(record);
    groups[group + Group.Tags] = shape.tagCount;
    groups[group + Group.Columns] = shape.columnCount;
    const first = groups[group + Group.Names] = this.#names.add(shape, batch.dialect, this.#scope);
    const { cells: names, length } = this.#names.rows;
    const hasher = this.#hasher.start(0, 0);
    for (let name = first; name < length; name += Name.Width) {
      hasher.pair(names[name + Name.Low]!, names[name + Name.High]!);
    }
    cells[known + Known.Digest] = this.#digest;
    cells[known + Known.Group] = group;
    cells[known + Known.Low] = hasher.low;
    cells[known + Known.High] = hasher.high;
  }
}
