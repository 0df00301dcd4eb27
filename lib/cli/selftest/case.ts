import type { Precision } from "../../codec/time.ts";
import type { FieldType } from "../../codec/values.ts";

interface WithInput {
  readonly input?: string;
  /** The input, where it is not UTF-8. */
  readonly input_hex?: string;
}

/** A command line, with the input as its standard input. */
export interface CommandCase extends WithInput {
  readonly name: string;
  readonly kind?: undefined;
  readonly args: readonly string[];
  readonly stdout?: string;
  readonly exit?: number;
  /** Every finding in order, as `LINE:COLUMN SEVERITY RULE`. */
  readonly findings?: readonly string[];
}

/** A point whose values are a type and a string, so that 64 bits survive JSON. */
export interface PointCase {
  readonly measurement: string;
  readonly tags?: readonly (readonly [key: string, value: string])[];
  readonly fields: readonly (readonly [key: string, type: FieldType, value: string])[];
  readonly time?: string;
}

export interface DecodeCase extends WithInput {
  readonly name: string;
  readonly kind: "decode";
  readonly precision?: Precision;
  readonly default_time?: string;
  readonly max_line_length?: number;
  /** For each record, its point or `LINE:COLUMN RULE`. */
  readonly records: readonly (PointCase | string)[];
}

export interface EncodeCase {
  readonly name: string;
  readonly kind: "encode";
  readonly precision?: Precision;
  readonly lax?: boolean;
  readonly points: readonly PointCase[];
  readonly output: string;
  /** The rule of each point that is refused, in order. */
  readonly refused?: readonly string[];
}

export type Case = CommandCase | DecodeCase | EncodeCase;

/** A case's difference from what it expects. */
export class Mismatch extends Error {}

export function expect(what: string, actual: unknown, expected: unknown): void {
  const [got, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (got !== wanted) throw new Mismatch(`${what}: got ${got}, expected ${wanted}`);
}

export function inputOf({ input = "", input_hex: hex }: WithInput): Uint8Array {
  if (hex === undefined) return new TextEncoder().encode(input);
  return Uint8Array.from(hex.match(/\S\S/g) ?? [], (pair) => parseInt(pair, 16));
}

export function singleBytes(bytes: Uint8Array): Uint8Array[] {
  return Array.from(bytes, (byte) => Uint8Array.of(byte));
}
