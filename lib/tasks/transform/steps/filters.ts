import { Byte, toBytes } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import { isPrintable } from "../../../codec/point.ts";
import type { Cursor, Value } from "../cursor.ts";
import { spellName } from "../../../codec/escape.ts";
import type { Edit } from "../step.ts";

export function filterMeasurements(names: readonly string[], keeps: boolean): Edit {
  const set = new Set(names);
  return (draft) => {
    if (set.has(draft.measurement) !== keeps) draft.drop();
  };
}

/** InfluxDB 1 and 2 have one spelling for each tag value, except that a first `=` needs no backslash. */
export function locateTagValue(cursor: Cursor, value: Value): void {
  cursor.locate(value);
  const { bytes, start } = cursor;
  if (bytes[start] === Byte.Backslash && bytes[start + 1] === Byte.Equals) cursor.start++;
}

/** A test for whether a tag has one of the given values. */
export function isOneOf(texts: readonly string[]): (cursor: Cursor, value: Value) => boolean {
  const spellings = texts.map((text) =>
    toBytes(spellName(text, "tag value", DIALECTS.v1).replace(/^\\=/, "="))
  );
  return (cursor, value) => {
    locateTagValue(cursor, value);
    const { bytes, start, end } = cursor;
    for (let i = 0; i < spellings.length; i++) {
      const spelling = spellings[i]!;
      if (spelling.length !== end - start) continue;
      let same = 0;
      while (same < spelling.length && spelling[same] === bytes[start + same]) same++;
      if (same === spelling.length) return true;
    }
    return false;
  };
}

/** An empty value stands for a point without the tag, as in InfluxQL. */
export function filterTagValues(key: string, texts: readonly string[], keeps: boolean): Edit {
  const test = isOneOf(texts);
  return (draft) => {
    const value = draft.tags.find((tag) => tag.key === key)?.value;
    const matches = value ? draft.decide((cursor) => test(cursor, value)) : texts.includes("");
    if (matches !== keeps) draft.drop();
  };
}

function hasPrintableText(cursor: Cursor, value: Value): boolean {
  cursor.locate(value);
  const { bytes, start, end } = cursor;
  for (let i = start; i < end; i++) {
    if (bytes[i]! < Byte.Space || bytes[i]! >= Byte.Delete) return isPrintable(cursor.text(value));
  }
  return true;
}

/** Removes each tag and field with an unprintable character, or the point if its measurement has one. */
export const sanitize: Edit = (draft) => {
  if (!isPrintable(draft.measurement)) return draft.drop();
  draft.remove("fields", ({ key }) => !isPrintable(key));
  if (draft.isDropped) return;
  draft.remove(
    "tags",
    ({ key, value }) => !isPrintable(key) || !draft.decide((cursor) => hasPrintableText(cursor, value)),
  );
};
