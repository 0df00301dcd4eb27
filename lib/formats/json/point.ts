// Writes the JSON value on a tape as one line.

import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte } from "../../codec/bytes.ts";
import { escapeName } from "../../codec/escape.ts";
import { list, quote, shorten } from "../../codec/quote.ts";
import type { ReadPrecision } from "../../codec/time.ts";
import { FIELD_TYPES, type FieldType } from "../../codec/values.ts";
import { Problem } from "../../core/report/problem.ts";
import { closest } from "../../core/report/suggest.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { KeyIndex } from "./key_index.ts";
import { Key, KEYS, likelyKey } from "./point_keys.ts";
import { Json, KIND_NAMES, type Tape } from "./tape.ts";
import { ValueWriter } from "./values.ts";

/** An error or warning at an offset of the input. Warnings with one rule and subject are counted together. */
export class PointRemark {
  readonly rule: Rule;
  readonly at: number;
  readonly subject: string;
  readonly message: string;
  readonly help: string | undefined;

  constructor(rule: Rule, at: number, subject: string, message: string, help?: string) {
    this.rule = rule;
    this.at = at;
    this.subject = subject;
    this.message = message;
    this.help = help;
  }
}

const POINT_HELP = 'a point looks like {"measurement":"tank","tags":{"site":"a"},"fields":{"level":1.5}}';

export class PointWriter {
  readonly warnings: PointRemark[] = [];
  readonly #tape: Tape;
  readonly #out: ByteWriter;
  readonly #values: ValueWriter;
  /** Telegraf counts its `timestamp` in seconds unless it is told otherwise, so its size has to show the unit. */
  readonly #timestamps: ValueWriter;
  readonly #fieldKeys: KeyIndex;
  readonly #typeKeys: KeyIndex;
  /** The value of each of the point's keys, or 0. */
  readonly #parts = new Int32Array(KEYS.length);
  readonly #tags: number[] = [];

  constructor(tape: Tape, out: ByteWriter, precision: ReadPrecision | undefined) {
    this.#tape = tape;
    this.#out = out;
    this.#values = new ValueWriter(tape, out, precision ?? "ns");
    this.#timestamps = new ValueWriter(tape, out, precision ?? "auto", this.#values.doubts);
    this.#fieldKeys = new KeyIndex(tape);
    this.#typeKeys = new KeyIndex(tape);
  }

  /** Writes the line with no line end. It throws a {@link PointRemark}, and leaves part of it, if it cannot. */
  write(defaultMeasurement: string | undefined): void {
    this.warnings.length = this.#values.doubts.length = 0;
    this.#expect(0, Json.Object, "a point");
    this.#findParts();
    const parts = this.#parts;
    const measurement = parts[Key.Measurement] || parts[Key.Name]!;
    const tags = parts[Key.Tags]!;
    const fields = parts[Key.Fields]!;
    const time = parts[Key.Time] || parts[Key.Timestamp]!;
    if (!measurement && defaultMeasurement === undefined) {
      this.#refuse(
        "missing-measurement",
        0,
        "the point has no measurement",
        this.#unknownKeyHelp("pass --measurement NAME"),
      );
    }
    if (!fields) {
      this.#refuse("missing-fields", 0, "the point has no fields", this.#unknownKeyHelp(POINT_HELP));
    }
    if (measurement) {
      this.#expect(measurement, Json.String, "the measurement");
      this.#check(this.#values.name(measurement, "measurement"), measurement);
    } else this.#out.text(escapeName(defaultMeasurement!, "measurement"));
    if (tags) this.#writeTags(tags);
    this.#writeFields(fields, parts[Key.FieldTypes]!);
    if (!time) return;
    if (this.#tape.kind(time) !== Json.Number) this.#expect(time, Json.String, "the time");
    this.#out.byte(Byte.Space);
    this.#check((parts[Key.Time] ? this.#values : this.#timestamps).time(time), time);
  }

  #refuse(rule: Rule, token: number, message: string, help?: string): never {
    throw new PointRemark(rule, this.#tape.at(token), "", message, help);
  }

  #warn(rule: Rule, key: number, message: string, help?: string): void {
    this.warnings.push(
      new PointRemark(rule, this.#tape.at(key), shorten(this.#tape.string(key)), message, help),
    );
  }

  #expect(token: number, kind: Json, what: string): void {
    const found = this.#tape.kind(token);
    if (found === kind) return;
    this.#refuse(
      "invalid-point",
      token,
      `${what} must be ${KIND_NAMES[kind]}, not ${KIND_NAMES[found]}`,
      POINT_HELP,
    );
  }

  /** Reports what writing a token has led to. `key` is that of a tag or field, if the token is its value. */
  #check(problem: Problem | undefined, token: number, key = 0): void {
    const { doubts } = this.#values;
    if (!problem && doubts.length === 0) return;
    const tape = this.#tape;
    const subject = key === 0 ? "" : `${quote(tape.string(key))}: `;
    const value = tape.kind(token) === Json.Number ? shorten(tape.string(token)) : quote(tape.string(token));
    const remark = ({ rule, cause, help }: Problem): PointRemark =>
      new PointRemark(rule, tape.at(token), subject, `${subject}${value} ${cause}`, help);
    if (problem) throw remark(problem);
    this.warnings.push(...doubts.splice(0).map(remark));
  }

  #unknownKeyHelp(otherwise: string): string {
    return this.warnings.find(({ help }) => help?.startsWith("rename"))?.help ?? otherwise;
  }

  #findParts(): void {
    const tape = this.#tape;
    let seen = 0;
    this.#parts.fill(0);
    for (let key = tape.after(0); key < tape.next(0); key = tape.next(tape.after(key))) {
      let index = Key.Measurement;
      while (index < KEYS.length && !tape.is(key, KEYS[index]!)) index++;
      if (index === KEYS.length) this.#warnOfKey(key);
      else if (seen & (1 << index)) {
        this.#refuse("invalid-point", key, `the key "${KEYS[index]}" is given twice`);
      } else {
        seen |= 1 << index;
        if (tape.kind(tape.after(key)) !== Json.Null) this.#parts[index] = tape.after(key);
      }
    }
    const parts = this.#parts;
    if (parts[Key.Name] && parts[Key.Measurement]) this.#warnOfKey(tape.keyOf(parts[Key.Name]!));
    if (parts[Key.Timestamp] && parts[Key.Time]) this.#warnOfKey(tape.keyOf(parts[Key.Timestamp]!));
  }

  #warnOfKey(key: number): void {
    const name = this.#tape.string(key);
    const likely = KEYS.includes(name) ? undefined : likelyKey(name);
    const help = likely ? `rename ${quote(name)} to "${likely}"` : 'move it into "tags" or "fields"';
    this.#warn("unknown-key", key, `the key ${quote(name)} is not read, so its value is lost`, help);
  }

  #writeTags(object: number): void {
    const [tape, keys] = [this.#tape, this.#tags];
    this.#expect(object, Json.Object, '"tags"');
    keys.length = 0;
    let isSorted = true;
    for (let key = tape.after(object); key < tape.next(object); key = tape.next(tape.after(key))) {
      isSorted &&= keys.length === 0 || tape.compare(keys[keys.length - 1]!, key) < 0;
      keys.push(key);
    }
    if (!isSorted) keys.sort((a, b) => tape.compare(a, b));
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i]!;
      if (!isSorted && i > 0 && tape.compare(keys[i - 1]!, key) === 0) {
        this.#refuse(
          "duplicate-tag",
          key,
          `tag ${quote(tape.string(key))} is given twice`,
          "keep one of them",
        );
      }
      if (tape.kind(tape.after(key)) !== Json.Null) this.#writeTag(key, tape.after(key));
    }
  }

  #writeTag(key: number, value: number): void {
    const kind = this.#tape.kind(value);
    this.#out.byte(Byte.Comma);
    this.#check(this.#values.name(key, "tag key"), key);
    this.#out.byte(Byte.Equals);
    if (kind !== Json.String) {
      const what = `tag ${quote(this.#tape.string(key))}`;
      if (kind <= Json.Array) this.#expect(value, Json.String, what);
      this.#warn(
        "type-mismatch",
        key,
        `${what} is ${KIND_NAMES[kind]}, and is written as text`,
        "put it in quotes",
      );
      if (kind !== Json.Number) return this.#out.text(String(kind === Json.True));
    }
    this.#check(this.#values.name(value, "tag value"), value, key);
  }

  #writeFields(object: number, types: number): void {
    const tape = this.#tape;
    this.#expect(object, Json.Object, '"fields"');
    const repeated = this.#fieldKeys.fill(object);
    if (repeated) {
      this.#refuse(
        "duplicate-field",
        repeated,
        `field ${quote(tape.string(repeated))} is given twice`,
        "keep one of them",
      );
    }
    if (types) this.#indexTypes(types);
    let separator = Byte.Space;
    for (let key = tape.after(object); key < tape.next(object); key = tape.next(tape.after(key))) {
      if (tape.kind(tape.after(key)) === Json.Null) continue;
      this.#out.byte(separator);
      separator = Byte.Comma;
      this.#check(this.#values.name(key, "field key"), key);
      this.#out.byte(Byte.Equals);
      const declared = types && this.#typeKeys.find(key);
      this.#writeValue(key, tape.after(key), declared ? this.#typeOf(tape.after(declared)) : undefined);
    }
    if (separator === Byte.Space) {
      this.#refuse("missing-fields", object, "the point has no field with a value", "a point needs one");
    }
  }

  #indexTypes(object: number): void {
    const tape = this.#tape;
    this.#expect(object, Json.Object, '"field_types"');
    const repeated = this.#typeKeys.fill(object);
    if (repeated) {
      this.#refuse("invalid-point", repeated, `the type of ${quote(tape.string(repeated))} is given twice`);
    }
    for (let key = tape.after(object); key < tape.next(object); key = tape.next(tape.after(key))) {
      if (this.#fieldKeys.find(key)) continue;
      const message = `field_types names ${quote(tape.string(key))}, which is no field of the point`;
      this.#warn("unknown-key", key, message, "check its spelling");
    }
  }

  #typeOf(token: number): FieldType {
    const tape = this.#tape;
    this.#expect(token, Json.String, "a field's type");
    for (const type of FIELD_TYPES) if (tape.is(token, type)) return type;
    if (tape.is(token, "uinteger") || tape.is(token, "uint")) return "unsigned";
    const nearest = closest(tape.string(token), FIELD_TYPES);
    const help = nearest ? `did you mean "${nearest}"?` : `the types are ${list(FIELD_TYPES)}`;
    return this.#refuse("invalid-point", token, `${quote(tape.string(token))} is not a type`, help);
  }

  #writeValue(key: number, value: number, declared: FieldType | undefined): void {
    const [kind, values] = [this.#tape.kind(value), this.#values];
    const natural = kind === Json.String ? "string" : kind === Json.Number ? "float" : "boolean";
    const type = declared ?? natural;
    const isWhole = type === "integer" || type === "unsigned";
    if (kind <= Json.Array || natural !== (isWhole ? "float" : type)) {
      const is = `field ${quote(this.#tape.string(key))} is ${KIND_NAMES[kind]}`;
      if (kind > Json.Array) {
        this.#refuse("type-mismatch", value, `${is}, but is declared ${type}`, "correct it, or its type");
      }
      this.#refuse(
        "invalid-point",
        value,
        `${is}, which a field cannot hold`,
        "give each of its values a field of its own",
      );
    }
    if (type === "boolean") return this.#out.text(kind === Json.True ? "true" : "false");
    const problem = isWhole
      ? values.integer(value, type)
      : type === "float"
      ? values.float(value)
      : values.string(value);
    this.#check(problem, value, key);
  }
}
