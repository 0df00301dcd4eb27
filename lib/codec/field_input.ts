import { EncodeError } from "./errors.ts";
import { quote } from "./quote.ts";
import type { FieldType, FieldValue } from "./values.ts";

/** A field's value as a program gives it: plain, or with its type. */
export type FieldInput = number | bigint | string | boolean | FieldValue;

function typed(key: string, value: FieldInput): FieldValue {
  if (typeof value === "number") return { type: "float", value };
  if (typeof value === "bigint") return { type: "integer", value };
  if (typeof value === "string") return { type: "string", value };
  if (typeof value === "boolean") return { type: "boolean", value };
  if (typeof value === "object" && value !== null && "type" in value) {
    return { type: value.type, value: value.value } as FieldValue;
  }
  throw new TypeError(`Cannot use field ${quote(key)}: it must be a number, bigint, string or boolean`);
}

/** Gives a value its type. One kind of number becomes another only if it stays exact. */
export function toFieldValue(key: string, input: FieldInput, type?: FieldType): FieldValue {
  const field = typed(key, input);
  if (type === undefined || type === field.type) return field;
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
