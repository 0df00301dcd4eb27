import { groupDigits } from "../../codec/quote.ts";
import { type Batch, type Context, NO_CONTEXT } from "../../core/batch/batch.ts";
import type { Findings } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/pipeline.ts";
import type { Sharing } from "../../pipeline/worker_job.ts";
import type { Sighting } from "../../core/sighting.ts";
import { Cardinality, type CountingLimits } from "./cardinality.ts";
import { Catalog, FieldUse, MAX_NAME_MEBIBYTES, MAX_NAMES, Table, UNLISTED } from "./catalog.ts";
import { type Digest, Group, Name, type Packing, Run, Series, TagValue, unpack } from "./digest.ts";
import { Digester } from "./digester.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { Hints } from "./hints.ts";
import { floatRows, integerRows } from "../../core/rows.ts";
import { scopeName } from "./scope.ts";
import { includeSpan, Span } from "./span.ts";
import { Timeline } from "./timeline.ts";
import type { InspectSpec } from "./worker_task.ts";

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
  readonly #spec: InspectSpec;
  readonly #digester: Digester;
  readonly #unpacked = floatRows();
  #context: Context = NO_CONTEXT;
  /** For each name of a digest, at its own offset, its node in the catalog. */
  readonly #nodes = integerRows();

  /** `home` is the database and policy of the points for which the input names none. */
  constructor(limits: CountingLimits, home: Context, findings: Findings) {
    this.cardinality = new Cardinality(limits);
    this.catalog = new Catalog(this.cardinality);
    this.#home = home;
    this.#spec = { name: "inspect", hints: this.#hints.memory, home };
    this.#digester = new Digester(this.#hints, home, findings);
  }

  begin(input: Input): void {
    this.#enter(NO_CONTEXT);
    this.catalog.files.push(input.name);
  }

  /** The first points after a CONTEXT line always reach the main thread, so a digest need not name its own. */
  batch(batch: Batch): void {
    if (batch.context !== this.#context) this.#enter(batch.context);
    this.#digester.batch(batch);
  }

  flush(): void {
    this.#add(this.#digester.view(), 0);
    this.#digester.start();
  }

  spec(): InspectSpec {
    return this.#spec;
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

  #add(digest: Digest, linesBefore: number): void {
    const { groups, names, runs } = digest;
    this.#nodes.length = 0;
    this.#nodes.add(names.length);
    for (let group = 0; group < groups.length; group += Group.Width) {
      this.#addGroup(digest, group, linesBefore);
    }
    this.#addSeries(digest, linesBefore);
    for (let run = 0; run < runs.length; run += Run.Width) {
      this.timeline.add(runs[run + Run.Second]!, runs[run + Run.Points]!);
    }
    this.#hints.bucketSeconds = this.timeline.bucketSeconds;
  }

  #addGroup(digest: Digest, group: number, linesBefore: number): void {
    const { catalog } = this;
    const { groups } = digest;
    const nodes = this.#nodes.cells;
    const line = linesBefore + groups[group + Group.Line]!;
    let name = groups[group + Group.Names]! | 0;
    const measurement = nodes[name] = catalog.measurement(digest, name, line);
    includeSpan(catalog.tables.cells, this.#tableOf(measurement), groups, group);
    for (let column = 0; column < groups[group + Group.Columns]!; column++) {
      name += Name.Width;
      const node = nodes[name] = catalog.column(measurement, digest, name, line);
      if (node === 0 || column < groups[group + Group.Tags]!) continue;
      catalog.fields.cells[catalog.names.data(node) + FieldUse.Values]! += groups[group + Span.Points]!;
    }
  }

  #addSeries({ groups, names, series }: Digest, linesBefore: number): void {
    const { cardinality, catalog } = this;
    const [hints, nodes, tables, hasher] = [
      this.#hints,
      this.#nodes.cells,
      catalog.tables.cells,
      new Hasher(),
    ];
    for (let row = 0, next = 0; row < series.length; row = next) {
      const group = series[row + Series.Group]!;
      const measurement = groups[group + Group.Names]! | 0;
      const table = this.#tableOf(nodes[measurement]!);
      const low = series[row + Series.Low]!;
      const high = series[row + Series.High]!;
      cardinality.add(tables[table + Table.Series]! | 0, low, high);
      for (let column = groups[group + Group.Tags]! | 0; column < groups[group + Group.Columns]!; column++) {
        const field = measurement + (column + 1) * Name.Width;
        hasher.start(low ^ names[field + Name.Low]!, high ^ names[field + Name.High]!).seal(0);
        cardinality.add(tables[table + Table.CloudSeries]! | 0, hasher.low, hasher.high);
      }
      hints.markCounted(series[row + Series.KeyLow]!, series[row + Series.KeyHigh]!);
      next = row + Series.Width;
      for (let left = series[row + Series.Tags]!; left > 0; left--, next += TagValue.Width) {
        const tag = nodes[series[next + TagValue.Name]!]!;
        if (tag !== 0) {
          cardinality.add(
            catalog.names.data(tag),
            series[next + TagValue.Low]!,
            series[next + TagValue.High]!,
          );
        }
        hints.markCounted(series[next + TagValue.Low]!, series[next + TagValue.High]!);
      }
      if (cardinality.isRough && !this.roughFrom) {
        const line = linesBefore + groups[group + Group.Line]! + series[row + Series.Line]!;
        this.roughFrom = { file: catalog.files.at(-1)!, line };
      }
    }
  }

  #tableOf(measurement: number): number {
    return measurement === 0 ? UNLISTED : this.catalog.names.data(measurement);
  }
}
