import { groupDigits } from "../codec/quote.ts";
import { type Batch, type Context, NO_CONTEXT } from "../input/batch.ts";
import type { Consumer } from "../input/pipeline.ts";
import type { Sharing } from "../input/task.ts";
import type { Input } from "../io/inputs.ts";
import type { Findings } from "../report/finding.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Rule } from "../rules/catalog.ts";
import type { Sighting } from "../verify/schema.ts";
import { Cardinality, type CountingLimits } from "./cardinality.ts";
import { Catalog, MAX_NAMES, type Route } from "./catalog.ts";
import { type Digest, Digester } from "./digest.ts";
import { Hasher } from "./hasher.ts";
import { Hints } from "./hints.ts";
import { placed, SeriesEntry, TagEntry } from "./series.ts";
import { includeSpan } from "./span.ts";
import type { InspectSpec } from "./task.ts";
import { Timeline } from "./timeline.ts";

/**
 * Adds up the digests of the blocks, its own and the workers'. It takes them in the order of the input, so
 * even the estimates, and what is cut off at a limit, do not depend on threads or block size.
 */
export class Inspector implements Consumer, Sharing<Digest> {
  readonly sharing: Sharing<Digest> = this;
  readonly catalog = new Catalog();
  readonly timeline = new Timeline();
  /** The record from which on estimates may be off by more than 2%. */
  roughFrom: Sighting | undefined;
  readonly #cardinality: Cardinality;
  readonly #home: Context;
  readonly #hints = new Hints();
  readonly #spec: InspectSpec;
  readonly #digester: Digester;
  #context: Context = NO_CONTEXT;
  #file = "";

  /** `home` is the database and policy of the points for which the input names none. */
  constructor(limits: CountingLimits, home: Context, findings: Findings) {
    this.#cardinality = new Cardinality(limits);
    this.#home = home;
    this.#spec = { name: "inspect", hints: this.#hints.memory, home };
    this.#digester = new Digester(this.#hints, home, findings);
  }

  begin(input: Input): void {
    this.#enter(NO_CONTEXT);
    this.#file = input.name;
  }

  /** The first points after a CONTEXT line always reach the main thread, so a digest need not name its own. */
  batch(batch: Batch): void {
    if (batch.context !== this.#context) this.#enter(batch.context);
    this.#digester.batch(batch);
  }

  flush(): void {
    this.#add(this.#digester.take(), 0);
  }

  spec(): InspectSpec {
    return this.#spec;
  }

  merge(digest: Digest, _output: Uint8Array, firstLine: number): void {
    this.#add(digest, firstLine - 1);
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
      } names, or 8 MiB of them, so later ones are not listed`,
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
    this.catalog.enter(placed(context, this.#home));
  }

  #add({ groups, series, runs }: Digest, linesBefore: number): void {
    if (groups.length === 0) return;
    const routes = groups.map(({ signature, line, span }) => {
      const route = this.catalog.route(signature, this.#file, linesBefore + line);
      includeSpan(route.totals.span, span);
      for (const field of route.fields) field.points += span.points;
      return route;
    });
    this.#count(series, routes, linesBefore + groups[0]!.line);
    for (let run = 0; run < runs.length; run += 2) this.timeline.add(runs[run]!, runs[run + 1]!);
    this.#hints.bucketSeconds = this.timeline.bucketSeconds;
  }

  #count(words: Int32Array, routes: readonly Route[], firstLine: number): void {
    const [cardinality, hints, hasher] = [this.#cardinality, this.#hints, new Hasher()];
    for (let entry = 0, at = 0; entry < words.length; entry = at) {
      const { totals, tags, fieldSeeds } = routes[words[entry + SeriesEntry.Group]!]!;
      const low = words[entry + SeriesEntry.Low]!;
      const high = words[entry + SeriesEntry.High]!;
      cardinality.add(totals.series, low, high);
      for (let seed = 0; seed < fieldSeeds.length; seed += 2) {
        hasher.start(low ^ fieldSeeds[seed]!, high ^ fieldSeeds[seed + 1]!).seal(0);
        cardinality.add(totals.cloudSeries, hasher.low, hasher.high);
      }
      hints.markCounted(words[entry + SeriesEntry.KeyLow]!, words[entry + SeriesEntry.KeyHigh]!);
      at = entry + SeriesEntry.Width;
      for (let left = words[entry + SeriesEntry.Tags]!; left > 0; left--, at += TagEntry.Width) {
        const counter = tags[words[at + TagEntry.Column]!];
        if (counter) cardinality.add(counter, words[at + TagEntry.Low]!, words[at + TagEntry.High]!);
        hints.markCounted(words[at + TagEntry.Low]!, words[at + TagEntry.High]!);
      }
      if (cardinality.isRough) {
        this.roughFrom ??= { file: this.#file, line: firstLine + words[entry + SeriesEntry.Line]! };
      }
    }
  }
}
