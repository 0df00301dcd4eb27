// A shape as one string, which is cheap to pass between threads and to look up. No name holds a line break.

import type { Kind } from "../codec/grammar.ts";
import type { Shape } from "../input/shape.ts";

export interface Column {
  readonly kind: Kind;
  readonly key: string;
}

/** A field that is repeated with the same type is listed once. */
export function signatureOf(shape: Shape): string {
  return `${shape.measurement}\n${
    [...new Set(shape.keys.map((key, column) => shape.kind(column) + key))].join("\n")
  }`;
}

/** The columns come in the shape's order, tags first. */
export function readSignature(signature: string): { measurement: string; columns: Column[] } {
  const lines = signature.split("\n");
  return {
    measurement: lines[0]!,
    columns: lines.slice(1).map((line) => ({ kind: Number(line[0]), key: line.slice(1) })),
  };
}
