// Opens the CSV files of one run, each from what its first rows and the file before it show.

import { Byte, hasBom, toText } from "../codec/bytes.ts";
import { endsLinesWithReturn } from "../input/detect.ts";
import type { Reader, ReaderContext } from "../input/reader.ts";
import type { Findings, Format } from "../report/finding.ts";
import { annotationName, isHashed } from "./annotations.ts";
import { describePlain } from "./describe.ts";
import { findAnnotated, isAnnotatedHeader, showsDecimalCommas } from "./infer/annotated.ts";
import { findLayout, type Layout } from "./infer/header.ts";
import { decidePlain, warnOfSkipped } from "./infer/plain.ts";
import { type Head, Sample, SAMPLE_BYTES, SAMPLE_ROWS, type Warn } from "./infer/sample.ts";
import { suggestTags } from "./infer/tags.ts";
import { type CsvOptions, type CsvSettings, firstCsvFlag, isSeparator } from "./options.ts";
import { plainTable } from "./plain_table.ts";
import { CsvReader } from "./reader.ts";
import { readRows, type Row } from "./row.ts";
import { afterAnnotation, type CsvState, NO_TABLE } from "./state.ts";
import { filledWidth } from "./table.ts";
import { afterLineEnd, lineEnd } from "./tokenizer.ts";

export interface CsvFile {
  /** Whether these first bytes are enough to decide from. `isLate` says that more are slow to come. */
  hasEnough(bytes: Uint8Array, isLate: boolean): boolean;
  open(bytes: Uint8Array, isAll: boolean, context: ReaderContext): Reader;
}

const SEPARATOR_LINE = /^"?sep=(.)/i;

const ANY_TAG = (): string => "if a column tells the rows apart, name it with --tag";

function hasFullSample(bytes: Uint8Array): boolean {
  const end = endsLinesWithReturn(bytes) ? Byte.Return : Byte.LineFeed;
  let lines = 0;
  for (let at = bytes.indexOf(end); at >= 0 && lines <= SAMPLE_ROWS + 200; at = bytes.indexOf(end, at + 1)) {
    lines++;
  }
  return lines > SAMPLE_ROWS + 200 || bytes.length >= SAMPLE_BYTES;
}

export class CsvFiles {
  readonly #options: CsvOptions;
  readonly #given: CsvSettings;
  /** The rows of `--header`, and the separator that one of them may name. */
  readonly #headerLines: readonly string[];
  readonly #separator: string | undefined;
  #previous: CsvReader | undefined;

  constructor(options: CsvOptions) {
    const { header = [], skipHeader: _, onDecided: __, ...given } = this.#options = options;
    this.#given = given;
    const named = SEPARATOR_LINE.exec(header[0] ?? "")?.[1];
    this.#separator = named && isSeparator(named) ? named : given.separator;
    this.#headerLines = named ? header.slice(1) : header;
  }

  /** The format of an input whose name does not tell it, given what its first bytes look like. */
  settle(format: Format, head: Uint8Array): Format {
    const isExpected = this.#options.header?.length || this.#previous?.state.kind === "annotated" ||
      firstCsvFlag(this.#options) !== undefined;
    const hasPoint = /^[^#\n]*\S [^\n]*=/m.test(toText(head, 0, Math.min(head.length, 2000)));
    return format === "lp" && isExpected && !hasPoint ? "csv" : format;
  }

  /** Warns of a flag that would seem to change an input which is not CSV. */
  noteOther(format: Format, findings: Findings): void {
    const flag = firstCsvFlag(this.#options);
    if (flag === undefined) return;
    const message = `--${flag} is for CSV, and does nothing to ${format === "lp" ? "line protocol" : "JSON"}`;
    findings.warn(
      "unused-flag",
      () => ({ line: 1, column: 1, message, help: "lpkit transform changes points" }),
    );
  }

  /** An errors file carries its own header, so the flags about headers do not apply to it. */
  begin(fileName: string, isErrorsFile: boolean): CsvFile {
    return {
      hasEnough: (bytes, isLate) => isErrorsFile || this.#hasEnough(bytes, isLate),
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
        return this.#previous = isErrorsFile
          ? new CsvReader(context, blank, { overwriteHelp: ANY_TAG })
          : this.#open(bytes, isAll, blank, fileName, context);
      },
    };
  }

  /** What is left after a byte-order mark, the lines to skip and a `sep=` line. */
  #headOf(whole: Uint8Array, isAll: boolean): { head: Head; separator: string | undefined } {
    // However the input came in pieces, the same bytes are looked at.
    const bytes = whole.subarray(0, SAMPLE_BYTES);
    let [start, line] = [hasBom(bytes) ? 3 : 0, 1];
    const skip = (): void => {
      start = afterLineEnd(bytes, lineEnd(bytes, start), true);
      line++;
    };
    while (line <= (this.#options.skipHeader ?? 0) && start < bytes.length) skip();
    const named = SEPARATOR_LINE.exec(toText(bytes, start, Math.min(start + 8, bytes.length)))?.[1];
    const isNamed = named !== undefined && isSeparator(named);
    if (isNamed) skip();
    line = Math.max(line, (this.#options.skipHeader ?? 0) + 1);
    const head = { bytes, start, line, isAll: isAll && whole.length <= SAMPLE_BYTES };
    return { head, separator: this.#given.separator ?? (isNamed ? named : this.#separator) };
  }

  #layoutOf(head: Head, separator: string | undefined, hasHeader: boolean): Layout {
    const { tags = [], time = [], ignore = [], fieldTypes = [] } = this.#given;
    return findLayout(
      head,
      separator,
      new Set([...tags, ...time, ...ignore, ...fieldTypes.map(([label]) => label)]),
      hasHeader,
    );
  }

  /** They are written with commas, or else with the file's own separator. */
  #headerRows(separator: string): Row[] {
    return this.#headerLines.flatMap((line) => {
      const [commas, own] = [readRows(line), readRows(line, separator.charCodeAt(0))];
      return (own[0]?.cells.length ?? 0) >= (commas[0]?.cells.length ?? 0) ? own : commas;
    }).filter((row) => filledWidth(row.cells) > 0);
  }

  #isAnnotatedByFlags(separator: string): boolean {
    return this.#headerRows(separator).some(({ trimmed }) =>
      annotationName(trimmed[0]!) || isAnnotatedHeader(trimmed, !!this.#given.plainLabels)
    );
  }

  #hasEnough(bytes: Uint8Array, isLate: boolean): boolean {
    if (hasFullSample(bytes)) return true;
    const { head, separator } = this.#headOf(bytes, false);
    const annotated = findAnnotated(head, separator, !!this.#given.plainLabels);
    if (annotated) return annotated.hasHeader && (annotated.separator === "," || isLate);
    if (!isLate) return false;
    const layout = this.#layoutOf(head, separator, this.#headerLines.length === 0);
    const hasRow = new Sample(head, layout.separator, 1).rows.length > 0;
    return layout.hasData || (hasRow && this.#isAnnotatedByFlags(layout.separator));
  }

  #open(
    bytes: Uint8Array,
    isAll: boolean,
    blank: CsvState,
    fileName: string,
    context: ReaderContext,
  ): CsvReader {
    const { onDecided } = this.#options;
    const warn: Warn = (fault) => context.findings.warn(fault.rule, () => fault);
    const { head, separator: named } = this.#headOf(bytes, isAll);
    const annotated = findAnnotated(head, named, !!blank.given.plainLabels);
    const openAnnotated = (state: CsvState, separator: string, line: number): CsvReader => {
      const decimal = state.settings.decimal ?? (showsDecimalCommas(head, separator) ? "," : undefined);
      const settings = { ...state.settings, separator, decimal };
      const start = {
        ...state,
        settings,
        table: undefined,
        returnEndsLine: blank.returnEndsLine,
        skipLines: line - 1,
      };
      return new CsvReader(context, start, { onDecided, overwriteHelp: ANY_TAG });
    };
    const previous = this.#previous?.state.kind === "annotated" ? this.#previous.state : undefined;
    const waiting = previous && !previous.header && previous.annotations.length > 0 ? previous : undefined;
    if (annotated) {
      const { sample, preamble, separator, line } = annotated;
      warnOfSkipped(
        sample,
        preamble,
        "above the annotations",
        `--skipHeader=${line - 1} confirms that`,
        warn,
      );
      return openAnnotated(waiting ?? this.#underFlags(blank, separator), separator, line);
    }
    const hasHeader = this.#headerLines.every((line) => isHashed(line.replace(/^"/, "")));
    const layout = this.#layoutOf(head, named, hasHeader);
    const [first] = new Sample(head, layout.separator, 200).rows;
    const separator = named ??
      (layout.fit[0] === 0 && previous ? previous.settings.separator! : layout.separator);
    if (
      waiting || this.#isAnnotatedByFlags(separator) ||
      (!first && layout.header === undefined && head.start >= head.bytes.length)
    ) {
      return openAnnotated(waiting ?? this.#underFlags(blank, separator), separator, head.line);
    }
    // As in `influx write`, a file goes on with the table of the one before, unless it has a header of its own.
    if (previous?.header && first) {
      const cells = new Sample(head, separator, 1);
      const isRepeat = cells.cells(first).join("\n") === previous.header.trimmed.join("\n");
      if (isRepeat || (layout.header === undefined && first.width <= previous.header.cells.length)) {
        return openAnnotated(previous, separator, isRepeat ? first.nextLine : head.line);
      }
    }
    const sample = new Sample(head, separator, 200);
    if (
      !sample.fault &&
      sample.rows.every((row) =>
        filledWidth(sample.cells(row)) === 0 || /^#\s/.test(sample.cell(row, 0)) && !layout.header
      )
    ) {
      return openAnnotated(blank, separator, head.line);
    }
    const header = this.#headerRows(separator).find(({ cells }) => !isHashed(cells[0]!));
    const { body, settings, dataLine } = decidePlain(head, layout, header, blank.given, fileName, warn);
    const table = plainTable(body.header, body.labels, settings, blank.returnEndsLine);
    onDecided?.(describePlain(fileName || "The input", table, settings), "plain");
    const skipLines = Math.max(dataLine, head.line) - 1;
    const state: CsvState = { ...blank, kind: "plain", settings, header: body.header, table, skipLines };
    return new CsvReader(context, state, { overwriteHelp: () => suggestTags(body, table) });
  }

  /** The state after the rows of `--header`. */
  #underFlags(blank: CsvState, separator: string): CsvState {
    return this.#headerRows(separator).reduce((state, row) => {
      const name = annotationName(row.cells[0]!);
      return name
        ? afterAnnotation(state, name, row)
        : isHashed(row.cells[0]!)
        ? state
        : { ...state, header: row };
    }, blank);
  }
}
