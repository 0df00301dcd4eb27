import { toText } from "../../codec/bytes.ts";
import { Kind, Quirk } from "../../codec/grammar.ts";
import { quote, shorten } from "../../codec/quote.ts";
import { isLongFloat } from "../../codec/value_scan.ts";
import { floatKeeps, formatFloat } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Findings, timesOver } from "../../core/report/finding.ts";

/** Warns of each field of a record whose number no float holds. */
export function tallyRoundedFloats(batch: Batch, record: number, findings: Findings): void {
  if ((batch.quirks(record) & Quirk.LongFloat) === 0) return;
  const shape = batch.shape(record);
  for (let column = shape.tagCount; column < shape.columnCount; column++) {
    const start = batch.valueStart(record, column);
    const end = batch.valueEnd(record, column);
    if (shape.kind(column) !== Kind.Float || !isLongFloat(batch.bytes, start, end)) continue;
    const number = toText(batch.bytes, start, end);
    if (floatKeeps(number)) continue;
    const key = shape.keys[column]!;
    findings.tally("rounded-number", key, 1, () =>
      timesOver({
        ...batch.place(record, start),
        message: `field ${quote(key)} is ${shorten(number)}, which is rounded to the float ${
          formatFloat(Number(number))
        }`,
        help:
          "to keep every digit, end a whole number in i, or put it in quotes; lpkit transform --cast does either",
      }));
  }
}
