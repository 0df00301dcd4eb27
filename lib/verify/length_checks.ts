import { Byte, toBytes } from "../codec/bytes.ts";
import { Kind } from "../codec/grammar.ts";
import { KEY_SEPARATOR_LENGTH } from "../codec/line_builder.ts";
import { groupDigits, quote } from "../codec/quote.ts";
import type { Batch } from "../input/batch.ts";
import type { Shape } from "../input/shape.ts";
import { firstOfEachRule } from "./name_checks.ts";
import type { Policy, Problem, Words } from "./policy.ts";

function stringLength(batch: Batch, record: number, shape: Shape, column: number): number {
  if (shape.kind(column) !== Kind.String) return 0;
  const { bytes } = batch;
  const end = batch.valueEnd(record, column) - 1;
  let length = 0;
  for (let i = batch.valueStart(record, column) + 1; i < end; i++, length++) {
    if (bytes[i] === Byte.Backslash && (bytes[i + 1] === Byte.Backslash || bytes[i + 1] === Byte.Quote)) i++;
  }
  return length;
}

/** Measures the series key, the tag values and the strings of a long record against the limits. */
export function checkLengths(batch: Batch, record: number, policy: Policy): Problem[] {
  const shape = batch.shape(record);
  const { tagCount, columnCount } = shape;
  const keyLength = batch.keyEnd(record) - batch.start(record) + KEY_SEPARATOR_LENGTH;
  const measures = [
    [
      "seriesKey",
      "the series key with field",
      tagCount,
      columnCount,
      (at: number) => keyLength + shape.keyLength(at),
    ],
    ["name", "the value of tag", 0, tagCount, (at: number) => toBytes(batch.tagValue(record, at)).length],
    [
      "string",
      "the string of field",
      tagCount,
      columnCount,
      (at: number) => stringLength(batch, record, shape, at),
    ],
  ] as const;
  return firstOfEachRule(measures.map(([limit, what, from, to, measure]) => {
    let [longest, column] = [0, from];
    for (let at = from; at < to; at++) {
      const length = measure(at);
      if (length > longest) [longest, column] = [length, at];
    }
    const words =
      (): Words => [`${what} ${quote(shape.keys[column]!)} has ${groupDigits(longest)} bytes`, "shorten it"];
    return policy.excess(limit, longest, words, column);
  }));
}
