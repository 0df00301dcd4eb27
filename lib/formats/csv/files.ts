// Opens the CSV files of one run, each from what its first rows and the file before it show.

import { Byte } from "../../codec/bytes.ts";
import { Scan, Scanner } from "../../codec/scanner.ts";
import { InputError } from "../../core/report/finding.ts";
import { endsLinesWithReturn } from "../line_ends.ts";
import type { Reader, ReaderContext } from "../reader.ts";
import type { Warn } from "../table/fault.ts";
import { namedColumns } from "../table/labels.ts";
import { settingsOf, type TableOptions, type TableSettings } from "../table/options.ts";
import { TableRun } from "../table/run.ts";
import { HeaderFlag } from "./header_flag.ts";
import { findAnnotated, showsDecimalCommas } from "./infer/annotated.ts";
import { FirstRows } from "./infer/first_rows.ts";
import { hasFullSample, type Head, headOf } from "./infer/head.ts";
import { findLayout, type Layout } from "./infer/header.ts";
import { warnOfSkipped } from "./infer/plain.ts";
import { PlainTables } from "./plain_tables.ts";
import { CsvReader, type Lead } from "./reader.ts";
import { type CsvState, NO_TABLE } from "./state.ts";

export interface CsvFile {
  /** Whether these first bytes are enough to decide from. `isLate` says that more are slow to come. */
  hasEnough(bytes: Uint8Array, isLate: boolean): boolean;
  /** Whether they declare their types, so that none is guessed. */
  isAnnotated(bytes: Uint8Array): boolean;
  open(bytes: Uint8Array, isAll: boolean, context: ReaderContext): Reader;
}

/** How an annotated file is read, and the line at which that starts. */
interface AnnotatedOpening {
  readonly state: CsvState;
  readonly separator: string;
  readonly line: number;
}

/** A slow pipe of text alone never shows a row that looks like data. */
const PATIENT_ROWS = 10;

/** A point has commas too, and would pass for a header. */
function checkNotLineProtocol({ bytes, start, line, isAll }: Head): void {
  const scanner = new Scanner({});
  let found = scanner.scan(bytes, start, bytes.length, isAll);
  while (found === Scan.Comment && scanner.next < bytes.length) {
    found = scanner.scan(bytes, scanner.next, bytes.length, isAll);
  }
  if (found !== Scan.Point) return;
  const message = "the file is taken for CSV, but it holds line protocol";
  throw new InputError("missing-header", {
    line,
    column: 1,
    message,
    help: "pass --format lp, or give it a name that ends in .lp",
  });
}

export class CsvFiles {
  readonly #run: TableRun;
  readonly #options: TableOptions;
  readonly #given: TableSettings;
  readonly #header: HeaderFlag;
  #previous: CsvReader | undefined;

  constructor(options: TableOptions, run: TableRun = new TableRun(options)) {
    this.#run = run;
    this.#options = options;
    this.#given = settingsOf(options);
    this.#header = new HeaderFlag(options.header ?? []);
  }

  get followsAnnotated(): boolean {
    return this.#previous?.state.kind === "annotated";
  }

  /** An errors file carries its own header, so the flags about headers do not apply to it. */
  begin(fileName: string, isErrorsFile: boolean): CsvFile {
    let nextLook = 0;
    let standsForAll = false;
    return {
      hasEnough: (bytes, isLate) => {
        // Each look goes over all that has come, so they grow rarer once that is more than a header.
        if (bytes.length < nextLook && !(isLate && bytes.length < 1 << 20)) return false;
        nextLook = bytes.length < 1024 ? 0 : bytes.length * 1.25;
        if (isErrorsFile || this.#hasEnough(bytes, isLate)) return true;
        // An open quote in the first row hides all others, unless the lines so far are taken for the whole file.
        return standsForAll = isLate && bytes.at(-1) === Byte.LineFeed && bytes.includes(Byte.Quote) &&
          this.#layoutOf(headOf(bytes, true, this.#options.skipHeader ?? 0)).hasData;
      },
      isAnnotated: (bytes) => {
        const head = headOf(bytes, true, this.#options.skipHeader ?? 0);
        return !isErrorsFile &&
          findAnnotated(head, this.#separatorOf(head), !!this.#given.plainLabels) !== undefined;
      },
      open: (bytes, isAll, context) => {
        const given = { ...this.#given, precision: this.#given.precision ?? context.settings.precision };
        const settings = { ...given, separator: "," };
        const returnEndsLine = endsLinesWithReturn(bytes);
        const blank: CsvState = {
          ...NO_TABLE,
          kind: "annotated",
          given,
          settings,
          returnEndsLine,
          skipLines: 0,
        };
        const lead = { plainTables: new PlainTables(this.#run, fileName, context.findings) };
        return this.#previous = isErrorsFile ? new CsvReader(context, blank, lead) : this.#open(
          headOf(bytes, isAll || standsForAll, this.#options.skipHeader ?? 0),
          blank,
          lead,
          context,
        );
      },
    };
  }

  #separatorOf(head: Head): string | undefined {
    return this.#given.separator ?? head.separator ?? this.#header.separator;
  }

  #layoutOf(head: Head): Layout {
    const wanted = new Set(namedColumns(this.#given));
    return findLayout(head, this.#separatorOf(head), wanted, !this.#header.labels());
  }

  #hasEnough(bytes: Uint8Array, isLate: boolean): boolean {
    const head = headOf(bytes, false, this.#options.skipHeader ?? 0);
    const plainLabels = !!this.#given.plainLabels;
    if (hasFullSample(bytes)) return true;
    const annotated = findAnnotated(head, this.#separatorOf(head), plainLabels);
    // With another separator, the rows are needed to tell the decimal mark.
    if (annotated) return annotated.hasHeader && (annotated.separator === "," || isLate);
    if (!isLate) return false;
    const { hasData, rows, separator } = this.#layoutOf(head);
    return hasData || rows >= (this.#header.isAnnotated(separator, plainLabels) ? 1 : PATIENT_ROWS);
  }

  #open(head: Head, blank: CsvState, lead: Lead, context: ReaderContext): CsvReader {
    const { onDecided } = this.#options;
    const { returnEndsLine } = blank;
    const warn: Warn = (fault) => context.findings.warn(fault.rule, () => fault);
    const found = this.#annotatedByItself(head, blank, warn) ?? this.#layoutOf(head);
    const opening = "state" in found ? found : this.#annotatedByOthers(head, found, blank);
    if (opening) {
      const { state, separator, line } = opening;
      const decimal = state.settings.decimal ?? (showsDecimalCommas(head, separator) ? "," : undefined);
      const settings = { ...state.settings, separator, decimal };
      const start = { ...state, settings, returnEndsLine, table: undefined, skipLines: line - 1 };
      return new CsvReader(context, start, { ...lead, onDecided });
    }
    const layout = found as Layout;
    const labels = this.#header.labels(layout.separator);
    if (!labels) checkNotLineProtocol(head);
    const { state, dataLine } = lead.plainTables.first(head, layout, labels, blank);
    return new CsvReader(context, { ...state, skipLines: dataLine - 1 }, lead);
  }

  /** What heads this file: a file of annotations alone before it, or else the rows of `--header`. */
  #heading(blank: CsvState, separator: string): CsvState {
    const previous = this.#previous?.state;
    return previous && !previous.header && previous.annotations.length > 0
      ? previous
      : this.#header.appliedTo(blank, separator);
  }

  #annotatedByItself(head: Head, blank: CsvState, warn: Warn): AnnotatedOpening | undefined {
    const found = findAnnotated(head, this.#separatorOf(head), !!this.#given.plainLabels);
    if (!found) return undefined;
    const { sample, preamble, separator, line } = found;
    warnOfSkipped(sample, preamble, "above the annotations", `--skipHeader=${line - 1} confirms that`, warn);
    return { state: this.#heading(blank, separator), separator, line };
  }

  #annotatedByOthers(head: Head, layout: Layout, blank: CsvState): AnnotatedOpening | undefined {
    const { separator, header, hasData, rows } = layout;
    const state = this.#heading(blank, separator);
    const isHeaded = state.annotations.length > 0 ||
      this.#header.isAnnotated(separator, !!this.#given.plainLabels);
    const sample = new FirstRows(head, separator, 1);
    // A file with no rows has nothing to decide, and either kind of reader passes over it.
    if (isHeaded || (rows === 0 && !header && !sample.fault)) return { state, separator, line: head.line };
    // As in `influx write`, a file goes on with the table of the one before, unless it has a header of its own.
    const [previous, first] = [this.#previous?.state, sample.rows[0]];
    if (previous?.kind !== "annotated" || !previous.header || !first) return undefined;
    const isRepeat = sample.cells(first).join("\n") === previous.header.trimmed.join("\n");
    const goesOn = isRepeat || (!(header && hasData) && first.width <= previous.header.cells.length);
    return goesOn ? { state: previous, separator, line: isRepeat ? first.nextLine : head.line } : undefined;
  }
}
