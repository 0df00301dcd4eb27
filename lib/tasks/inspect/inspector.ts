import { groupDigits } from "../../codec/quote.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import type { Findings } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import type { Sharing } from "../../pipeline/worker_job.ts";
import type { Sighting } from "../../core/sighting.ts";
import { Cardinality, type CountingLimits } from "./cardinality.ts";
import { Catalog, FieldUse, MAX_NAME_MEBIBYTES, Table } from "./catalog.ts";
import { type Digest, FieldPart, Item, type Packing, Run, TablePart, unpack } from "./digest.ts";
import { Digester } from "./digester.ts";
import { Hints, MAX_NAMES } from "./hints.ts";
import { floatRows } from "../../core/rows.ts";
import { scopeName } from "./scope.ts";
import { includeSpan } from "./span.ts";
import { Timeline } from "./timeline.ts";
import type { InspectSpec } from "./worker_task.ts";

/** In a short run, marking items as counted would only touch new pages of memory. */
const UNMARKED_ITEMS = 500;

/**
 * Items that keep coming are too many for the marks to hold, and each search is then a miss of the processor's
 * cache. So only the first of each cycle are marked, in case the input has changed.
 */
const MARKED_ITEMS = 1 << 20;
const MARKING_CYCLE = 1 << 24;

/**
 * Adds up the digests of the blocks, its own and the workers'. It takes them in the order of the input, so
 * even the estimates, and what is cut off at a limit, do not depend on threads or block size.
 */
export class Inspector implements Consumer, Sharing<Packing> {
  readonly sharing: Sharing<Packing> = this;
  readonly cardinality: Cardinality;
  readonly catalog: Catalog;
  readonly timeline = new Timeline();
  /** The record from which on estimates may be off by more than 2%. */
  roughFrom: Sighting | undefined;
  readonly #home: Context;
  readonly #hints = new Hints();
  #spec: InspectSpec | undefined;
  readonly #digester: Digester;
  readonly #unpacked = floatRows();
  #context: Context = NO_CONTEXT;
  #items = 0;
  #isFlushed = true;

  /** `home` is the database and policy of the points for which the input names none. */
  constructor(limits: CountingLimits, home: Context, findings: Findings) {
    this.cardinality = new Cardinality(limits);
    this.catalog = new Catalog(this.cardinality, this.#hints);
    this.#home = home;
    this.#digester = new Digester(this.#hints, home, findings, this.catalog);
  }

  begin(input: Input): void {
    this.#enter(NO_CONTEXT);
    this.catalog.files.push(input.name);
  }

  batch(batch: Batch): void {
    if (batch.context !== this.#context) this.#enter(batch.context);
    if (this.#isFlushed) this.#digester.lineBefore = batch.line(0) - 1;
    this.#isFlushed = false;
    this.#digester.batch(batch);
  }

  flush(): void {
    const { digest, lineBefore } = this.#digester;
    this.#add(digest.view(), lineBefore);
    digest.clear();
    this.#isFlushed = true;
  }

  spec(): InspectSpec {
    return this.#spec ??= { name: "inspect", hints: this.#hints.share(), home: this.#home };
  }

  merge(packing: Packing, output: Uint8Array, firstLine: number): void {
    this.#add(unpack(packing, output, this.#unpacked), firstLine - 1);
  }

  /** Call it after the last input. It warns of the limits that were reached. */
  end(reporter: Reporter): void {
    // An input can break off in the middle of a block.
    this.flush();
    const warn = (rule: Rule, first: Sighting | undefined, message: string, help: string): void => {
      if (!first) return;
      reporter.file = first.file;
      reporter.warn(rule, () => ({ line: first.line, column: 1, message, help }));
    };
    warn(
      "too-many-names",
      this.catalog.overflow,
      `the input has more than ${
        groupDigits(MAX_NAMES)
      } names, or ${MAX_NAME_MEBIBYTES} MiB of them, so later ones are not listed`,
      "the totals still count every point; inspect the input in parts to see all names",
    );
    warn(
      "rough-estimate",
      this.roughFrom,
      "there are so many series and tag values, in so many measurements and tags, that some estimates may be off by more than 2%",
      "pass --exact to count them",
    );
    reporter.flush();
  }

  #enter(context: Context): void {
    this.flush();
    this.#context = context;
    this.catalog.enter(scopeName(context, this.#home));
  }

  #add({ tables, runs, fields, items }: Digest, lineBefore: number): void {
    const { catalog } = this;
    const spans = catalog.tables.cells;
    let sum = 0;
    for (let part = 0; part < tables.length; part += TablePart.Width) {
      const table = tables[part + TablePart.Table]! | 0;
      sum += spans[table]! + spans[table + Table.Node]!;
    }
    this.#hints.prefetched = sum;
    for (let part = 0; part < tables.length; part += TablePart.Width) {
      includeSpan(spans, tables[part + TablePart.Table]! | 0, tables, part);
    }
    const uses = catalog.fields.cells;
    for (let part = 0; part < fields.length; part += FieldPart.Width) {
      uses[fields[part + FieldPart.Use]! + FieldUse.Values]! += fields[part + FieldPart.Values]!;
    }
    this.#count(items, lineBefore);
    for (let run = 0; run < runs.length; run += Run.Width) {
      this.timeline.add(runs[run + Run.Second]!, runs[run + Run.Points]!);
    }
    this.#hints.bucketSeconds = this.timeline.bucketSeconds;
  }

  #count(items: Int32Array, lineBefore: number): void {
    const { cardinality, catalog } = this;
    const hints = this.#hints;
    const { cells } = catalog.tables;
    this.#items += items.length / Item.Width;
    const marks = hints.isMarking = this.#items > UNMARKED_ITEMS &&
      this.#items % MARKING_CYCLE < MARKED_ITEMS;
    let sum = 0;
    for (let item = 0; marks && item < items.length; item += Item.Width) {
      const counter = items[item + Item.Counter]!;
      const low = items[item + Item.Low]!;
      sum |= hints.prefetchCounted(low) |
        cardinality.prefetch(counter < 0 ? cells[~counter]! | 0 : counter, low, items[item + Item.High]!);
    }
    hints.prefetched = sum;
    for (let item = 0; item < items.length; item += Item.Width) {
      const counter = items[item + Item.Counter]!;
      const low = items[item + Item.Low]!;
      const high = items[item + Item.High]!;
      if (marks && !hints.markCounted(low, high)) continue;
      cardinality.add(counter < 0 ? cells[~counter]! | 0 : counter, low, high);
      if (this.roughFrom === undefined && cardinality.isRough) {
        this.roughFrom = { file: catalog.files.at(-1)!, line: lineBefore + items[item + Item.Line]! };
      }
    }
  }
}
