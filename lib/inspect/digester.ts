import { Row } from "../codec/grammar.ts";
import type { Batch, Context } from "../input/batch.ts";
import type { Shape } from "../input/shape.ts";
import type { Task } from "../input/task.ts";
import type { Findings } from "../report/finding.ts";
import { BasicChecks } from "../verify/basic_checks.ts";
import { findRepeatedKey } from "../verify/name_checks.ts";
import { type Digest, Group, Name, Series } from "./digest.ts";
import { Hasher } from "./hasher.ts";
import type { Hints } from "./hints.ts";
import { NameList } from "./name_list.ts";
import { floatRows, integerRows } from "./rows.ts";
import { scopeName } from "./scope.ts";
import { SeriesList } from "./series_list.ts";
import { clearSpan } from "./span.ts";
import { TimeList } from "./time_list.ts";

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

/** Compares two keys of one length, which is 4 or more. */
function areSame(view: DataView, first: number, second: number, length: number): boolean {
  for (let at = length - 4; at > 0; at -= 4) {
    if (view.getInt32(first + at, true) !== view.getInt32(second + at, true)) return false;
  }
  return view.getInt32(first, true) === view.getInt32(second, true);
}

/** Boils records down to a {@link Digest}: the part of inspect's work that any thread can do. */
export class Digester implements Task<Digest> {
  readonly #hints: Hints;
  readonly #home: Context;
  readonly #checks: BasicChecks;
  readonly #hasher = new Hasher();
  readonly #scope = new Hasher();
  readonly #groups = floatRows();
  readonly #names = new NameList();
  readonly #series: SeriesList;
  readonly #times: TimeList;
  readonly #known = integerRows();
  #view: DataView = new DataView(new ArrayBuffer(0));
  #shapes: readonly Shape[] = [];
  #context: Context | undefined;
  #digest = 1;

  constructor(hints: Hints, home: Context, findings: Findings) {
    this.#hints = hints;
    this.#home = home;
    this.#checks = new BasicChecks(findings);
    this.#series = new SeriesList(hints);
    this.#times = new TimeList(this.#checks);
  }

  start(): void {
    this.#digest++;
    this.#groups.length = this.#series.rows.length = this.#times.rows.length = 0;
    this.#names.clear();
  }

  /** The digest so far, as views that hold until the next batch. */
  view(): Digest {
    return {
      groups: this.#groups.view(),
      names: this.#names.rows.view(),
      text: this.#names.text,
      series: this.#series.rows.view(),
      runs: this.#times.rows.view(),
    };
  }

  /** Posting a view would copy all the memory behind it. */
  finish(): Digest {
    const { groups, names, text, series, runs } = this.view();
    return {
      groups: groups.slice(),
      names: names.slice(),
      text: text.slice(),
      series: series.slice(),
      runs: runs.slice(),
    };
  }

  /** Each run of records with one shape and series key is dealt with as a whole. */
  batch(batch: Batch): void {
    this.#prepare(batch);
    const { rows, count } = batch;
    const view = this.#view;
    for (let record = 0, end = 0; record < count; record = end) {
      const shape = rows[record * Row.Width + Row.Shape]!;
      const start = batch.start(record);
      const length = batch.keyEnd(record) - start;
      end = record + 1;
      const known = shape * Known.Width;
      if (this.#known.cells[known + Known.Digest] !== this.#digest && !this.#open(batch, record, known)) {
        continue;
      }
      for (let row = end * Row.Width; end < count && length >= 4; end++, row += Row.Width) {
        const next = rows[row + Row.Start]!;
        if (rows[row + Row.Shape] !== shape || rows[row + Row.KeyEnd]! - next !== length) break;
        if (!areSame(view, start, next, length)) break;
      }
      const { cells } = this.#known;
      const group = cells[known + Known.Group]!;
      const key = this.#hasher.start(cells[known + Known.Low]!, cells[known + Known.High]!).bytes(
        view,
        start,
        start + length,
      );
      if (!this.#hints.isCounted(key.low, key.high)) this.#addSeries(batch, record, group, key);
      this.#times.add(batch, view, record, end, this.#groups.cells, group);
    }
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
    this.#times.prepare(batch, this.#hints.bucketSeconds);
    this.#context = context;
    this.#shapes = shapes;
  }

  /** Starts the group of a record's shape, unless that makes the record a bad one. */
  #open(batch: Batch, record: number, known: number): boolean {
    const shape = batch.shape(record);
    const { cells } = this.#known;
    cells[known + Known.Tags] ||= findRepeatedKey(shape, 0, shape.tagCount) < 0
      ? Tags.Distinct
      : Tags.Repeated;
    if (cells[known + Known.Tags] === Tags.Repeated && this.#checks.refuses(batch, record)) {
      this.#checks.report(batch, record);
      return false;
    }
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
    return true;
  }

  #addSeries(batch: Batch, record: number, group: number, key: Hasher): void {
    const groups = this.#groups.cells;
    const [tags, measurement] = [groups[group + Group.Tags]! | 0, groups[group + Group.Names]! | 0];
    const row = this.#series.add(batch, this.#view, record, tags, this.#names.rows.cells, measurement);
    const { cells } = this.#series.rows;
    cells[row + Series.Group] = group;
    cells[row + Series.Line] = batch.line(record) - groups[group + Group.Line]!;
    cells[row + Series.KeyLow] = key.low;
    cells[row + Series.KeyHigh] = key.high;
  }
}
