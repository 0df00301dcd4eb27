// Changes spellings that InfluxDB 1.x reads in one way, and the target in another or not at all.

import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte, byteSet, findInvalidUtf8, toText } from "../../../codec/bytes.ts";
import { type Dialect, DIALECTS } from "../../../codec/dialect.ts";
import { Kind, Quirk } from "../../../codec/grammar.ts";
import { hasBarePoint } from "../../../codec/value_scan.ts";
import type { Cursor } from "../cursor.ts";
import type { Draft } from "../draft.ts";
import type { Edit } from "../step.ts";

const STRING_ESCAPES = byteSet('"\\');

/** The quirks that call for a new spelling. */
export function respeltQuirks(dialect: Dialect): number {
  const inV3 = Quirk.DoubleBackslash | Quirk.UnevenEscape | Quirk.BareDecimalPoint;
  return Quirk.InnerQuotes | (dialect.name === "v3" ? inV3 : Quirk.None);
}

/** Copies a text with its escapes, and puts a backslash before each other `special` byte. */
function escapeAll(
  { bytes }: Cursor,
  start: number,
  end: number,
  escapes: Uint8Array,
  special: Byte,
  output: ByteWriter,
): void {
  for (let i = start; i < end; i++) {
    if (bytes[i] === Byte.Backslash && escapes[bytes[i + 1]!] === 1) output.byte(bytes[i++]!);
    else if (bytes[i] === special) output.byte(Byte.Backslash);
    output.byte(bytes[i]!);
  }
}

function doubleBackslashes(cursor: Cursor, output: ByteWriter): boolean {
  escapeAll(cursor, cursor.start, cursor.end, DIALECTS.v1.tagValue.escapes, Byte.Backslash, output);
  return true;
}

function escapeQuotes(cursor: Cursor, output: ByteWriter): boolean {
  output.byte(Byte.Quote);
  escapeAll(cursor, cursor.start + 1, cursor.end - 1, STRING_ESCAPES, Byte.Quote, output);
  output.byte(Byte.Quote);
  return true;
}

function addZeros({ bytes, start, end }: Cursor, output: ByteWriter): boolean {
  if (!hasBarePoint(bytes, start, end)) output.copy(bytes, start, end);
  else output.text(toText(bytes, start, end).replace(/(?<!\d)\./, "0.").replace(/\.(?!\d)/, ".0"));
  return true;
}

function respellNames(draft: Draft): void {
  const { shape } = draft;
  if (/\\[\\"=]/.test(toText(shape.text, 0, shape.measurementLength))) {
    draft.keepsMeasurementSpelling = false;
    draft.markChanged();
  }
  for (const column of [...draft.tags, ...draft.fields]) {
    if (!/\\\\|"/.test(toText(shape.text, shape.keyStart(column.source), shape.ends[column.source]))) {
      continue;
    }
    column.keepsSpelling = false;
    draft.markChanged();
  }
}

const VALUE_REPAIRS = [
  [Quirk.DoubleBackslash, Kind.Tag, doubleBackslashes],
  [Quirk.InnerQuotes, Kind.String, escapeQuotes],
  [Quirk.BareDecimalPoint, Kind.Float, addZeros],
] as const;

/** The last step of a migration. */
export function respellFor(dialect: Dialect): Edit {
  const mask = respeltQuirks(dialect);
  const has = (quirks: number) => ({ batch, record }: Cursor): boolean =>
    (batch.quirks(record) & quirks) !== 0;
  return (draft) => {
    const { text } = draft.shape;
    draft.dialect = dialect;
    if (dialect.name === "v3") respellNames(draft);
    // A name is spelt anew from its text, in which such bytes are lost.
    if (draft.counters.size > 0 && findInvalidUtf8(text, 0, text.length) >= 0) {
      return draft.refuse(
        "invalid-utf8",
        undefined,
        () => ["a name holds bytes that are not valid UTF-8", "correct them"],
      );
    }
    if (!draft.decide(has(mask))) return;
    for (const [quirk, kind, repair] of VALUE_REPAIRS) {
      if ((mask & quirk) === 0 || !draft.decide(has(quirk))) continue;
      for (const column of [...draft.tags, ...draft.fields]) {
        if (column.kind === kind) draft.compute(column, repair);
      }
      draft.markChanged();
    }
  };
}
