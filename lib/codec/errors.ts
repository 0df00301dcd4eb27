interface Fault {
  rule: string;
  line: number;
  column: number;
  message: string;
  help?: string | undefined;
  text?: string | undefined;
}

/**
 * Input that cannot be read, with its place.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "../../mod.ts";
 * assert.throws(() => parse("pump state=idle"), { rule: "unquoted-string", line: 1, column: 12 });
 * ```
 */
export class DecodeError extends SyntaxError {
  override readonly name = "DecodeError";
  /** The stable name of the fault, such as `duplicate-tag`. */
  readonly rule: string;
  /** The line, from 1. */
  readonly line: number;
  /** The column, from 1, in bytes. */
  readonly column: number;
  /** How to mend the input. */
  readonly help: string | undefined;
  /** The refused record or row as it stood in the input, without its line end. */
  readonly text: string | undefined;

  constructor(fault: Fault) {
    super(`Cannot decode line ${fault.line}, column ${fault.column}: ${fault.message}`);
    this.rule = fault.rule;
    this.line = fault.line;
    this.column = fault.column;
    this.help = fault.help;
    this.text = fault.text;
  }
}

/**
 * A point that would not read back as it was given.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { stringify } from "../../mod.ts";
 * assert.throws(() => stringify([{ measurement: "pump", fields: { flow: NaN } }]), { rule: "invalid-number" });
 * ```
 */
export class EncodeError extends RangeError {
  override readonly name = "EncodeError";
  /** The stable name of the fault, such as `duplicate-tag`. */
  readonly rule: string;

  constructor(rule: string, message: string) {
    super(`Cannot encode the point: ${message}`);
    this.rule = rule;
  }
}
