import { toText } from "./bytes.ts";
import type { Dialect } from "./dialect.ts";
import { quoteString, unescapeString } from "./escape.ts";
import { Kind } from "./grammar.ts";

/**
 * A field's value with its type. Both kinds of integer are `bigint`, so all 64 bits are exact.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Point } from "../../mod.ts";
 * const fills: FieldValue = { type: "unsigned", value: 3n };
 * assert.deepEqual(Point.parse("tank fills=3u").fields.get("fills"), fills);
 * ```
 */
export type FieldValue =
  | { readonly type: "float"; readonly value: number }
  | { readonly type: "integer"; readonly value: bigint }
  | { readonly type: "unsigned"; readonly value: bigint }
  | { readonly type: "string"; readonly value: string }
  | { readonly type: "boolean"; readonly value: boolean };

/**
 * The name of one of the five field types.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { Point } from "../../mod.ts";
 * const type: FieldType = "integer";
 * assert.equal(String(Point.parse("tank fills=2i").setField("fills", 3, type)), "tank fills=3i");
 * ```
 */
export type FieldType = FieldValue["type"];

export const FIELD_TYPES: readonly FieldType[] = ["float", "integer", "unsigned", "string", "boolean"];

export function typeOfKind(kind: Kind): FieldType {
  return FIELD_TYPES[kind - Kind.Float]!;
}

export function fitsType(value: bigint, type: "integer" | "unsigned"): boolean {
  return value === (type === "integer" ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value));
}

/** The shortest text that reads back as the same float. */
export function formatFloat(value: number): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

/** Digits with so many of them before the point. */
export function withPoint(digits: string, point: number): string {
  if (point <= 0) return `0.${"0".repeat(-point)}${digits}`;
  return point >= digits.length
    ? digits.padEnd(point, "0")
    : `${digits.slice(0, point)}.${digits.slice(point)}`;
}

/** The shortest digits that read back as the same float, with no exponent. */
export function spellOutFloat(value: number): string {
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  return sign + withPoint(mantissa!.replace(".", ""), Number(exponent) + 1);
}

/** The most digits after the point that `toExponential` gives. */
const MAX_FRACTION_DIGITS = 100;

export function significantDigits(number: string): string {
  const digits = number.replace(/[-.]|e.*/gi, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end).replace(/^0+/, "");
}

/** Whether the float that is nearest to a decimal number gives back every digit of it. */
export function floatKeeps(number: string): boolean {
  const [float, digits] = [Number(number), significantDigits(number)];
  if (digits === significantDigits(String(float))) return true;
  // A program that prints a float to 20 digits has lost nothing when they are cut back to 17.
  return digits === significantDigits(float.toExponential(Math.min(digits.length - 1, MAX_FRACTION_DIGITS)));
}

/** Spells a value as line protocol. */
export function formatValue(field: FieldValue): string {
  switch (field.type) {
    case "float":
      return formatFloat(field.value);
    case "integer":
      return `${field.value}i`;
    case "unsigned":
      return `${field.value}u`;
    case "string":
      return quoteString(field.value);
    case "boolean":
      return String(field.value);
  }
}

/** Whether a boolean that starts with this byte is true. */
export function isTrue(firstByte: number): boolean {
  return (firstByte | 0x20) === 0x74;
}

/** Reads a value that the scanner has accepted. */
export function readValue(
  bytes: Uint8Array,
  start: number,
  end: number,
  kind: Kind,
  dialect: Dialect,
): FieldValue {
  switch (kind) {
    case Kind.Float:
      return { type: "float", value: Number(toText(bytes, start, end)) };
    case Kind.Integer:
      return { type: "integer", value: BigInt(toText(bytes, start, end - 1)) };
    case Kind.Unsigned:
      return { type: "unsigned", value: BigInt(toText(bytes, start, end - 1)) };
    case Kind.Boolean:
      return { type: "boolean", value: isTrue(bytes[start]!) };
    default:
      return { type: "string", value: unescapeString(toText(bytes, start + 1, end - 1), dialect) };
  }
}
