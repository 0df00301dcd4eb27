// What VictoriaMetrics does with a well-formed line. It keeps a float for each field, under the name
// `measurement_field` and at a whole millisecond, and answers 204 to nearly everything.

import { Byte, toText } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { groupDigits, quote, shorten } from "../../codec/quote.ts";
import { formatTime } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import type { Policy, Problem, Words } from "./policy.ts";
import { Problems } from "./problems.ts";

/** docs/rules.md is made from this table. */
export const SAMPLE_CASES = {
  text: ["changed-value", "error", "a string that is no number", "stored as 0"],
  numericText: ["changed-value", "warning", "a string that is a number", "stored as that number"],
  boolean: ["changed-value", "warning", "a boolean", "stored as 1 or 0"],
  largeInteger: ["changed-value", "error", "an integer beyond ±2^53", "rounded to a float"],
  longFloat: ["changed-value", "warning", "a float of more than 12 digits, or `-0`", "may lose the rest"],
  fineTime: ["changed-time", "error", "a time with parts of a millisecond", "cut to the millisecond"],
  zeroTime: ["changed-time", "error", "the time 0", "stored at the time of its arrival"],
  outOfReach: ["dropped-point", "error", "a time before 1970, or over 2 days ahead", "dropped"],
  lineBreak: ["dropped-point", "error", "a line break in a string", "the line is dropped"],
  quoteInKey: ["dropped-point", "error", "a quote in a field key", "the rest of the line is misread"],
  longLine: [
    "dropped-point",
    "error",
    "a line of more than 256 KiB",
    "the rest of the request may be dropped",
  ],
  sameName: ["merged-series", "error", "`a_b c=1` beside `a b_c=1`", "one series, `a_b_c`"],
  nameTag: ["merged-series", "error", "a tag named `__name__`", "the tag is lost"],
  databaseTag: ["merged-series", "warning", "a tag named `db`", "it takes the place of the database's label"],
  manyTags: ["merged-series", "error", "more than 29 tags", "cut, or from 1.108 dropped past 39"],
  longLabel: [
    "merged-series",
    "error",
    "a key over 256 bytes, a tag value over 4,096",
    "cut, or from 1.108 dropped",
  ],
} as const;

/** Defaults of the server's flags. The label `db` counts as a tag. */
const [MAX_LINE_BYTES, MAX_TAGS, MAX_KEY_BYTES, MAX_VALUE_BYTES] = [1 << 18, 29, 256, 4096];
const SAFE_FLOAT_DIGITS = 12;
const SAFE_INTEGER_DIGITS = 15;
const MAX_SECONDS_AHEAD = 2 * 86_400;

/** Past so many metric names, no more are remembered. */
const MAX_NAMES = 100_000;

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

function significantDigits(bytes: Uint8Array, start: number, end: number): number {
  let [digits, zeros] = [0, 0];
  for (let at = start; at < end && bytes[at]! <= Byte.Nine; at++) {
    if (bytes[at] === Byte.Zero) zeros += digits > 0 ? 1 : 0;
    else if (bytes[at]! > Byte.Zero) {
      digits += zeros + 1;
      zeros = 0;
    }
  }
  return digits;
}

export class SampleChecks {
  readonly #policy: Policy;
  readonly #ofShapes = new ShapeCache<readonly Problem[]>();
  /** For each metric name, the measurement that had it first. */
  readonly #measurements = new Map<string, string>();
  #problems = new Problems();
  /** It is read from the clock again when a point passes it, since a pipe may run for days. */
  #lastSecond = 0;

  constructor(policy: Policy) {
    this.#policy = policy;
  }

  /** The list is valid until the next call. */
  check(batch: Batch, record: number): readonly Problem[] {
    const shape = batch.shape(record);
    const ofShape = this.#ofShapes.get(shape) ?? this.#ofShapes.set(shape, this.#checkNames(shape));
    if (this.#problems.list.length > 0) this.#problems = new Problems();
    for (let i = 0; i < ofShape.length; i++) this.#problems.add(ofShape[i]);
    if (batch.end(record) - batch.start(record) > MAX_LINE_BYTES) {
      this.#add("longLine", undefined, () => [
        `VictoriaMetrics takes lines of ${
          groupDigits(MAX_LINE_BYTES)
        } bytes, and loses those after a longer one`,
        "shorten it, or raise -influx.maxLineSize and pass --ignore-rule dropped-point",
      ]);
    }
    for (let column = 0; column < shape.columnCount; column++) {
      const start = batch.valueStart(record, column);
      const end = batch.valueEnd(record, column);
      const kind = shape.kind(column);
      const isOrdinary = kind === Kind.Tag
        ? end - start <= MAX_VALUE_BYTES
        : kind === Kind.Float
        ? isKeptFloat(batch.bytes, start, end)
        : kind !== Kind.String && kind !== Kind.Boolean && end - start <= SAFE_INTEGER_DIGITS + 1;
      if (!isOrdinary) this.#checkValue(batch, record, column);
    }
    if (batch.hasTime(record)) {
      const seconds = batch.seconds(record);
      const isOrdinary = seconds > 0 && batch.nanoseconds(record) % 1e6 === 0;
      if (!isOrdinary || seconds > this.#lastSecond) this.#checkTime(batch, record);
    }
    return this.#problems.list;
  }

  #checkNames({ measurement, keys, tagCount }: Shape): readonly Problem[] {
    this.#problems = new Problems();
    const merged = (how: string, help: string) => (): Words => [`${how}, so series can merge`, help];
    if (tagCount > MAX_TAGS) {
      const help = "drop some, or raise -maxLabelsPerTimeseries and pass --ignore-rule merged-series";
      this.#add(
        "manyTags",
        undefined,
        merged(`VictoriaMetrics keeps ${MAX_TAGS} of the ${tagCount} tags`, help),
      );
    }
    keys.forEach((key, column) => {
      if (column >= tagCount) return this.#checkFieldKey(measurement, key, column);
      const rename = "rename it with lpkit transform";
      if (key === "__name__") this.#add("nameTag", column, merged("VictoriaMetrics drops this tag", rename));
      if (key === "db") {
        this.#add("databaseTag", column, merged("this tag replaces the database's label", rename));
      }
      if (key.length > MAX_KEY_BYTES) {
        this.#add(
          "longLabel",
          column,
          merged(`VictoriaMetrics keeps ${MAX_KEY_BYTES} bytes of a key`, rename),
        );
      }
    });
    return this.#problems.list.splice(0);
  }

  #checkFieldKey(measurement: string, key: string, column: number): void {
    const name = `${measurement}_${key}`;
    const first = this.#measurements.get(name);
    if (first === undefined && this.#measurements.size < MAX_NAMES) this.#measurements.set(name, measurement);
    if (first !== undefined && first !== measurement) {
      this.#add("sameName", column, () => [
        `VictoriaMetrics names the field ${quote(name)}, as it does a field of ${quote(first)}`,
        "rename one of them with lpkit transform",
      ]);
    }
    if (key.includes('"')) {
      this.#add("quoteInKey", column, () => [
        "VictoriaMetrics takes the quote in the key for the start of a string, and loses the value and the time",
        "rename the field with lpkit transform",
      ]);
    }
  }

  #checkValue(batch: Batch, record: number, column: number): void {
    const [start, end] = [batch.valueStart(record, column), batch.valueEnd(record, column)];
    const shape = batch.shape(record);
    const kind = shape.kind(column);
    const text = (): string => toText(batch.bytes, start, end);
    const stores = (as: () => string, help: string) => (): Words => [
      `VictoriaMetrics stores ${shorten(`${shape.keys[column]}=${text()}`)} as ${as()}`,
      help,
    ];
    if (kind === Kind.Tag) {
      this.#add("longLabel", column, () => [
        `VictoriaMetrics cuts a tag value of over ${groupDigits(MAX_VALUE_BYTES)} bytes, or drops its series`,
        "shorten it",
      ]);
    } else if (kind === Kind.Boolean) {
      this.#add("boolean", column, stores(() => /^t/i.test(text()) ? "1" : "0", "query it as a number"));
    } else if (kind === Kind.Float) {
      const as = (): string =>
        Number(text()) === 0 ? "0" : `a number of which ${SAFE_FLOAT_DIGITS} digits are sure`;
      this.#add("longFloat", column, stores(as, "if that will do, pass --ignore-rule changed-value"));
    } else if (kind !== Kind.String) {
      const whole = BigInt(text().slice(0, -1));
      if (whole <= 2n ** 53n && whole >= -(2n ** 53n)) return;
      this.#add(
        "largeInteger",
        column,
        stores(() => "a float, with its last digits lost", "make it a tag, or scale it"),
      );
    } else if (text().includes("\n")) {
      this.#add("lineBreak", column, () => [
        "VictoriaMetrics ends the line at the line break in this string, and drops it",
        "drop the field with lpkit transform",
      ]);
    } else if (NUMBER.test(text().slice(1, -1))) {
      this.#add("numericText", column, stores(() => "a number", "cast it with lpkit transform"));
    } else {this.#add(
        "text",
        column,
        stores(() => "0", "make it a tag with lpkit transform --field-to-tag, or drop it"),
      );}
  }

  #checkTime(batch: Batch, record: number): void {
    const seconds = batch.seconds(record);
    const nanoseconds = batch.nanoseconds(record);
    const time = (): string => formatTime(batch.time(record)!);
    if (seconds > this.#lastSecond) this.#lastSecond = Date.now() / 1000 + MAX_SECONDS_AHEAD;
    if (seconds < 0 || seconds > this.#lastSecond) {
      this.#add("outOfReach", undefined, () => [
        `VictoriaMetrics drops a point at ${time()}, which is ${
          seconds < 0 ? "before 1970" : "over 2 days ahead"
        }`,
        "check --precision, or correct the time",
      ]);
    } else if (seconds === 0 && nanoseconds === 0) {
      this.#add(
        "zeroTime",
        undefined,
        () => ["VictoriaMetrics takes the time 0 for now", "correct the time"],
      );
    } else if (nanoseconds % 1e6 !== 0) {
      this.#add("fineTime", undefined, () => [
        `VictoriaMetrics cuts ${time()} to the millisecond`,
        "if that will do, pass --ignore-rule changed-time",
      ]);
    }
  }

  #add(name: keyof typeof SAMPLE_CASES, column: number | undefined, words: () => Words): void {
    const [rule, usual] = SAMPLE_CASES[name];
    const severity = this.#policy.overridden(rule, usual);
    this.#problems.add(severity && { rule, severity, column, words });
  }
}

function isKeptFloat(bytes: Uint8Array, start: number, end: number): boolean {
  const digits = significantDigits(bytes, start, end);
  return digits <= SAFE_FLOAT_DIGITS && (digits > 0 || bytes[start] !== Byte.Minus);
}
