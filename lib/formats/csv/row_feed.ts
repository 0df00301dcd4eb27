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

import { ByteWriter } from "../../codec/byte_writer.ts";
import { NO_BYTES } from "../../codec/bytes.ts";
import type { Precision } from "../../codec/time.ts";
import type { FieldType } from "../../codec/values.ts";
import type { Context } from "../../core/batch/batch.ts";
import { type Findings, InputError, type Place } from "../../core/report/finding.ts";
import { withoutCompressionSuffix } from "../../io/compression/index.ts";
import { chunkSource } from "../../io/source.ts";
import type { BinaryOutlet } from "../format.ts";
import { namedColumns, resolveColumns } from "../table/labels.ts";
import { type Decisions, firstTableFlag, settingsOf, type Typing } from "../table/options.ts";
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
  /** The database and retention policy that the rows belong to. */
  readonly home?: Context | undefined;
  /** Set if the rows were points before, so that nothing has to be guessed about them. */
  readonly isStored?: boolean | undefined;
  readonly timezone?: string | undefined;
  readonly precision?: Precision | undefined;
  /** Without them, the header is looked for among the rows. */
  readonly columns?: readonly SourceColumn[] | undefined;
}

type RowOutlet = Pick<BinaryOutlet, "tables" | "context" | "readText">;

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
  return { cells, trimmed: cells, bytes: NO_BYTES, offsets: [], line: 1, isGrid: true, isExact: true };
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

function decisionsOf(
  { measurement, timezone, precision, columns = [] }: RowSource,
  { tables, context }: RowOutlet,
): Decisions {
  const flags = resolveColumns(settingsOf(tables.options), new Set(columns.map(({ name }) => name)));
  const named = new Set(namedColumns(flags));
  const withRole = (wanted: SourceColumn["role"]): string[] =>
    columns.flatMap(({ name, role }) => role === wanted && !named.has(name) ? name : []);
  return {
    ...columns.length > 0 ? flags : settingsOf(tables.options),
    measurement: flags.measurement ?? (flags.measurementColumn === undefined ? measurement : undefined),
    time: (columns.length > 0 ? flags : tables.options).time ??
      (withRole("time").length > 0 ? withRole("time") : undefined),
    sourceTags: withRole("tag"),
    timezone: flags.timezone ?? timezone,
    precision: flags.precision ?? context.settings.precision ?? precision,
    isTyped: true,
  };
}

/** Decides the table from the first rows. The reader stands at the first row of data; there is none for no rows. */
function openReader(
  source: RowSource,
  bytes: Uint8Array,
  isAll: boolean,
  outlet: RowOutlet,
): CsvReader | undefined {
  const { fileName, columns, home } = source;
  const { tables, context } = outlet;
  const { header = [], skipHeader = 0 } = tables.options;
  const given = decisionsOf(source, outlet);
  const line = columns ? 1 : skipHeader + 1;
  const head: Head = { bytes, start: offsetOfRow(bytes, line), line, isAll, separator: ",", isGrid: true };
  const named = columns ? headerRow(columns) : new HeaderFlag(header).labels();
  const layout = findLayout(head, ",", new Set(namedColumns(given)), !named);
  if (layout.rows === 0 && !columns && isAll) return undefined;
  const types = columns?.flatMap(({ name, type }): Typing[] => type ? [[name, type]] : []);
  const plainTables = new PlainTables(tables, withoutCompressionSuffix(fileName), context.findings, types);
  plainTables.watch.isOff = source.isStored ?? false;
  const blank: CsvState = {
    ...NO_TABLE,
    kind: "plain",
    given,
    settings: given,
    returnEndsLine: false,
    skipLines: undefined,
    isGrid: true,
    home,
  };
  const { state, dataLine } = plainTables.first(head, layout, named, blank);
  const table = state.table && { ...state.table, mayLackTime: source.isStored };
  const reader = new CsvReader(context, { ...state, table }, { plainTables });
  reader.line = dataLine;
  return reader;
}

/** Each piece is whole rows, and need only last until the next is asked for. */
export async function feedRows(
  source: RowSource,
  pieces: AsyncGenerator<Uint8Array>,
  outlet: RowOutlet,
): Promise<void> {
  const { tables, context, readText } = outlet;
  // The rows as they are written here are ours, so no excerpt shows them.
  const movePlace = <P extends Place>(place: P): P => ({ ...place, excerpt: undefined, sheet: source.sheet });
  const moved = { ...context, findings: withPlaces(context.findings, movePlace), movePlace };
  if (!source.columns?.every(({ type, role }) => type ?? role)) await tables.prepare();
  // A sample takes as long as many times its rows, and a folder can have thousands of files that need none.
  const needsSample = !source.isStored || firstTableFlag({ ...tables.options, measurement: undefined });
  try {
    const head = new ByteWriter();
    let next = await pieces.next();
    for (; !next.done; next = await pieces.next()) {
      head.copy(next.value);
      if (!needsSample || hasFullSample(head.view())) break;
    }
    const reader = openReader(source, head.view(), next.done === true, { tables, context: moved, readText });
    if (!reader) return;
    const first = head.view().subarray(offsetOfRow(head.view(), reader.line));
    const all = async function* (): AsyncGenerator<Uint8Array> {
      yield first;
      yield* pieces;
    };
    await readText(chunkSource(all(), false), reader);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.rule, movePlace(error.detail)) : error;
  } finally {
    await pieces.return(undefined);
  }
}
