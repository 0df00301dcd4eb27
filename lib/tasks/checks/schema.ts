// What is known of each measurement's columns, by 64-bit hashes of the names, so that a name costs no string
// and no object. The table is in memory that worker threads share. Only the main thread writes it, and only
// from blocks before theirs; it only grows, so what a worker finds there is never wrong, only incomplete.

import { Kind } from "../../codec/grammar.ts";
import { groupDigits, printable, quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { floatRows } from "../../core/rows.ts";
import { Names, Trait } from "../../core/simd/layout.ts";
import { Declined } from "../../pipeline/worker_job.ts";
import { FieldFamilies } from "./field_families.ts";
import { isTimeKey } from "./name_checks.ts";
import type { Policy, Problem } from "./policy.ts";
import type { Problems } from "./problems.ts";

/** The most measurements, tags and fields that are remembered, and the most bytes that their names may take. */
export const MAX_NAMES = 250_000;
const MAX_NAME_BYTES = 16 << 20;

/** The line that crosses the limit is still learnt whole, if the table has room for it. */
const MAX_SLOTS = 390_000;

/** A measurement counts as this many names. */
const TABLE_WEIGHT = 4;

/**
 * The bits of a column's word: the kind of its first use plus 1; the same for its first use as a field if it was a
 * tag first, or the other way round; and the number of its sightings. A measurement's word is its count of columns
 * plus 1, and a scope's is its count of measurements.
 */
const enum Use {
  KindMask = 7,
  OtherShift = 3,
  SightingShift = 6,
}

/** Where a column had its two uses. The file is an index. */
const enum Sighting {
  File,
  Line,
  Other,
  Width = 4,
}

/** The low words under which the table holds facts about itself. Their high words are 0. */
const enum Fact {
  Tables = 1,
  IsFull,
}

function isSameRole(first: Kind, kind: Kind): boolean {
  return (first === Kind.Tag) === (kind === Kind.Tag);
}

function tooManyNames(message: string): Problem {
  return { rule: "too-many-names", severity: "warning", words: () => [message, "verify the input in parts"] };
}

/** The columns that each measurement has had so far, and the checks that need them. */
export class Schema {
  /** Counts the changes. */
  version = 0;
  /** Keeps the compiler from dropping the reads of `prefetch`. */
  prefetched = 0;
  /** The hash of the database and policy. */
  readonly scope: Hasher = new Hasher();
  #slots: HashTable;
  /** The hash of a measurement in its scope. Plus that of a key, it is the column's. */
  readonly #table = new Hasher();
  readonly #sightings = floatRows();
  readonly #files: string[] = [];
  readonly #families: FieldFamilies;
  readonly #policy: Policy;
  readonly #isCopy: boolean;
  readonly #safeWidth: number;
  readonly #safeTables: number;
  #scopeBytes = 0;
  #names = 0;
  #nameBytes = 0;

  /** A worker passes the main thread's memory, and declines any block that would add to it. */
  constructor(policy: Policy, memory?: SharedArrayBuffer) {
    this.#slots = new HashTable(1, memory);
    this.#policy = policy;
    this.#families = new FieldFamilies(policy);
    this.#isCopy = memory !== undefined;
    this.#safeWidth = policy.safeAmount("columns");
    this.#safeTables = policy.safeAmount("tables");
  }

  /** Moves the table to memory that workers can read. Call it once. */
  share(): SharedArrayBuffer {
    this.#slots = this.#slots.toShared(MAX_SLOTS);
    return this.#slots.words.buffer as SharedArrayBuffer;
  }

  get isFull(): boolean {
    return this.#read(Fact.IsFull, 0) !== 0;
  }

  /** Says where the records that follow belong. */
  enter(scope: string): void {
    this.scope.start(0, 0).text(scope);
    this.#scopeBytes = scope.length;
  }

  /** Fetches the slots of a batch's measurements: see `HashTable.prefetch`. */
  prefetch(batch: Batch): void {
    const { names, count } = batch;
    const table = this.#table;
    let sum = 0;
    for (let record = 0; record < count; record++) {
      const at = batch.namesAt(record);
      table.start(this.scope.low, this.scope.high).pair(
        names[at + Names.MeasurementLow]!,
        names[at + Names.MeasurementHigh]!,
      );
      sum |= this.#slots.prefetch(table.low, table.high);
    }
    this.prefetched = sum;
  }

  /** Checks a record against what is known, and learns its columns unless a server would refuse it. */
  admit(names: RecordNames, file: string, problems: Problems): void {
    // Read first: once it is set, a worker sees all that the table will ever hold.
    const { isFull } = this;
    this.#table.start(this.scope.low, this.scope.high).pair(names.measurementLow, names.measurementHigh);
    const { low, high } = this.#table;
    const width = this.#read(low, high);
    /** Whether each name that the table lacks is a tag, where it first stands in a record that repeats one. */
    const roles = names.traits & Trait.RepeatedKey ? new Map<string, boolean>() : undefined;
    let learns = width === 0;
    let columns = width || 1;
    let firstExcess = -1;
    this.#families.start();
    for (let column = 0; column < names.columnCount; column++) {
      const uses = width === 0 ? 0 : this.#read(low + names.low(column) | 0, high + names.high(column) | 0);
      if (uses !== 0) {
        if (this.#compare(names, column, uses, file, problems)) learns = true;
      } else if (!isTimeKey(names, column)) {
        learns = true;
        const wasTag = roles?.get(names.key(column));
        if (wasTag === undefined) {
          roles?.set(names.key(column), column < names.tagCount);
          if (column >= names.tagCount) this.#families.check(names, column, low, high, problems);
          if (++columns > this.#safeWidth && firstExcess < 0) firstExcess = column;
        } else if (wasTag !== column < names.tagCount) {
          problems.add(this.#clash(names, column, undefined, file));
        }
      }
    }
    if (!learns) return;
    if (this.#isCopy && !isFull) throw new Declined();
    if (firstExcess >= 0) problems.add(this.#excessColumns(names, columns, firstExcess));
    if (width === 0) this.#checkTables(names, problems);
    if (!isFull && !problems.isRefused) problems.add(this.#learn(names, file, columns - width));
  }

  /** What can be said of a record that has more names than are remembered, without reading them. */
  passOver(names: RecordNames, problems: Problems): void {
    problems.add(this.#excessColumns(names, names.columnCount + 1, undefined));
    problems.add(
      tooManyNames(`the line has more than ${groupDigits(MAX_NAMES)} names, so they are not checked`),
    );
  }

  #read(low: number, high: number): number {
    const slot = this.#slots.find(low, high);
    return slot < 0 ? 0 : this.#slots.words[slot + PAYLOAD]!;
  }

  #increase(low: number, high: number, amount: number): void {
    const slot = this.#slots.add(low, high);
    this.#slots.words[slot + PAYLOAD]! += amount;
  }

  /** Reports on a column whose name is known, and says whether its role is new. */
  #compare(names: RecordNames, column: number, uses: number, file: string, problems: Problems): boolean {
    const kind = names.kind(column);
    const first = (uses & Use.KindMask) - 1;
    if (kind === first) return false;
    const sighting = (uses >> Use.SightingShift) * Sighting.Width;
    const isOther = !isSameRole(first, kind);
    const known = isOther ? (uses >> Use.OtherShift & Use.KindMask) - 1 : first;
    if (known >= 0 && known !== kind) {
      problems.add(this.#conflict(names, column, known, sighting + (isOther ? Sighting.Other : 0), file));
    }
    if (isOther) problems.add(this.#clash(names, column, sighting, file));
    return known < 0;
  }

  #learn(names: RecordNames, file: string, newSlots: number): Problem | undefined {
    this.version++;
    if (
      this.#names >= MAX_NAMES || this.#nameBytes >= MAX_NAME_BYTES ||
      this.#names + newSlots >= MAX_SLOTS - TABLE_WEIGHT
    ) {
      this.#increase(Fact.IsFull, 0, 1);
      const limit = `${groupDigits(MAX_NAMES)} names, or 16 MiB of them`;
      return tooManyNames(`the input has more than ${limit}, so later ones are not compared`);
    }
    const { low, high } = this.#table;
    this.#families.learn();
    if (this.#read(low, high) === 0) this.#addTable(names);
    if (this.#files[this.#files.length - 1] !== file) this.#files.push(file);
    const line = names.batch.line(names.record);
    for (let column = 0; column < names.columnCount; column++) {
      if (isTimeKey(names, column)) continue;
      const slot = this.#slots.add(low + names.low(column) | 0, high + names.high(column) | 0) + PAYLOAD;
      const { words } = this.#slots;
      const uses = words[slot]!;
      const kind = names.kind(column);
      let sighting = (uses >> Use.SightingShift) * Sighting.Width + Sighting.Other;
      if (uses === 0) {
        sighting = this.#sightings.add(Sighting.Width);
        words[slot] = sighting / Sighting.Width << Use.SightingShift | kind + 1;
        this.#increase(low, high, 1);
      } else if (
        (uses >> Use.OtherShift & Use.KindMask) !== 0 || isSameRole((uses & Use.KindMask) - 1, kind)
      ) continue;
      else words[slot] = uses | kind + 1 << Use.OtherShift;
      this.#sightings.cells[sighting + Sighting.File] = this.#files.length - 1;
      this.#sightings.cells[sighting + Sighting.Line] = line;
      this.#names++;
      this.#nameBytes += names.keyLength(column);
    }
    return undefined;
  }

  #addTable(names: RecordNames): void {
    const { low, high } = this.scope;
    if (this.#read(low, high) === 0) this.#nameBytes += this.#scopeBytes;
    this.#increase(this.#table.low, this.#table.high, 1);
    this.#increase(low, high, 1);
    this.#increase(Fact.Tables, 0, 1);
    this.#names += TABLE_WEIGHT;
    this.#nameBytes += names.measurementLength;
  }

  #checkTables(names: RecordNames, problems: Problems): void {
    const { sharesTables } = this.#policy.options.target;
    const count = 1 +
      (sharesTables ? this.#read(Fact.Tables, 0) : this.#read(this.scope.low, this.scope.high));
    if (count > this.#safeTables) problems.add(this.#excessTables(names, count));
  }

  #excessColumns(names: RecordNames, count: number, column: number | undefined): Problem | undefined {
    return this.#policy.excess("columns", count, () => [
      `${quote(names.measurement())} would have ${groupDigits(count)} columns with time`,
      "lpkit migrate spreads it over several measurements",
    ], column);
  }

  #excessTables(names: RecordNames, count: number): Problem | undefined {
    return this.#policy.excess("tables", count, () => [
      `${quote(names.measurement())} would be measurement number ${groupDigits(count)}`,
      "move what varies in the names into a tag",
    ]);
  }

  #where(sighting: number, here: string): string {
    const { cells } = this.#sightings;
    const file = this.#files[cells[sighting + Sighting.File]!]!;
    return `on line ${cells[sighting + Sighting.Line]}${file === here ? "" : ` of ${printable(file)}`}`;
  }

  #conflict(
    names: RecordNames,
    column: number,
    first: Kind,
    sighting: number,
    file: string,
  ): Problem | undefined {
    return this.#policy.problem("typeConflict", () => [
      `field ${quote(names.key(column))} of ${quote(names.measurement())} is ${
        typeOfKind(names.kind(column))
      } here, ` +
      `but ${typeOfKind(first)} ${this.#where(sighting, file)}`,
      names.kind(column) <= Kind.Unsigned && first <= Kind.Unsigned
        ? "a field keeps its first type: 1 is a float, 1i an integer, 1u unsigned; lpkit transform --cast can change it"
        : "a field keeps its first type: write that type, or use another field name",
    ], column);
  }

  #clash(
    names: RecordNames,
    column: number,
    sighting: number | undefined,
    file: string,
  ): Problem | undefined {
    return this.#policy.problem("clash", () => {
      const [now, before] = column < names.tagCount ? ["tag", "field"] : ["field", "tag"];
      return [
        `${quote(names.key(column))} is a ${now} of ${quote(names.measurement())} here, and a ${before} ` +
        `${
          sighting === undefined ? "in the same line" : this.#where(sighting, file)
        }; InfluxDB 3 has one column for each name`,
        "rename one of them; lpkit migrate does that for a whole export",
      ];
    }, column);
  }
}
