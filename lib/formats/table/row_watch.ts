// Warns of what only shows across the rows of an input: values that overwrite others, and times far from the rest.

import { groupDigits, plural, printable } from "../../codec/quote.ts";
import type { Findings } from "../../core/report/finding.ts";
import { Trace } from "../../core/simd/row_layout.ts";
import { FarTimes } from "./far_times.ts";
import { fieldWords, Overwrites } from "./overwrites.ts";
import type { TableRun } from "./run.ts";
import type { Table } from "./table.ts";

const ACROSS_FILES_HELP =
  "if the files overlap, InfluxDB keeps the later values; if they are from different sources, " +
  "read each by itself, and tell them apart with --add-tag or --measurement";

/** What watches a run's first input goes on to watch each later one for overwrites of those before. */
const RUN_OVERWRITES = new WeakMap<TableRun, Overwrites>();

export class RowWatch {
  /** Says which flag would tell rows of one series and time apart. */
  overwriteHelp = (): string => "if a column tells the rows apart, name it with --tag";
  /** Set for rows that a database has stored, whose order already says which value holds. */
  isOff = false;
  readonly #findings: Findings;
  readonly #own = new Overwrites();
  readonly #ofRun: Overwrites;
  #farTimes: FarTimes | undefined;

  constructor(run: TableRun, fileName: string, findings: Findings) {
    this.#findings = findings;
    this.#ofRun = RUN_OVERWRITES.get(run) ?? this.#own;
    this.#ofRun.enter(fileName);
    RUN_OVERWRITES.set(run, this.#ofRun);
  }

  add(trace: Int32Array, table: Table, firstLine: number): void {
    if (trace.length === 0 || this.isOff) return;
    this.#check(this.#own, trace, table, firstLine);
    if (this.#ofRun !== this.#own) this.#check(this.#ofRun, trace, table, firstLine);
    (this.#farTimes ??= new FarTimes()).add(trace, Trace.FieldBits + fieldWords(table), firstLine);
  }

  /** Says that the input has been read. */
  end(): void {
    const far = this.#farTimes?.find();
    this.#farTimes = undefined;
    if (!far) return;
    const { count, line, years } = far;
    const distance = `${plural(Math.abs(years), "year")} ${years < 0 ? "before" : "after"}`;
    this.#findings.tally("stray-time", "", count, () => () => ({
      line,
      column: 1,
      message: `this row's time is about ${distance} nearly all the others${
        count > 1 ? ` (and ${groupDigits(count - 1)} more)` : ""
      }`,
      help: "check its year: a query over the usual range will not show it",
    }));
  }

  #check(overwrites: Overwrites, trace: Int32Array, table: Table, firstLine: number): void {
    const isOwn = overwrites === this.#own;
    let [line, where] = [0, ""];
    const count = overwrites.check(
      trace,
      table,
      firstLine,
      isOwn ? "any input" : "other inputs",
      (row, earlier) => {
        line = row;
        where = `line ${earlier.line}${isOwn ? "" : ` of ${printable(earlier.file) || "an earlier input"}`}`;
      },
    );
    if (count === 0) return;
    this.#findings.tally("duplicate-point", isOwn ? "" : "earlier input", count, () => {
      const help = isOwn ? this.overwriteHelp() : ACROSS_FILES_HELP;
      const message = `this row has the series and time of ${where}, and overwrites its values`;
      const others = isOwn ? "others" : "those of earlier files";
      return (total) => ({
        line,
        column: 1,
        message: total === 1
          ? message
          : `${message}; at least ${groupDigits(total)} rows overwrite ${others}`,
        help,
      });
    });
  }
}
