import { Kind } from "../../codec/grammar.ts";
import { groupDigits, printable, quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { Shape } from "../../core/batch/shape.ts";
import type { Sighting } from "../../core/sighting.ts";
import { Declined } from "../../pipeline/worker_job.ts";
import type { Policy, Problem } from "./policy.ts";
import type { Problems } from "./problems.ts";

/** The most measurements, tags and fields that are remembered, and the most bytes that their names may take. */
export const MAX_NAMES = 250_000;
const MAX_NAME_BYTES = 16 << 20;

/** A table takes about as much memory as this many columns. */
const TABLE_WEIGHT = 4;

/** The first use of a name in a measurement. */
interface Column extends Sighting {
  readonly kind: Kind;
  /** Its first use as a field, if it was a tag first, or the other way round. */
  other: Column | undefined;
}

/** Columns by name. `time` is not among them. */
type Table = Map<string, Column>;

/** Tables by measurement, by context. It only grows, so an old copy is never wrong, only incomplete. */
export type Tables = Map<string, Map<string, Table>>;

function where(first: Sighting, here: Sighting): string {
  return `on line ${first.line}${first.file === here.file ? "" : ` of ${printable(first.file)}`}`;
}

function isSameRole(first: Column, kind: Kind): boolean {
  return (first.kind === Kind.Tag) === (kind === Kind.Tag);
}

function tooManyNames(message: string): Problem {
  return { rule: "too-many-names", severity: "warning", words: () => [message, "verify the input in parts"] };
}

/** The columns that each measurement has had so far, and the checks that need them. */
export class Schema {
  readonly tables: Tables;
  /** Counts the changes. */
  version = 0;
  names = 0;
  readonly #policy: Policy;
  readonly #isCopy: boolean;
  readonly #safeWidth: number;
  #tablesInAll = 0;
  #nameBytes = 0;
  #isFull = false;

  /** A worker passes a copy of the main thread's tables, and declines any block that would add to them. */
  constructor(policy: Policy, copy?: Tables) {
    this.#policy = policy;
    this.#isCopy = copy !== undefined;
    this.#safeWidth = policy.safeAmount("columns");
    this.tables = copy ?? new Map();
  }

  /** Checks a shape against what is known, and learns its columns unless a server would refuse it. */
  admit(shape: Shape, scope: string, here: Sighting, problems: Problems): void {
    const table = this.tables.get(scope)?.get(shape.measurement);
    const { keys } = shape;
    /** Whether each name that the table lacks is a tag, where it first stands in this shape. */
    let added: Map<string, boolean> | undefined;
    let learns = table === undefined;
    let firstExcess = -1;
    for (let column = 0; column < keys.length; column++) {
      const key = keys[column]!;
      const first = table?.get(key);
      const isTag = column < shape.tagCount;
      if (first) {
        const known = isSameRole(first, shape.kind(column)) ? first : first.other;
        if (known && known.kind !== shape.kind(column)) {
          problems.add(this.#conflict(shape, column, known, here));
        }
        if (known !== first) problems.add(this.#clash(shape, column, first, here));
        learns ||= known === undefined;
      } else if (key !== "time") {
        learns = true;
        const wasTag = (added ??= new Map()).get(key);
        if (wasTag === undefined) added.set(key, isTag);
        else if (wasTag !== isTag) problems.add(this.#clash(shape, column, here, here));
        if (firstExcess < 0 && 1 + (table?.size ?? 0) + added.size > this.#safeWidth) firstExcess = column;
      }
    }
    if (!learns) return;
    if (this.#isCopy) throw new Declined();
    if (firstExcess >= 0) {
      problems.add(this.#excessColumns(shape, (table?.size ?? 0) + added!.size, firstExcess));
    }
    if (!table) problems.add(this.#excessTables(shape, scope));
    if (!problems.isRefused && !this.#isFull) problems.add(this.#learn(shape, scope, here));
  }

  /** What can be said of a shape that has more names than are remembered, without reading them. */
  passOver(shape: Shape, problems: Problems): void {
    problems.add(this.#excessColumns(shape, shape.columnCount, undefined));
    problems.add(
      tooManyNames(`the line has more than ${groupDigits(MAX_NAMES)} names, so they are not checked`),
    );
  }

  #learn(shape: Shape, scope: string, { file, line }: Sighting): Problem | undefined {
    this.version++;
    if (this.names >= MAX_NAMES || this.#nameBytes >= MAX_NAME_BYTES) {
      this.#isFull = true;
      const limit = `${groupDigits(MAX_NAMES)} names, or 16 MiB of them`;
      return tooManyNames(`the input has more than ${limit}, so later ones are not compared`);
    }
    const table = this.tables.get(scope)?.get(shape.measurement) ?? this.#addTable(scope, shape.measurement);
    for (let column = 0; column < shape.columnCount; column++) {
      const [key, kind] = [shape.keys[column]!, shape.kind(column)];
      const first = table.get(key);
      if (key === "time" || (first && (first.other || isSameRole(first, kind)))) continue;
      const use = { file, line, kind, other: undefined };
      if (first) first.other = use;
      else table.set(key, use);
      this.names++;
      this.#nameBytes += key.length;
    }
    return undefined;
  }

  #addTable(scope: string, measurement: string): Table {
    const table: Table = new Map();
    if (!this.tables.has(scope)) this.#nameBytes += scope.length;
    this.tables.set(scope, (this.tables.get(scope) ?? new Map()).set(measurement, table));
    this.#tablesInAll++;
    this.names += TABLE_WEIGHT;
    this.#nameBytes += measurement.length;
    return table;
  }

  #excessColumns(shape: Shape, names: number, column: number | undefined): Problem | undefined {
    return this.#policy.excess("columns", names + 1, () => [
      `${quote(shape.measurement)} would have ${groupDigits(names + 1)} columns with time`,
      "lpkit migrate spreads it over several measurements",
    ], column);
  }

  #excessTables(shape: Shape, scope: string): Problem | undefined {
    const { sharesTables } = this.#policy.options.target;
    const count = 1 + (sharesTables ? this.#tablesInAll : this.tables.get(scope)?.size ?? 0);
    return this.#policy.excess("tables", count, () => [
      `${quote(shape.measurement)} would be measurement number ${groupDigits(count)}`,
      "move what varies in the names into a tag",
    ]);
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
