// What stands beside the records: the head of a series, the error of a failed query, or the keys of any other wrapper.

import { quote } from "../../codec/quote.ts";
import { flagWith } from "../table/describe.ts";
import type { Fault } from "../table/fault.ts";
import { addValues, type Value } from "./flatten.ts";
import { isSeries, type Layout } from "./layout.ts";
import { Json } from "./tape.ts";
import type { Walker } from "./walker.ts";

/** What the wrappers that are open have said. It is plain data. */
export interface Wrappers {
  /** The values that flags name, or the tags of a series, each with the level of its wrapper. */
  readonly constants: readonly (readonly [label: string, text: string, level: number])[];
  readonly name?: string | undefined;
  readonly columns?: readonly string[] | undefined;
  /** Set once the innermost wrapper has had a record. */
  readonly hasRecords?: boolean;
  /** Whether the server has said that more of the result is to come. */
  readonly isPartial?: boolean;
}

export const NO_WRAPPERS: Wrappers = { constants: [] };

/** Keys of a query's answer that say nothing about its data. */
const BOOKKEEPING = [
  "statement_id",
  "status",
  "resultType",
  "errorType",
  "isPartial",
  "stats",
  "messages",
  "warnings",
  "infos",
];

export function afterEntering({ constants }: Wrappers, level: number): Wrappers {
  return { constants: constants.filter(([, , own]) => own < level) };
}

/** A key beside the route, whose value is on the walker's tape if `isParsed`. */
export interface Beside {
  readonly key: string;
  readonly level: number;
  readonly at: number;
  readonly isParsed: boolean;
}

function withSeriesKey(
  wrappers: Wrappers,
  { key, level, at, isParsed }: Beside,
  walker: Walker,
): Wrappers | undefined {
  const { tape } = walker;
  if (BOOKKEEPING.includes(key)) return wrappers;
  if (!isParsed) return undefined;
  const kind = tape.kind(0);
  if (key === "partial") return { ...wrappers, isPartial: kind === Json.True };
  if (key === "error" && kind === Json.String) {
    const message = `the query failed, so its result is incomplete: ${quote(tape.string(0))}`;
    throw walker.fatal("flux-error", at, message, "mend the query, and export again");
  }
  const isTags = (key === "tags" || key === "metric") && kind === Json.Object;
  if (!isTags && !(key === "name" && kind === Json.String) && !(key === "columns" && kind === Json.Array)) {
    return undefined;
  }
  if (wrappers.hasRecords) {
    throw walker.fatal(
      "invalid-point",
      at,
      `"${key}" comes after the values of its series`,
      "sort the keys, as jq -S does",
    );
  }
  if (key === "name") return { ...wrappers, name: tape.string(0) };
  const pairs = tape.children(0).map(([name, value]) =>
    [String(name), tape.kind(value) > Json.Array ? tape.scalar(value) : "", level] as const
  );
  if (!isTags) return { ...wrappers, columns: pairs.map(([, text]) => text) };
  const name = pairs.find(([label]) => label === "__name__")?.[1] ?? wrappers.name;
  return {
    ...wrappers,
    name,
    constants: pairs.filter(([label, text]) => label !== "__name__" && text !== ""),
  };
}

/** The wrappers with a key taken in; undefined if its value is not read. `named` are the columns that flags name. */
export function withKey(
  wrappers: Wrappers,
  beside: Beside,
  layout: Layout,
  named: readonly string[],
  walker: Walker,
): Wrappers | undefined {
  if (isSeries(layout)) return withSeriesKey(wrappers, beside, walker);
  if (beside.key === "columns" && layout.columns) return wrappers;
  if (!beside.isParsed || named.length === 0) return undefined;
  const values: Value[] = [];
  addValues(walker.tape, 0, beside.key, [], values);
  const added = values.filter(({ label }) => named.includes(label)).map(({ label, text }) =>
    [label, text, beside.level] as const
  );
  if (added.length > 0 && wrappers.hasRecords) {
    throw walker.fatal(
      "invalid-point",
      beside.at,
      `${quote(beside.key)} comes after the records that it is for`,
      "move it before them",
    );
  }
  return added.length === 0 ? undefined : { ...wrappers, constants: [...wrappers.constants, ...added] };
}

export function unreadKey({ key, at }: Beside, layout: Layout, walker: Walker): Fault {
  const confirm = flagWith("records", layout.route.join("."));
  const isTable = !isSeries(layout) && layout.kind !== "points";
  return {
    ...walker.place(at),
    rule: "unknown-key",
    message: `the key ${quote(key)} stands beside the records, and is not read`,
    help: isSeries(layout)
      ? undefined
      : `${confirm} confirms that${isTable ? "; --tag can name a key that comes before them" : ""}`,
  };
}
