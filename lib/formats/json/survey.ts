// Tells from the outline of some JSON where its records are, and of what kind.

import { list, quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { InputError } from "../../core/report/finding.ts";
import { closest } from "../../core/report/suggest.ts";
import { flagWith } from "../table/describe.ts";
import { howNamed, Named } from "../table/infer/looks.ts";
import type { TableSettings } from "../table/options.ts";
import { type Layout, POINTS } from "./layout.ts";
import type { Outline } from "./outline.ts";
import { isPoint } from "./point_keys.ts";
import { looksLikeTime } from "./reshape.ts";
import { Json } from "./tape.ts";

/** How many keys deep records, and the time in a record, are looked for. */
const SEARCH_DEPTH = 5;

/** Fewer objects than this under one are more likely the parts of a record than records. */
const LEAST_KEYED = 3;

interface Candidate extends Layout {
  readonly hasTime: boolean;
}

function isScalar({ kind }: Outline): boolean {
  return kind > Json.Array;
}

function firstOf(value: Outline): Outline {
  return value.kind === Json.Array ? value.items[0] ?? value : value;
}

class Survey {
  readonly #timeNames: readonly string[];

  constructor({ time = [] }: TableSettings) {
    this.#timeNames = time;
  }

  hasTime({ members }: Outline, prefix = "", depth = 0): boolean {
    return [...members].some(([key, value]) =>
      isScalar(value)
        ? this.#isTime(prefix + key, value)
        : depth < SEARCH_DEPTH && this.hasTime(value, `${prefix + key}_`, depth + 1)
    );
  }

  /** How a value holds records, if it does. `wrapper` is the object that it stands in. */
  holding(value: Outline, route: readonly string[], wrapper?: Outline): Candidate | undefined {
    const first = firstOf(value);
    const here = { route, isListed: true };
    if ([value, ...value.items].some(isPoint)) return { ...here, kind: "points", hasTime: true };
    if (first.kind === Json.Object && this.#areColumns(first)) {
      return { ...here, kind: "columns", hasTime: true };
    }
    if (value.kind === Json.Object) {
      return this.#isKeyed(value) ? { ...here, kind: "keyed", hasTime: true } : undefined;
    }
    if (value.kind !== Json.Array || isScalar(first)) return undefined;
    if (first === value || first.kind === Json.Object) {
      return { ...here, kind: "objects", hasTime: value.items.some((item) => this.hasTime(item)) };
    }
    const hasTime = value.items.some(({ items }) => items.some(({ text }) => looksLikeTime(text)));
    return {
      ...here,
      kind: "arrays",
      hasTime,
      columns: columnNames(wrapper?.members.get("columns")?.items) ?? headerOf(first),
    };
  }

  /** All that holds records under an object. */
  under(wrapper: Outline, above: readonly string[]): Candidate[] {
    if (above.length === SEARCH_DEPTH) return [];
    return [...wrapper.members].flatMap(([key, value]) => {
      const own = this.holding(value, [...above, key], wrapper);
      const deeper = own?.hasTime ? [] : this.under(firstOf(value), [...above, key]);
      return own && !deeper.some(({ hasTime }) => hasTime) ? own : deeper;
    });
  }

  #isTime(label: string, { kind, text }: Outline): boolean {
    return this.#timeNames.includes(label) ||
      (looksLikeTime(text) &&
        (howNamed(label) > Named.Otherwise || (kind === Json.String && !/^[\d.]+$/.test(text))));
  }

  #areColumns({ members }: Outline): boolean {
    const values = [...members.values()];
    if (["columns", "index", "data"].every((key) => members.get(key)?.kind === Json.Array)) return true;
    const arrays = [...members].filter(([, { kind, items }]) =>
      kind === Json.Array && items.length > 0 && items.every(isScalar)
    );
    const isTimes = ([key, { items }]: [string, Outline]): boolean =>
      this.#isTime(key.replace(/s$/, ""), items[0]!) || this.#timeNames.includes(key);
    const length = arrays.find(isTimes)?.[1].length;
    if (length !== undefined) {
      return arrays.length > 1 && arrays.every(([, array]) => array.length === length || !array.isWhole);
    }
    const isColumn = ({ members }: Outline): boolean =>
      members.size > 0 &&
      [...members].every(([key, cell]) => isScalar(cell) && (/^\d+$/.test(key) || looksLikeTime(key)));
    return values.length > 0 && values.every(isColumn);
  }

  #isKeyed({ members }: Outline): boolean {
    const entries = [...members].slice(0, 50);
    const isRecord = ([, value]: [string, Outline]): boolean => !value.isWhole || this.hasTime(value);
    const hasIds = entries.length >= LEAST_KEYED && entries.every(([key]) => /\d/.test(key));
    return entries.length > 0 &&
      (entries.every(([key]) => looksLikeTime(key)) || (hasIds && entries.every(isRecord)));
  }
}

function columnNames(items: readonly Outline[] | undefined): string[] | undefined {
  return items?.map(({ text, members }) => (members.get("name") ?? members.get("text"))?.text ?? text);
}

function headerOf({ items }: Outline): string[] | undefined {
  return items.every(({ kind, text }) => kind === Json.String && !/^[-\d]/.test(text))
    ? columnNames(items)
    : undefined;
}

function queryLayout({ members }: Outline): Layout | undefined {
  const isSeries = (value: Outline | undefined): boolean =>
    !!value && ["name", "columns"].every((key) => firstOf(value).members.has(key));
  const result = members.get("results")?.items[0]?.members;
  const isFailure = members.size === 1 && members.has("error");
  if (isFailure || result?.has("statement_id") || result?.has("error") || isSeries(result?.get("series"))) {
    return { kind: "influxql", route: ["results", "series", "values"], isListed: true };
  }
  if (isSeries(members.get("series"))) {
    return { kind: "influxql", route: ["series", "values"], isListed: true };
  }
  if (["name", "columns", "values"].every((key) => members.has(key))) {
    return { kind: "influxql", route: ["values"], isListed: true };
  }
  const type = members.get("data")?.members.get("resultType")?.text;
  if (type === "vector") return { kind: "prometheus", route: ["data", "result", "value"], isListed: false };
  return type === "matrix" || members.has("errorType")
    ? { kind: "prometheus", route: ["data", "result", "values"], isListed: true }
    : undefined;
}

/** A key may have dots of its own, so the longest that fits is taken. */
function follow(survey: Survey, wrapper: Outline, path: string, above: readonly string[]): Layout {
  const keys = [...wrapper.members.keys()];
  const [key] = keys.filter((key) => path === key || path.startsWith(`${key}.`)).sort((a, b) =>
    b.length - a.length
  );
  // The key may come after more than has been looked at.
  if (key === undefined && !wrapper.isWhole) {
    return { kind: "objects", route: [...above, ...path.split(".")], isListed: true };
  }
  if (key === undefined) {
    const nearest = closest(path.split(".")[0]!, keys);
    throw usageError(
      `--records: there is no key ${quote(path)}`,
      nearest ? `did you mean ${quote(nearest)}?` : `the keys are ${list(keys.slice(0, 12).map(quote))}`,
    );
  }
  const [value, route] = [wrapper.members.get(key)!, [...above, key]];
  if (key !== path) return follow(survey, firstOf(value), path.slice(key.length + 1), route);
  return survey.holding(value, route, wrapper) ?? { kind: "objects", route, isListed: true };
}

/** `values` are the first at the top. */
export function findLayout(values: readonly Outline[], settings: TableSettings): Layout {
  const survey = new Survey(settings);
  const top = values.find(({ isWhole }) => isWhole) ?? values[0];
  if (!top || (isScalar(top) && !values.some(({ kind }) => kind === Json.Object))) return POINTS;
  const records = top.kind === Json.Array ? top.items : values.filter(({ kind }) => kind === Json.Object);
  const first = records.find(({ isWhole }) => isWhole) ?? records[0];
  const { records: path } = settings;
  if (path !== undefined && path !== "." && first) return follow(survey, first, path, []);
  if (!first || records.some(isPoint)) return POINTS;
  if (isScalar(first)) return { kind: "arrays", route: [], isListed: false, columns: headerOf(top) };
  const own = survey.holding(top.kind === Json.Array ? top : first, []);
  const plain: Layout = { kind: "objects", route: [], isListed: true };
  const known = queryLayout(first) ?? (own?.kind === "objects" ? undefined : own);
  if (known || path === ".") return known ?? plain;
  const candidates = survey.under(first, []);
  const timed = candidates.filter(({ hasTime }) => hasTime);
  const isRecord = records.some((record) => survey.hasTime(record));
  if (isRecord && (records.length > 1 || top.kind === Json.Array || timed.length === 0)) return plain;
  const [best, rival] = timed.length > 0 ? timed : records.length === 1 ? candidates : [];
  if (!rival) return best ?? plain;
  const paths = (timed.length > 0 ? timed : candidates).slice(0, 6).map(({ route }) => route.join("."));
  const message = `the records could be under ${list(paths.map(quote), "or")}`;
  throw new InputError("ambiguous-records", {
    line: 1,
    column: 1,
    message,
    help: `choose one, as in ${flagWith("records", paths[0]!)}`,
  });
}
