import { Byte, byteSet, toText } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { KEY_SEPARATOR_LENGTH } from "../../codec/line_builder.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Policy, Problem, Words } from "./policy.ts";
import { Problems } from "./problems.ts";

const STRING_ESCAPES = byteSet('"\\');

function unescapedLength(bytes: Uint8Array, start: number, end: number, escapes: Uint8Array): number {
  let length = 0;
  for (let i = start; i < end; i++, length++) {
    if (bytes[i] === Byte.Backslash && escapes[bytes[i + 1]!] === 1) i++;
  }
  return length;
}

/** For each limit, what it is called, and how many bytes of a column count towards it. */
const MEASURES = [
  ["seriesKey", "the series key with field", (batch: Batch, record: number, column: number): number => {
    if (column < batch.tagCount(record)) return 0;
    const keyLength = batch.valueStart(record, column) - 1 - batch.keyStart(record, column);
    return batch.keyEnd(record) - batch.start(record) + KEY_SEPARATOR_LENGTH + keyLength;
  }],
  ["name", "the value of tag", (batch: Batch, record: number, column: number): number => {
    if (batch.kind(record, column) !== Kind.Tag) return 0;
    const { escapes } = batch.dialect.tagValue;
    return unescapedLength(
      batch.bytes,
      batch.valueStart(record, column),
      batch.valueEnd(record, column),
      escapes,
    );
  }],
  ["string", "the string of field", (batch: Batch, record: number, column: number): number => {
    if (batch.kind(record, column) !== Kind.String) return 0;
    const start = batch.valueStart(record, column) + 1;
    return unescapedLength(batch.bytes, start, batch.valueEnd(record, column) - 1, STRING_ESCAPES);
  }],
] as const;

/** Measures the series key, the tag values and the strings of a long record against the limits. */
export function checkLengths(batch: Batch, record: number, policy: Policy): readonly Problem[] {
  const problems = new Problems();
  for (const [limit, what, measure] of MEASURES) {
    let [longest, column] = [0, 0];
    for (let at = 0; at < batch.columnCount(record); at++) {
      const length = measure(batch, record, at);
      if (length > longest) [longest, column] = [length, at];
    }
    const words = (): Words => {
      const key = toText(batch.bytes, batch.keyStart(record, column), batch.valueStart(record, column) - 1);
      return [`${what} ${quote(key)} has ${groupDigits(longest)} bytes`, "shorten it"];
    };
    problems.add(policy.excess(limit, longest, words, column));
  }
  return problems.list;
}
