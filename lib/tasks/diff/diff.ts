// Says whether two sources hold the same data, as a server would store it.
//
// Both are read once, side by side. Each value becomes a record of fixed size, in one of 256 partitions that
// its series and time choose, and full pages go to a temporary file. Each partition is then matched in memory.

import { list, plural, quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { Exit } from "../../core/report/failure.ts";
import { Stopped } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { ALL_TIME } from "../../formats/tsm/files/keys.ts";
import { SpillFile } from "../../io/spill_file.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { reporterFor, type Session } from "../session.ts";
import { type Collection, Collector } from "./collector.ts";
import { Fields } from "./fields.ts";
import { Matcher } from "./matcher.ts";
import { Partitions } from "./partitions.ts";
import {
  addCounts,
  type Counts,
  countsByMeasurement,
  type Difference,
  differencesOf,
  type MeasurementCounts,
} from "./result.ts";
import { TextLog } from "./text_log.ts";

export interface DiffSide extends Pick<Session, "inputs" | "reading"> {
  /** The name under which the points of a database and policy are compared; undefined leaves them out. */
  readonly rename?: ((context: Context) => Context | undefined) | undefined;
}

export interface DiffOptions extends Pick<Session, "terminal" | "report"> {
  readonly a: DiffSide;
  readonly b: DiffSide;
  /** In nanoseconds: the first time that is compared, and the first that is not. */
  readonly start?: bigint | undefined;
  readonly end?: bigint | undefined;
  /** How many differences are listed; 10 by default. */
  readonly maxShown?: number | undefined;
  /** Ask only whether all of A is in B. A's points with no timestamp are then left out, with a warning. */
  readonly allowsExtra?: boolean | undefined;
  /** Name A's bad records and leave them out, as a `write` that skipped them has. */
  readonly skipsBadRecords?: boolean | undefined;
  /** Set where one database was named for all, so that a side with one policy matches any of the other's. */
  readonly mergesPolicies?: boolean | undefined;
}

export interface DiffResult {
  readonly isSame: boolean;
  /** False if a source had errors, so that the counts leave some of it out. */
  readonly isWhole: boolean;
  readonly totals: Counts;
  readonly measurements: readonly MeasurementCounts[];
  readonly differences: readonly Difference[];
  readonly notes: readonly string[];
}

const DEFAULT_SHOWN = 10;

/** A source that names no database is compared with all of the other. Returns the one place, if so. */
function commonPlace(a: Set<string>, b: Set<string>, { mergesPolicies }: DiffOptions): string | undefined {
  if (![a, b].some((places) => places.size === 1 && (places.has("") || mergesPolicies))) return undefined;
  const named = [b, a].map((places) => [...places].filter(Boolean)).find((places) => places.length > 0) ?? [];
  return named.length === 1 ? named[0] : "";
}

async function collect(options: DiffOptions, collection: Collection) {
  const { start, end, terminal } = options;
  // Folders and servers then read no more than is wanted.
  const range = {
    minTime: start ?? ALL_TIME.minTime,
    maxTime: end === undefined ? ALL_TIME.maxTime : end - 1n,
  };
  let hasFailed = false;
  const read = async (side: DiffSide, isSideB: boolean): Promise<readonly [Collector, Reporter]> => {
    const reporter = reporterFor(options, terminal.err, {
      action: options.skipsBadRecords && !isSideB ? "skip" : "report",
    });
    const rename = side.rename ?? ((context: Context) => context);
    const skipsUntimed = options.allowsExtra === true && !isSideB;
    const collector = new Collector(collection, { isSideB, rename, start, end, skipsUntimed }, reporter);
    const flush = (): void => {
      if (hasFailed) throw new Stopped();
    };
    await readInputs(
      side.inputs,
      { ...side.reading, storage: { ...side.reading.storage, range } },
      { batch: (batch) => collector.batch(batch), flush },
      reporter,
    );
    reporter.summarize("if folded");
    return [collector, reporter];
  };
  try {
    return await Promise.all([read(options.a, false), read(options.b, true)]);
  } finally {
    hasFailed = true;
    terminal.status("");
  }
}

/** Findings go to standard error. Throws a `Failure` if a source cannot be read. */
export async function diff(options: DiffOptions): Promise<DiffResult> {
  const file = new SpillFile();
  try {
    const [partitions, fields, texts] = [new Partitions(file), new Fields(), new TextLog(file)];
    const [[a, reportA], [b, reportB]] = await collect(options, { partitions, fields, texts });
    const place = commonPlace(a.places, b.places, options);
    const { maxShown = DEFAULT_SHOWN, allowsExtra = false } = options;
    const matcher = new Matcher(
      { fields: fields.comparedAs(place), maxShown, allowsExtra },
      file,
    );
    await matcher.match(partitions);

    const measurements = countsByMeasurement(matcher, fields.names);
    const totals = measurements.reduce<Counts>(addCounts, { same: 0, changed: 0, onlyA: 0, onlyB: 0 });
    const isWhole = reportA.status === Exit.Fine && reportB.status === Exit.Fine;
    const notes = [a, b].flatMap(({ places }, index) =>
      place !== undefined && places.size > 1
        ? [`${list([...places].sort().map((it) => quote(it)))} of ${"AB"[index]} were compared as one`]
        : []
    );
    if (allowsExtra && a.untimed > 0) {
      notes.push(`${plural(a.untimed, "point")} with no timestamp went unchecked`);
    }
    return {
      isSame: isWhole && totals.changed + totals.onlyA + (allowsExtra ? 0 : totals.onlyB) === 0,
      isWhole,
      totals,
      measurements,
      differences: differencesOf(matcher, fields.names, texts),
      notes,
    };
  } finally {
    file.close();
  }
}
