// Reads the rows of a binary source, such as a workbook, as plain CSV is read: with its flags, its inference, its
// messages and its SIMD converter.
//
// The source writes each row as cells parted by commas, and a line feed:
//
//   "text"    a string, with each quote in it doubled; "" is an empty one
//   1.5e3     a number, NaN or inf; true or false; a time in ISO 8601, which is local if it has no zone
//             nothing, for a null; a row that a sheet lacks is an empty line
//
// In places, the line is the row's number and the column is the cell's.

import { Backlog } from "../../codec/backlog.ts";
import { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES } from "../../codec/bytes.ts";
import type { Precision } from "../../codec/time.ts";
import type { FieldType } from "../../codec/values.ts";
import { type Findings, InputError, type Place } from "../../core/report/finding.ts";
import { withoutCompressionSuffix } from "../../io/compression/index.ts";
import type { ReaderContext } from "../reader.ts";
import { namedColumns, resolveColumns } from "../table/labels.ts";
import { type Decisions, settingsOf, type Typing } from "../table/options.ts";
import type { TableRun } from "../table/run.ts";
import { HeaderFlag } from "./header_flag.ts";
import { hasFullSample, type Head } from "./infer/head.ts";
import { findLayout } from "./infer/header.ts";
import { PlainTables } from "./plain_tables.ts";
import { CsvReader } from "./reader.ts";
import type { Row } from "./row.ts";
import { type CsvState, NO_TABLE } from "./state.ts";
import { Tokenizer } from "./tokenizer.ts";

export interface SourceColumn {
  readonly name: string;
  readonly type?: FieldType | undefined;
  readonly role?: "tag" | "time" | undefined;
}

/** What a source knows about its rows. The flags come before all of it. */
export interface RowSource {
  readonly fileName: string;
  readonly sheet?: string | undefined;
  readonly measurement?: string | undefined;
  readonly timezone?: string | undefined;
  readonly precision?: Precision | undefined;
  /** Without them, the header is looked for among the rows. */
  readonly columns?: readonly SourceColumn[] | undefined;
}

/** The offset of the row with this number. */
function offsetOfRow(bytes: Uint8Array, row: number): number {
  const tokenizer = new Tokenizer(true);
  for (let passed = 1; passed < row && tokenizer.next < bytes.length; passed++) {
    tokenizer.scan(bytes, tokenizer.next, true);
  }
  return tokenizer.next;
}

function headerRow(columns: readonly SourceColumn[]): Row {
  const cells = columns.map(({ name }) => name);
  return { cells, trimmed: cells, bytes: NO_BYTES, offsets: [], line: 1, isGrid: true };
}

function withPlaces(findings: Findings, move: <P extends Place>(place: P) => P): Findings {
  return {
    warn: (rule, describe) => findings.warn(rule, () => move(describe())),
    reject: (rule, describe, record) => findings.reject(rule, () => move(describe()), record),
    error: (rule, describe, isFurther) => findings.error(rule, () => move(describe()), isFurther),
    // Each sheet has its own count.
    tally: (rule, subject, count, describe) =>
      findings.tally(rule, subject + (move<Place>({ line: 1, column: 1 }).sheet ?? ""), count, () => {
        const word = describe();
        return (total) => move(word(total));
      }),
  };
}

export class RowFeed {
  readonly #source: RowSource;
  readonly #run: TableRun;
  readonly #context: ReaderContext;
  readonly #backlog: Backlog;
  #head: ByteWriter | undefined = new ByteWriter();
  #reader: CsvReader | undefined;

  /** The rows as they are written here are ours, so no excerpt shows them. */
  readonly #move = <P extends Place>(place: P): P => ({
    ...place,
    excerpt: undefined,
    sheet: this.#source.sheet,
  });

  static async open(source: RowSource, run: TableRun, context: ReaderContext): Promise<RowFeed> {
    if (!source.columns?.every(({ type, role }) => type ?? role)) await run.prepare();
    return new RowFeed(source, run, context);
  }

  private constructor(source: RowSource, run: TableRun, context: ReaderContext) {
    this.#source = source;
    this.#run = run;
    this.#context = { ...context, findings: withPlaces(context.findings, this.#move), movePlace: this.#move };
    this.#backlog = new Backlog(context.settings.maxLineLength);
  }

  /** Takes whole rows. The first 20,000 are held back until they have shown what the columns are. */
  push(rows: Uint8Array): void {
    this.#feed(rows, false);
  }

  end(): void {
    this.#feed(NO_BYTES, true);
  }

  #feed(rows: Uint8Array, final: boolean): void {
    try {
      const head = this.#head;
      head?.copy(rows);
      if (head && !final && !hasFullSample(head.view())) return;
      this.#head = undefined;
      const bytes = head ? this.#open(head.view(), final) : rows;
      this.#backlog.feed(bytes, final, (whole) => this.#reader?.read(whole, final) ?? whole.length);
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.rule, this.#move(error.detail)) : error;
    }
  }

  #given(): Decisions {
    const { measurement, timezone, precision, columns = [] } = this.#source;
    const flags = resolveColumns(settingsOf(this.#run.options), new Set(columns.map(({ name }) => name)));
    const named = new Set(namedColumns(flags));
    const withRole = (wanted: SourceColumn["role"]): string[] =>
      columns.flatMap(({ name, role }) => role === wanted && !named.has(name) ? name : []);
    return {
      ...columns.length > 0 ? flags : settingsOf(this.#run.options),
      measurement: flags.measurement ?? (flags.measurementColumn === undefined ? measurement : undefined),
      time: (columns.length > 0 ? flags : this.#run.options).time ??
        (withRole("time").length > 0 ? withRole("time") : undefined),
      sourceTags: withRole("tag"),
      timezone: flags.timezone ?? timezone,
      precision: flags.precision ?? this.#context.settings.precision ?? precision,
      isTyped: true,
    };
  }

  /** Decides the table, and returns the bytes from its first row of data on. */
  #open(bytes: Uint8Array, isAll: boolean): Uint8Array {
    const { fileName, columns } = this.#source;
    const { header = [], skipHeader = 0 } = this.#run.options;
    const given = this.#given();
    const line = columns ? 1 : skipHeader + 1;
    const head: Head = { bytes, start: offsetOfRow(bytes, line), line, isAll, separator: ",", isGrid: true };
    const named = columns ? headerRow(columns) : new HeaderFlag(header).labels();
    const layout = findLayout(head, ",", new Set(namedColumns(given)), !named);
    if (layout.rows === 0 && !columns && isAll) return NO_BYTES;
    const types = columns?.flatMap(({ name, type }): Typing[] => type ? [[name, type]] : []);
    const plainTables = new PlainTables(
      this.#run,
      withoutCompressionSuffix(fileName),
      this.#context.findings,
      types,
    );
    const blank: CsvState = {
      ...NO_TABLE,
      kind: "plain",
      given,
      settings: given,
      returnEndsLine: false,
      skipLines: undefined,
      isGrid: true,
    };
    const { state, dataLine } = plainTables.first(head, layout, named, blank);
    this.#reader = new CsvReader(this.#context, state, { plainTables });
    this.#reader.line = dataLine;
    return bytes.subarray(offsetOfRow(bytes, dataLine));
  }
}
