import { compareUtf8, toBytes } from "./bytes.ts";
import { type Dialect, DIALECTS } from "./dialect.ts";
import { EncodeError } from "./errors.ts";
import { findNameProblem, hasLoneSurrogate, type NameRole, spellName } from "./escape.ts";
import { toTime } from "./field_input.ts";
import { quote } from "./quote.ts";
import { floorDivide, isStorableTime, NANOSECONDS_IN, type Precision, TIME_RANGE } from "./time.ts";
import { type FieldValue, fitsType, formatValue } from "./values.ts";

/**
 * The most bytes that InfluxDB 1 and 2 allow for a series key, 4 bytes of their own and a field key.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { stringify } from "../../mod.ts";
 * const point = { measurement: "m".repeat(MAX_KEY_LENGTH), fields: { level: 1 } };
 * assert.throws(() => stringify([point]), { rule: "key-too-long" });
 * ```
 */
export const MAX_KEY_LENGTH = 65535;

/** What the storage engine puts between the series key and the field key. */
export const KEY_SEPARATOR_LENGTH = 4;

/** Escapes a name, or refuses one that would not read back. */
export function encodeName(name: string, role: NameRole, dialect: Dialect = DIALECTS.go): string {
  if (typeof name !== "string") throw new TypeError(`Cannot encode the point: a ${role} must be a string`);
  const problem = findNameProblem(name, role);
  if (problem) throw new EncodeError(problem.rule, `the ${role} ${quote(name)} ${problem.cause}`);
  return spellName(name, role, dialect);
}

function encodeValue(key: string, field: FieldValue): string {
  const name = (): string => `field ${quote(key)}`;
  if (field.type === "float" && !Number.isFinite(field.value)) {
    throw new EncodeError("invalid-number", `${name()} is ${field.value}`);
  }
  if ((field.type === "integer" || field.type === "unsigned") && !fitsType(field.value, field.type)) {
    throw new EncodeError(
      "number-out-of-range",
      `${name()} is ${field.value}, out of range for ${field.type}`,
    );
  }
  if (field.type === "string" && hasLoneSurrogate(field.value)) {
    throw new EncodeError("invalid-utf8", `${name()} holds half of a surrogate pair`);
  }
  return formatValue(field);
}

/** One line in the making. Each step refuses what could not be read back. */
export class LineBuilder {
  readonly #lax: boolean;
  readonly #dialect: Dialect;
  readonly #fieldKeys = new Set<string>();
  #key: string;
  #fields = "";
  #lastTagKey: string | undefined;
  #keyLength: number | undefined;

  constructor(measurement: string, lax: boolean, dialect: Dialect = DIALECTS.go) {
    this.#dialect = dialect;
    this.#key = encodeName(measurement, "measurement", dialect);
    this.#lax = lax;
  }

  addTag(key: string, value: string): void {
    if (this.#fields !== "") throw new TypeError("Cannot encode the point: tags must come before fields");
    this.#key += `,${encodeName(key, "tag key", this.#dialect)}=${
      encodeName(value, "tag value", this.#dialect)
    }`;
    const last = this.#lastTagKey;
    this.#lastTagKey = key;
    if (this.#lax || last === undefined || compareUtf8(last, key) < 0) return;
    if (last === key) throw new EncodeError("duplicate-tag", `tag ${quote(key)} is given twice`);
    throw new EncodeError("unsorted-tags", `tag ${quote(key)} must come before ${quote(last)}`);
  }

  addField(key: string, field: FieldValue): void {
    const name = encodeName(key, "field key", this.#dialect);
    this.#fields += `${this.#fields === "" ? " " : ","}${name}=${encodeValue(key, field)}`;
    if (this.#lax) return;
    if (this.#fieldKeys.has(key)) {
      throw new EncodeError("duplicate-field", `field ${quote(key)} is given twice`);
    }
    this.#fieldKeys.add(key);
    const room = MAX_KEY_LENGTH - KEY_SEPARATOR_LENGTH;
    // A UTF-16 unit takes at most 3 bytes, so short keys need not be measured.
    if ((this.#key.length + name.length) * 3 <= room) return;
    this.#keyLength ??= toBytes(this.#key).length;
    if (this.#keyLength + toBytes(name).length > room) {
      throw new EncodeError(
        "key-too-long",
        `its series key with field ${quote(key)} is over ${MAX_KEY_LENGTH} bytes`,
      );
    }
  }

  /** The line, with no line end. */
  finish(given: bigint | Date | undefined, precision: Precision): string {
    const time = toTime(given);
    if (this.#fields === "") throw new EncodeError("missing-fields", "it has no field");
    if (time === undefined) return this.#key + this.#fields;
    const unit = NANOSECONDS_IN[precision];
    const timestamp = floorDivide(time, unit);
    if (!isStorableTime(time) || !isStorableTime(timestamp * unit)) {
      throw new EncodeError("time-out-of-range", `its time ${time} is outside ${TIME_RANGE}`);
    }
    return `${this.#key}${this.#fields} ${timestamp}`;
  }
}
