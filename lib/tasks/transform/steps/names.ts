import { compareUtf8 } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import type { Kind } from "../../../codec/grammar.ts";
import { quote } from "../../../codec/quote.ts";
import type { Words } from "../../checks/policy.ts";
import { Claims } from "../claims.ts";
import { type Column, constantTag, type Draft } from "../draft.ts";
import { sortedTags } from "../series_hash.ts";
import { spellName } from "../../../codec/escape.ts";
import type { Edit } from "../step.ts";
import { isOneOf } from "./filters.ts";

export interface RenameOptions {
  /** Lets the old and the new name become one, unless a line has both. */
  readonly merges?: boolean | undefined;
  /** Renames only the fields of this kind. */
  readonly kind?: Kind | undefined;
  /** What to do about a name that other points already have. */
  readonly help: string;
}

export function renameKey(role: "tag" | "field", from: string, to: string, options: RenameOptions): Edit {
  const claims = new Claims();
  const { merges, kind, help } = options;
  const action = `${role} ${quote(from)} cannot be renamed to ${quote(to)}`;
  return (draft) => {
    if (from === to) return;
    const { measurement } = draft;
    const columns = role === "tag" ? draft.tags : draft.fields;
    const renamed = columns.filter((column) => column.key === from && (kind ?? column.kind) === column.kind);
    const taken = columns.find((column) => column.key === to);
    const [first = taken] = renamed;
    if (!first) return;
    if (taken && taken !== first) {
      return draft.refuse("name-collision", first, () => [
        `${action}: the line has both`,
        `choose another name, or drop one of the two ${role}s first`,
      ]);
    }
    const rival = merges ? undefined : claims.contest(draft, measurement, first.key);
    if (rival) {
      return draft.refuse("name-collision", first, (cursor) => [
        `${action}: ${quote(measurement || cursor.names().measurement())} has both, ${
          quote(rival.origin)
        } since line ${rival.line}`,
        help,
      ]);
    }
    for (const column of renamed) {
      column.key = to;
      column.keepsSpelling = false;
      draft.markChanged();
    }
  };
}

export function setMeasurement(draft: Draft, name: string): void {
  draft.measurement = name;
  draft.keepsMeasurementSpelling = false;
  draft.markChanged();
}

export function renameMeasurement(from: string, to: string, { merges, help }: RenameOptions): Edit {
  const claims = new Claims();
  return (draft) => {
    if (from === to || (draft.measurement !== from && draft.measurement !== to)) return;
    const rival = merges ? undefined : claims.contest(draft, to, draft.measurement);
    if (rival) {
      return draft.refuse("name-collision", undefined, () => [
        `measurement ${quote(from)} cannot be renamed to ${quote(to)}: the input has both, ` +
        `${quote(rival.origin)} since line ${rival.line}`,
        help,
      ]);
    }
    if (draft.measurement !== to) setMeasurement(draft, to);
  };
}

export function dropKey(role: "tags" | "fields", key: string): Edit {
  return (draft) => draft.remove(role, (column) => column.key === key);
}

/** The tag goes before the first with a greater key, so that sorted tags stay sorted. */
export function insertTag(draft: Draft, tag: Column): void {
  const next = draft.tags.findIndex(({ key, run }) =>
    run ? compareUtf8(run.insertedBefore ?? "", tag.key) >= 0 : compareUtf8(key, tag.key) > 0
  );
  draft.tags.splice(next < 0 ? draft.tags.length : next, 0, tag);
}

export function addTag(key: string, text: string): Edit {
  const claims = new Claims();
  const isSame = isOneOf([text]);
  const spelling = spellName(text, "tag value", DIALECTS.v1);
  const mayOverwrite = (): Words => [
    `some points have ${quote(`${key}=${text}`)} already, so adding it to the others may merge series`,
    "lpkit verify --duplicates shows whether points of the output overwrite each other",
  ];
  return (draft) => {
    const present = draft.tags.find((tag) => tag.key === key);
    const value = present?.value;
    if (value && !draft.decide((cursor) => isSame(cursor, value))) {
      return draft.refuse("name-collision", present, (cursor) => [
        `tag ${quote(key)} cannot be added: the line has it, with the value ${quote(cursor.text(value))}`,
        "to replace the value, pass --drop-tag first",
      ]);
    }
    if (claims.contest(draft, draft.measurement, present ? "present" : "added")) {
      draft.each((cursor) => cursor.tally("merged-points", `tag ${key}`, mayOverwrite));
    }
    if (present) return;
    insertTag(draft, constantTag(key, spelling));
    draft.markChanged();
  };
}

export const sortTags: Edit = (draft) => {
  const sorted = sortedTags(draft);
  if (draft.isReordered || sorted.some((tag, i) => tag !== draft.tags[i])) draft.markChanged();
  draft.tags = sorted;
};
