// What a plugin writes is line protocol as InfluxDB 3 reads it, and is taken whole or not at all.

import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toText } from "../../codec/bytes.ts";
import type { DialectName } from "../../codec/dialect.ts";
import { Quirk } from "../../codec/grammar.ts";
import { Point } from "../../codec/point.ts";
import { quote } from "../../codec/quote.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import { Catalog } from "../sql/catalog.ts";
import { LineScanner, NO_FINDINGS } from "../sql/line_scanner.ts";
import { Refusal } from "./plugin_call.ts";

export interface WrittenLines {
  /** Each ends in a line feed. */
  readonly lines: Uint8Array;
  readonly count: number;
}

export interface WriteRules {
  /** The grammar of those who will read the lines. */
  readonly dialect: DialectName;
  /** The time, in nanoseconds, of a point that has none. If undefined, the point stays without. */
  readonly now: bigint | undefined;
  /** The columns that the points must agree with, and are added to. */
  readonly catalog?: Catalog | undefined;
}

/** The spellings to which InfluxDB 3 and the other readers give different meanings. */
const DISPUTED = Quirk.DoubleBackslash | Quirk.LetterEscape | Quirk.UnevenEscape | Quirk.BareEquals |
  Quirk.ControlCharacter;

const refusal = (line: Uint8Array, reason: string): Refusal =>
  new Refusal(`${quote(toText(line))}: ${reason}`);

/** A record without its time, with the escapes of the other readers. */
function respelt(batch: Batch, record: number): string {
  const { measurement, keys, tagCount } = batch.shape(record);
  try {
    const point = new Point({ measurement, fields: {} });
    keys.forEach((key, column) => {
      if (column < tagCount) point.setTag(key, batch.tagValue(record, column));
      else point.setField(key, batch.fieldValue(record, column));
    });
    return point.toString();
  } catch (error) {
    throw refusal(
      batch.source(record).bytes,
      `only InfluxDB 3 can take this point: ${(error as Error).message}`,
    );
  }
}

/** Throws a {@link Refusal} for the first line that InfluxDB 3 would refuse. */
export function checkWrittenLines(
  text: Uint8Array,
  { dialect, now, catalog = new Catalog() }: WriteRules,
): WrittenLines {
  const output = new ByteWriter(text.length + 1);
  const run = new LineRun();
  let count = 0;
  const findings: typeof NO_FINDINGS = {
    ...NO_FINDINGS,
    reject(_, describe, record): never {
      throw refusal(record().bytes, describe().message);
    },
  };
  catalog.allOrNothing(() =>
    LineScanner.for("v3").scan(text, findings, (batch) => {
      for (let record = 0; record < batch.count; record++, count++) {
        catalog.admits(batch, record, findings);
        const isDisputed = dialect !== "v3" && (batch.quirks(record) & DISPUTED) !== 0;
        if (!isDisputed && batch.hasTime(record)) {
          run.add(batch, record, output);
          continue;
        }
        run.flush(output);
        if (isDisputed) output.text(respelt(batch, record));
        else output.copy(batch.bytes, batch.start(record), batch.end(record));
        const time = batch.time(record) ?? now;
        if (time !== undefined) output.text(` ${time}`);
        output.byte(Byte.LineFeed);
      }
      run.flush(output);
    })
  );
  return { lines: output.view(), count };
}
