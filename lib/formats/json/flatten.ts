// Takes a record apart into its values, each under the name of its column: `{"a":{"b":[7]}}` has `a_b_0`.

import { plural, quote } from "../../codec/quote.ts";
import type { Place } from "../../core/report/finding.ts";
import { flagWith } from "../table/describe.ts";
import type { Fault } from "../table/fault.ts";
import { ROOT_KEY, type SimdKeys } from "../table/simd_keys.ts";
import { Json, KIND_NAMES, type Tape } from "./tape.ts";

export interface Value {
  readonly label: string;
  /** Empty for a null, and for what is ignored. */
  readonly text: string;
  readonly isString: boolean;
  /** Its offset in the input. */
  readonly at: number;
  /** The label of the outermost array that it is in. */
  readonly array: string | undefined;
}

export interface FlatRecord {
  readonly values: readonly Value[];
  readonly place: (at: number) => Place;
  /** Its own offset. */
  readonly at: number;
}

/** How the values of a record get their columns. */
export interface Naming {
  readonly ignored: readonly string[];
  /** Set for records that are arrays. */
  readonly columns: readonly string[] | undefined;
}

export function isNull({ text, isString }: Value): boolean {
  return text === "" && !isString;
}

/** Adds the values at and under a token. */
export function addValues(
  tape: Tape,
  token: number,
  label: string,
  ignored: readonly string[],
  values: Value[],
  array?: string,
): void {
  const kind = tape.kind(token);
  const isIgnored = ignored.includes(label);
  if (kind > Json.Array || isIgnored) {
    values.push({
      label,
      text: isIgnored ? "" : tape.scalar(token),
      isString: !isIgnored && kind === Json.String,
      at: tape.at(token),
      array,
    });
    return;
  }
  for (const [name, child] of tape.children(token)) {
    addValues(
      tape,
      child,
      `${label}_${name}`,
      ignored,
      values,
      array ?? (kind === Json.Array ? label : undefined),
    );
  }
}

/** The record on a tape, or what refuses it. */
export function flatten(
  tape: Tape,
  { ignored, columns }: Naming,
  place: FlatRecord["place"],
): FlatRecord | Fault {
  const refusal = (token: number, rule: Fault["rule"], message: string, help?: string): Fault => ({
    ...place(tape.at(token)),
    rule,
    message,
    help,
  });
  const wanted = columns ? Json.Array : Json.Object;
  if (tape.kind(0) !== wanted) {
    return refusal(
      0,
      "invalid-point",
      `a record must be ${KIND_NAMES[wanted]}, not ${KIND_NAMES[tape.kind(0)]}`,
    );
  }
  const children = tape.children(0);
  if (columns && children.length > columns.length) {
    const message = `the row has ${
      plural(children.length, "value")
    }, but there are names for ${columns.length}`;
    return refusal(children[columns.length]![1], "too-many-cells", message, "name all columns with --header");
  }
  const values: Value[] = [];
  for (const [name, child] of children) {
    const label = typeof name === "number" ? columns![name]! : name;
    if (columns && tape.kind(child) <= Json.Array && !ignored.includes(label)) {
      const message = `column ${quote(label)} holds ${KIND_NAMES[tape.kind(child)]}, which a field cannot`;
      return refusal(child, "type-mismatch", message, `pass ${flagWith("ignore", label)}`);
    }
    addValues(tape, child, label, ignored, values);
  }
  return { values, place, at: tape.at(0) };
}

/** Tells the SIMD converter the cell of each value of the record on a tape. */
export function teachKeys(
  tape: Tape,
  { ignored, columns }: Naming,
  cells: ReadonlyMap<string, number>,
  keys: SimdKeys,
): void {
  const teach = (token: number, parent: number, above: string | undefined): void => {
    for (const [name, child] of tape.children(token)) {
      const label = above !== undefined
        ? `${above}_${name}`
        : typeof name === "number"
        ? columns![name]!
        : name;
      const key = keys.keyOf(
        parent,
        typeof name === "number" ? name : tape.source(tape.keyOf(child)).subarray(1, -1),
      );
      if (ignored.includes(label)) keys.assign(key, undefined);
      else if (tape.kind(child) <= Json.Array) teach(child, key, label);
      else if (tape.kind(child) !== Json.Null && cells.has(label)) keys.assign(key, cells.get(label));
    }
  };
  teach(0, ROOT_KEY, undefined);
}
