// Steps that move a value between the tags and the fields, or give a tag another value.

import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte, isControl } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import { findNameProblem, spellName, unescapeString } from "../../../codec/escape.ts";
import { Kind } from "../../../codec/grammar.ts";
import { quote } from "../../../codec/quote.ts";
import { isTrue } from "../../../codec/values.ts";
import type { Cursor } from "../cursor.ts";
import { type Column, constantTag, type Draft } from "../draft.ts";
import type { Edit } from "../step.ts";
import { isOneOf } from "./filters.ts";
import { insertTag } from "./names.ts";

const TAG_ESCAPES = DIALECTS.v1.tagValue.escapes;

/** Says whether a tag can hold the string's text. */
function writeStringAsTag({ bytes, start, end }: Cursor, output: ByteWriter): boolean {
  let byte = Byte.Backslash;
  for (let i = start + 1; i < end - 1; i++) {
    const isEscape = bytes[i] === Byte.Backslash &&
      (bytes[i + 1] === Byte.Quote || bytes[i + 1] === Byte.Backslash);
    byte = bytes[isEscape ? ++i : i]!;
    if (isControl(byte)) return false;
    if (TAG_ESCAPES[byte] === 1) output.byte(Byte.Backslash);
    output.byte(byte);
  }
  // Neither an empty text nor one that ends in a backslash can be spelt.
  return byte !== Byte.Backslash;
}

function tagWriter(kind: Kind): (cursor: Cursor, output: ByteWriter) => boolean {
  if (kind === Kind.String) return writeStringAsTag;
  return ({ bytes, start, end }, output) => {
    if (kind === Kind.Boolean) output.text(String(isTrue(bytes[start]!)));
    else output.copy(bytes, start, kind === Kind.Float ? end : end - 1);
    return true;
  };
}

function writeTagAsString({ bytes, start, end }: Cursor, output: ByteWriter): boolean {
  output.byte(Byte.Quote);
  for (let i = start; i < end; i++) {
    const isEscape = bytes[i] === Byte.Backslash && i + 1 < end && TAG_ESCAPES[bytes[i + 1]!] === 1;
    const byte = bytes[isEscape ? ++i : i]!;
    if (byte === Byte.Quote || byte === Byte.Backslash) output.byte(Byte.Backslash);
    output.byte(byte);
  }
  output.byte(Byte.Quote);
  return true;
}

/** The column of a role that is to take the other role. The point is refused if it has the key twice. */
function columnToMove(draft: Draft, role: "tag" | "field", key: string): Column | undefined {
  const column = draft[`${role}s`].find((it) => it.key === key);
  if (!column) return undefined;
  if ([...draft.tags, ...draft.fields].every((it) => it === column || it.key !== key)) return column;
  draft.refuse("name-collision", column, () => [
    `${role} ${quote(key)} cannot become a ${role === "tag" ? "field" : "tag"}: the line has that key twice`,
    "rename or drop one of the two first",
  ]);
}

function move(draft: Draft, column: Column, kind: Kind): void {
  draft.tags = draft.tags.filter((tag) => tag !== column);
  draft.fields = draft.fields.filter((field) => field !== column);
  column.kind = kind;
  column.keepsSpelling = false;
  if (kind === Kind.Tag) insertTag(draft, column);
  else draft.fields.push(column);
  draft.markChanged();
}

/** A number keeps its digits and loses its suffix. */
export function fieldToTag(key: string): Edit {
  return (draft) => {
    const field = columnToMove(draft, "field", key);
    if (!field) return;
    if (draft.fields.length === 1) {
      return draft.refuse("missing-fields", field, () => [
        `field ${quote(key)} cannot become a tag: the point would be left with no field`,
        "where each field has a line of its own, as in an export, put the lines of a point together with --join first",
      ]);
    }
    const { value } = field;
    if (draft.compute(field, tagWriter(field.kind))) return move(draft, field, Kind.Tag);
    const problemOf = (cursor: Cursor): ReturnType<typeof findNameProblem> =>
      findNameProblem(unescapeString(cursor.text(value).slice(1, -1), DIALECTS.v1), "tag value");
    const rules = ["empty-name", "control-character"] as const;
    const rule = rules.find((name) => draft.decide((cursor) => problemOf(cursor)!.rule === name));
    draft.refuse(rule ?? "trailing-backslash", field, (cursor) => [
      `field ${quote(key)} cannot become a tag: its text ${problemOf(cursor)!.cause}`,
      "correct the value, or pass --errors-file to set such points aside",
    ]);
  };
}

/** The field is a string, which a cast can change. */
export function tagToField(key: string): Edit {
  return (draft) => {
    const tag = columnToMove(draft, "tag", key);
    if (tag && draft.compute(tag, writeTagAsString)) move(draft, tag, Kind.String);
  };
}

/** An empty value stands for a point without the tag, on either side. */
export function replaceTag(key: string, from: string, to: string): Edit {
  const isOld = isOneOf([from]);
  const spelling = spellName(to, "tag value", DIALECTS.v1);
  return (draft) => {
    const tag = draft.tags.find((it) => it.key === key);
    const value = tag?.value;
    if (from === to || !(value ? draft.decide((cursor) => isOld(cursor, value)) : from === "")) return;
    if (to === "") draft.remove("tags", (it) => it === tag);
    else if (tag) tag.value = constantTag(key, spelling).value;
    else insertTag(draft, constantTag(key, spelling));
    draft.markChanged();
  };
}
