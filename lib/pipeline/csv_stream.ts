import { Backlog } from "../codec/backlog.ts";
import { ByteWriter } from "../codec/byte_writer.ts";
import { toText } from "../codec/bytes.ts";
import { ChunkTransform, type Feed } from "../codec/chunk_transform.ts";
import { DecodeError } from "../codec/errors.ts";
import { entriesOf } from "../codec/keyed.ts";
import { readOptions } from "../codec/options.ts";
import { MAX_RECORD_LENGTH } from "../codec/scanner.ts";
import { checkPrecision, type Precision } from "../codec/time.ts";
import { FIELD_TYPES, type FieldType } from "../codec/values.ts";
import { Failure } from "../core/report/failure.ts";
import { type Detail, type Findings, InputError, type SourceRecord } from "../core/report/finding.ts";
import type { Rule } from "../core/rules/catalog.ts";
import { CsvFiles } from "../formats/csv/files.ts";
import { checkCsvOptions } from "../formats/csv/options.ts";
import type { Reader, ReaderContext } from "../formats/reader.ts";

/**
 * How CSV is read. The first options are the flags of `lpkit convert` with the same names.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const rules: string[] = [];
 * const options: CsvStreamOptions = { measurement: "tank", onWarning: ({ rule }) => rules.push(rule) };
 * const csv = new Blob(["time,level,ph\n2024-03-05,NA,7\n"]).stream();
 * await new Response(csv.pipeThrough(new CsvStream(options))).text();
 * assert.deepEqual(rules, ["missing-value"]);
 * ```
 */
export interface CsvStreamOptions {
  /** Plain CSV needs it. */
  measurement?: string;
  tags?: string | readonly string[];
  /** The column or columns that hold the time, or `"none"`. */
  time?: string | readonly string[];
  timeFormat?: string;
  timezone?: string;
  precision?: Precision;
  fieldTypes?: Readonly<Record<string, FieldType>>;
  ignore?: string | readonly string[];
  nulls?: string | readonly string[];
  separator?: string;
  decimal?: "." | ",";
  header?: string | readonly string[];
  skipHeader?: number;
  maxLineLength?: number;
  /** Gets each bad row's error, and converting goes on. Without it, the first one ends the stream. */
  onError?: (error: DecodeError) => void;
  /** Gets each doubt, such as a number that is rounded. Without it, they go to `console.warn`. */
  onWarning?: (warning: DecodeError) => void;
}

const OPTION_KEYS = [
  "measurement",
  "tags",
  "time",
  "timeFormat",
  "timezone",
  "precision",
  "fieldTypes",
  "ignore",
  "nulls",
  "separator",
  "decimal",
  "header",
  "skipHeader",
  "maxLineLength",
  "onError",
  "onWarning",
] as const;

function asList(given: string | readonly string[] | undefined): readonly string[] | undefined {
  return typeof given === "string" ? [given] : given;
}

/** The pieces of a stream are smaller than a command's blocks. */
const SIMD_FROM = 1 << 12;

class Callbacks implements Findings {
  readonly #options: CsvStreamOptions;
  readonly #tallies = new Map<string, { rule: Rule; word: (total: number) => Detail; total: number }>();

  constructor(options: CsvStreamOptions) {
    this.#options = options;
  }

  warn(rule: Rule, describe: () => Detail): void {
    const detail = describe();
    if (this.#options.onWarning) this.#options.onWarning(new DecodeError({ ...detail, rule }));
    else console.warn(`lpkit: line ${detail.line}: ${detail.message} [${rule}]`);
  }

  reject(rule: Rule, describe: () => Detail, record: () => SourceRecord): void {
    const error = new DecodeError({ ...describe(), rule, text: toText(record().bytes) });
    if (!this.#options.onError) throw error;
    this.#options.onError(error);
  }

  error(rule: Rule, describe: () => Detail): never {
    throw new InputError(rule, describe());
  }

  tally(rule: Rule, subject: string, count: number, describe: () => (total: number) => Detail): void {
    const key = `${rule} ${subject}`;
    if (!this.#tallies.has(key)) this.#tallies.set(key, { rule, word: describe(), total: 0 });
    this.#tallies.get(key)!.total += count;
  }

  end(): void {
    for (const { rule, word, total } of this.#tallies.values()) this.warn(rule, () => word(total));
  }
}

/** Gives the errors of the command line the classes that the library promises. */
function translating<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) throw new DecodeError({ ...error.detail, rule: error.rule });
    if (!(error instanceof Failure)) throw error;
    throw new TypeError(`Cannot convert the CSV: ${[error.message, error.help ?? []].flat().join("; ")}`);
  }
}

function csvFeeder(given: CsvStreamOptions, emit: (lines: Uint8Array) => void): Feed {
  const options = readOptions("a CsvStream", given, OPTION_KEYS);
  const { time, precision, maxLineLength = MAX_RECORD_LENGTH, onError: _, onWarning: __, ...rest } = options;
  const fieldTypes = [...entriesOf(options.fieldTypes, "field types")];
  const [, unknownType] = fieldTypes.find(([, type]) => !FIELD_TYPES.includes(type)) ?? [];
  if (unknownType) throw new TypeError(`Cannot convert the CSV: "${unknownType}" is not a field type`);
  const checked = checkCsvOptions({
    ...rest,
    fieldTypes,
    time: asList(time),
    tags: asList(options.tags),
    ignore: asList(options.ignore),
    nulls: asList(options.nulls),
    header: asList(options.header),
  });
  const file = new CsvFiles(checked).begin("", false);
  const findings = new Callbacks(options);
  const context: ReaderContext = {
    settings: {
      dialect: "go",
      precision: precision && checkPrecision(precision),
      maxLineLength,
      simdFrom: SIMD_FROM,
    },
    sink: { batch: () => {}, lines: (lines) => emit(lines.slice()) },
    findings,
  };
  const backlog = new Backlog(maxLineLength);
  const head = new ByteWriter();
  let reader: Reader | undefined;
  const feed: Feed = (piece, final) => {
    if (reader) return backlog.feed(piece, final, (bytes) => reader!.read(bytes, final));
    head.copy(piece);
    if (!final && !file.hasEnough(head.view(), false)) return;
    reader = file.open(head.view(), final, context);
    feed(head.view(), final);
  };
  return (piece, final) => {
    translating(() => feed(piece, final));
    if (final) findings.end();
  };
}

/**
 * Turns chunks of plain or annotated CSV in UTF-8, cut anywhere, into chunks of whole lines. Plain CSV is held
 * back until 20,000 rows, or all, have shown what its columns are.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const csv = new Blob(["time,site,level\n2024-03-05,a,1.5\n"]).stream();
 * const lines = csv.pipeThrough(new CsvStream({ measurement: "tank", tags: ["site"] }));
 * assert.equal(await new Response(lines).text(), "tank,site=a level=1.5 1709596800000000000\n");
 * ```
 */
export class CsvStream extends ChunkTransform<Uint8Array> {
  constructor(options: CsvStreamOptions = {}) {
    super((emit) => translating(() => csvFeeder(options, emit)));
  }
}
