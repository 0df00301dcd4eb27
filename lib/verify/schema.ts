import { Kind } from "../codec/grammar.ts";
import { groupDigits, printable, quote } from "../codec/quote.ts";
import { typeOfKind } from "../codec/values.ts";
import type { Context } from "../input/batch.ts";
import { contextKey } from "../input/export_file.ts";
import type { Shape } from "../input/shape.ts";
import { Declined } from "../input/task.ts";
import { firstOfEachRule } from "./name_checks.ts";
import type { Policy, Problem } from "./policy.ts";

/** The most measurements, tags and fields that are remembered, and the most bytes that their names may take. */
export const MAX_NAMES = 250_000;
const MAX_NAME_BYTES = 16 << 20;

export interface Sighting {
  readonly file: string;
  readonly line: number;
}

interface Column extends Sighting {
  readonly kind: Kind;
  /** False for a tag whose name a field had before it, and the other way round. */
  readonly isFirstUse: boolean;
}

interface Table {
  readonly tags: Map<string, Column>;
  readonly fields: Map<string, Column>;
  /** Distinct names, and `time`. */
  width: number;
}

/** Tables by measurement, by context. It only grows, so an old copy is never wrong, only incomplete. */
export type Tables = Map<string, Map<string, Table>>;

function where(first: Sighting, here: Sighting): string {
  return `on line ${first.line}${first.file === here.file ? "" : ` of ${printable(first.file)}`}`;
}

/** The columns that each measurement has had so far, and the checks that need them. */
export class Schema {
  readonly tables: Tables;
  /** Counts the changes. */
  version = 0;
  names = 0;
  readonly #policy: Policy;
  readonly #isCopy: boolean;
  #tablesInAll = 0;
  #nameBytes = 0;
  #isFull = false;

  /** A worker passes a copy of the main thread's tables, and declines any block that would add to them. */
  constructor(policy: Policy, copy?: Tables) {
    this.#policy = policy;
    this.#isCopy = copy !== undefined;
    this.tables = copy ?? new Map();
  }

  /** Checks a shape against what is known, and learns its columns unless a server would refuse it. */
  admit(shape: Shape, context: Context, here: Sighting, isRefused: boolean): Problem[] {
    const scope = contextKey(context);
    const table = this.tables.get(scope)?.get(shape.measurement);
    const found: (Problem | undefined)[] = [];
    const added = new Set<string>();
    const ownTags = new Set(shape.keys.slice(0, shape.tagCount));
    let learns = table === undefined;
    let firstExcess: number | undefined;
    for (const [column, key] of shape.keys.entries()) {
      const isTag = column < shape.tagCount;
      const known = (isTag ? table?.tags : table?.fields)?.get(key);
      const other = !isTag && ownTags.has(key) ? here : (isTag ? table?.fields : table?.tags)?.get(key);
      if (known && known.kind !== shape.kind(column)) found.push(this.#conflict(shape, column, known, here));
      if (key === "time") continue;
      if (other && !known?.isFirstUse) found.push(this.#clash(shape, column, other, here));
      if (known) continue;
      learns = true;
      if (!other && (table?.width ?? 1) + added.add(key).size > this.#policy.safeAmount("columns")) {
        firstExcess ??= column;
      }
    }
    if (learns && this.#isCopy) throw new Declined();
    const width = (table?.width ?? 1) + added.size;
    const name = quote(shape.measurement);
    if (firstExcess !== undefined) {
      const words = () =>
        [
          `${name} would have ${groupDigits(width)} columns with time`,
          "lpkit migrate spreads it over several measurements",
        ] as const;
      found.push(this.#policy.excess("columns", width, words, firstExcess));
    }
    if (!table) {
      const count =
        (this.#policy.options.target.sharesTables ? this.#tablesInAll : this.tables.get(scope)?.size ?? 0) +
        1;
      const words = () =>
        [
          `${name} would be measurement number ${groupDigits(count)}`,
          "move what varies in the names into a tag",
        ] as const;
      found.push(this.#policy.excess("tables", count, words));
    }
    if (learns && !isRefused && !found.some((problem) => problem?.severity === "error")) {
      found.push(this.#learn(shape, scope, width, here));
    }
    return firstOfEachRule(found);
  }

  #learn(shape: Shape, scope: string, width: number, here: Sighting): Problem | undefined {
    if (this.#isFull) return undefined;
    this.version++;
    if (this.names >= MAX_NAMES || this.#nameBytes >= MAX_NAME_BYTES) {
      this.#isFull = true;
      const message = `the input has more than ${
        groupDigits(MAX_NAMES)
      } names, or 16 MiB of them, so later ones are not compared`;
      return {
        rule: "too-many-names",
        severity: "warning",
        words: () => [message, "verify the input in parts"],
      };
    }
    const tables = this.tables.get(scope) ?? new Map<string, Table>();
    let table = tables.get(shape.measurement);
    if (!table) {
      this.tables.set(
        scope,
        tables.set(shape.measurement, table = { tags: new Map(), fields: new Map(), width }),
      );
      this.#tablesInAll++;
      // A table costs about as much memory as four columns.
      this.#count(shape.measurement, 4);
    }
    table.width = width;
    for (const [column, key] of shape.keys.entries()) {
      const [columns, others] = column < shape.tagCount
        ? [table.tags, table.fields]
        : [table.fields, table.tags];
      if (columns.has(key) || key === "time") continue;
      columns.set(key, {
        file: here.file,
        line: here.line,
        kind: shape.kind(column),
        isFirstUse: !others.has(key),
      });
      this.#count(key, 1);
    }
    return undefined;
  }

  #count(name: string, weight: number): void {
    this.names += weight;
    this.#nameBytes += name.length;
  }

  #conflict(shape: Shape, column: number, first: Column, here: Sighting): Problem | undefined {
    const [now, before] = [typeOfKind(shape.kind(column)), typeOfKind(first.kind)];
    const areNumbers = shape.kind(column) <= Kind.Unsigned && first.kind <= Kind.Unsigned;
    return this.#policy.problem("typeConflict", () => [
      `field ${quote(shape.keys[column]!)} of ${quote(shape.measurement)} is ${now} here, ` +
      `but ${before} ${where(first, here)}`,
      areNumbers
        ? "a field keeps its first type: 1 is a float, 1i an integer, 1u unsigned; lpkit transform --cast can change it"
        : "a field keeps its first type: write that type, or use another field name",
    ], column);
  }

  #clash(shape: Shape, column: number, first: Sighting, here: Sighting): Problem | undefined {
    const [now, before] = column < shape.tagCount ? ["tag", "field"] : ["field", "tag"];
    return this.#policy.problem("clash", () => [
      `${quote(shape.keys[column]!)} is a ${now} of ${quote(shape.measurement)} here, and a ${before} ` +
      `${first === here ? "in the same line" : where(first, here)}; InfluxDB 3 has one column for each name`,
      "rename one of them; lpkit migrate does that for a whole export",
    ], column);
  }
}
