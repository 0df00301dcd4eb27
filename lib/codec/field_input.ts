import { EncodeError } from "./errors.ts";
import { quote } from "./quote.ts";
import { NANOSECONDS_IN } from "./time.ts";
import { FIELD_TYPES, type FieldType, type FieldValue } from "./values.ts";

/**
 * A field's value as a program gives it: plain, or with its type.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { stringify } from "../../mod.ts";
 * const fields: Record<string, FieldInput> = { a: 3, b: 3n, c: { type: "unsigned", value: 3n } };
 * assert.equal(stringify([{ measurement: "tank", fields }]), "tank a=3,b=3i,c=3u\n");
 * ```
 */
export type FieldInput = number | bigint | string | boolean | FieldValue;

function typed(key: string, value: FieldInput): FieldValue {
  if (typeof value === "number") return { type: "float", value };
  if (typeof value === "bigint") return { type: "integer", value };
  if (typeof value === "string") return { type: "string", value };
  if (typeof value === "boolean") return { type: "boolean", value };
  if (typeof value === "object" && value !== null && "type" in value) {
    return toFieldValue(key, value.value, value.type);
  }
  throw new TypeError(`Cannot use field ${quote(key)}: it must be a number, bigint, string or boolean`);
}

/** Gives a value its type. One kind of number becomes another only if it stays exact. */
export function toFieldValue(key: string, input: FieldInput, type?: FieldType): FieldValue {
  const field = typed(key, input);
  if (type === undefined || type === field.type) return field;
  if (!FIELD_TYPES.includes(type)) {
    throw new TypeError(`Cannot use field ${quote(key)}: its type must be one of ${FIELD_TYPES.join(", ")}`);
  }
  const { value } = field;
  if (type === "integer" || type === "unsigned") {
    if (typeof value === "bigint") return { type, value };
    // Past 2^53 a number has already lost digits.
    if (typeof value === "number" && Number.isSafeInteger(value)) return { type, value: BigInt(value) };
  }
  if (type === "float" && typeof value === "bigint" && Number.isFinite(Number(value))) {
    if (BigInt(Number(value)) === value) return { type, value: Number(value) };
  }
  throw new EncodeError(
    "type-mismatch",
    `field ${quote(key)} is ${quote(String(value))}, which is no exact ${type}`,
  );
}

/** A time in nanoseconds. A `number` is refused: it has no unit, and cannot hold a present-day time exactly. */
export function toTime(time: bigint | Date | null | undefined): bigint | undefined {
  if (time === undefined || time === null || typeof time === "bigint") return time ?? undefined;
  if (!(time instanceof Date)) {
    throw new TypeError("Cannot use the time: it must be a bigint of nanoseconds, or a Date");
  }
  if (Number.isNaN(time.getTime())) throw new EncodeError("invalid-time", "its time is an invalid Date");
  return BigInt(time.getTime()) * NANOSECONDS_IN.ms;
}
