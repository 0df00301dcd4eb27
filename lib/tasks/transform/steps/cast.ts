import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte, toBytes, toText } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import { unescapeString } from "../../../codec/escape.ts";
import { FloatDigits, Kind } from "../../../codec/grammar.ts";
import { quote, shorten } from "../../../codec/quote.ts";
import { classifyValue, skipDigits } from "../../../codec/value_scan.ts";
import {
  FIELD_TYPES,
  type FieldType,
  fitsType,
  floatKeeps,
  formatFloat,
  isTrue,
  typeOfKind,
} from "../../../codec/values.ts";
import type { Cursor } from "../cursor.ts";
import type { Column, Draft } from "../draft.ts";
import type { Edit } from "../step.ts";

export const SAFE_DIGITS: number = FloatDigits.Exact;

export function kindOfType(type: FieldType): Kind {
  return FIELD_TYPES.indexOf(type) + Kind.Float;
}

interface Cast {
  readonly spelling: string;
  readonly isExact: boolean;
}

/** The whole part of a decimal number as it is written, and whether that is all of it. */
function wholePart(number: string): { whole: bigint; isExact: boolean } {
  const [, sign, before, after = "", exponent = "0"] = /^(-?)(\d*)(?:\.(\d*))?(?:e(.*))?$/i.exec(number)!;
  const digits = `${before}${after}`.replace(/^0+/, "");
  const point = digits === "" ? 0 : Math.max(0, digits.length - after.length + Number(exponent));
  const whole = BigInt(`${sign}0${digits.slice(0, point).padEnd(point, "0")}`);
  return { whole, isExact: !/[1-9]/.test(digits.slice(point)) };
}

function castNumber(number: string, to: Kind): Cast | undefined {
  const { whole, isExact } = wholePart(number);
  if (to === Kind.Boolean) {
    return { spelling: String(whole !== 0n || !isExact), isExact: isExact && (whole === 0n || whole === 1n) };
  }
  if (to === Kind.Float) {
    const float = Number(number);
    if (/[.e]/i.test(number)) return { spelling: formatFloat(float), isExact: floatKeeps(number) };
    return { spelling: String(BigInt(float)), isExact: BigInt(float) === whole };
  }
  if (!fitsType(whole, to === Kind.Integer ? "integer" : "unsigned")) return undefined;
  return { spelling: `${whole}${to === Kind.Integer ? "i" : "u"}`, isExact };
}

function castString(text: string, to: Kind): Cast | undefined {
  const bytes = toBytes(text);
  const kind = classifyValue(bytes, 0, bytes.length);
  if (kind !== Kind.Float && kind !== Kind.Boolean) return undefined;
  const cast = castValue(text, kind, to);
  // The zeros of a code such as "007" are part of it.
  return cast && /^-?0\d/.test(text) ? { ...cast, isExact: false } : cast;
}

/** A value's spelling as another kind, unless that kind has nothing near it. */
export function castValue(spelling: string, from: Kind, to: Kind): Cast | undefined {
  if (from === Kind.String) return castString(unescapeString(spelling.slice(1, -1), DIALECTS.v1), to);
  if (from === Kind.Boolean) {
    const value = isTrue(spelling.charCodeAt(0));
    return to === Kind.String ? { spelling: `"${value}"`, isExact: true } : castNumber(value ? "1" : "0", to);
  }
  const number = from === Kind.Float ? spelling : spelling.slice(0, -1);
  return to === Kind.String ? { spelling: `"${number}"`, isExact: true } : castNumber(number, to);
}

/** Casts a short whole number from one kind of number to another by its suffix alone. */
function castDigits({ bytes, start, end }: Cursor, from: Kind, to: Kind, output: ByteWriter): boolean {
  const digitsEnd = from === Kind.Float ? end : end - 1;
  const first = bytes[start] === Byte.Minus && to !== Kind.Unsigned ? start + 1 : start;
  if (digitsEnd - first > SAFE_DIGITS || skipDigits(bytes, first, digitsEnd) < digitsEnd) return false;
  output.copy(bytes, start, digitsEnd);
  if (to !== Kind.Float) output.byte(to === Kind.Integer ? Byte.LowerI : Byte.LowerU);
  return true;
}

function writer(from: Kind, to: Kind, mustBeExact: boolean): (cursor: Cursor, output: ByteWriter) => boolean {
  const areNumbers = from <= Kind.Unsigned && to <= Kind.Unsigned;
  return (cursor, output) => {
    if (areNumbers && castDigits(cursor, from, to, output)) return true;
    const cast = castValue(toText(cursor.bytes, cursor.start, cursor.end), from, to);
    if (!cast || (mustBeExact && !cast.isExact)) return false;
    output.text(cast.spelling);
    return true;
  };
}

export interface CastOptions {
  /** Lets a value change: a fraction is cut off, and a long integer becomes the nearest float. */
  readonly isLossy?: boolean | undefined;
  /** Casts only the fields of this kind. */
  readonly kind?: Kind | undefined;
  /** What to do about a value that would change. */
  readonly help: string;
}

function castColumn(draft: Draft, field: Column, to: Kind, { isLossy, help }: CastOptions): void {
  const { key, kind, value } = field;
  const isExact = draft.compute(field, writer(kind, to, true));
  if (isExact || (isLossy && draft.compute(field, writer(kind, to, false)))) {
    field.kind = to;
    draft.markChanged();
    if (!isExact) draft.counters.add(draft.counts.inexact);
    return;
  }
  draft.refuse("lossy-cast", field, (cursor) => {
    const spelling = cursor.text(value);
    const cast = castValue(spelling, kind, to);
    const subject = `field ${quote(key)} is ${shorten(spelling)}`;
    return cast
      ? [`${subject}, which would become ${shorten(cast.spelling)} as ${typeOfKind(to)}`, help]
      : [`${subject}, which cannot be cast to ${typeOfKind(to)}`, "correct the value, or cast it to string"];
  });
}

export function castField(key: string, type: FieldType, options: CastOptions): Edit {
  const to = kindOfType(type);
  return (draft) => {
    for (const field of draft.fields) {
      const applies = field.key === key && field.kind !== to && (options.kind ?? field.kind) === field.kind;
      if (applies && !draft.isSettled) castColumn(draft, field, to, options);
    }
  };
}
