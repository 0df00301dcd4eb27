// Decides the tables of one input of JSON: from its first records, for a key that comes late, and for each series.

import { groupDigits, quote } from "../../codec/quote.ts";
import { type Findings, InputError, type Place } from "../../core/report/finding.ts";
import { describePlain, flagWith } from "../table/describe.ts";
import { decide, forColumns, type Provenance } from "../table/infer/decide.ts";
import { nameOfFile } from "../table/infer/measurement.ts";
import type { Sample } from "../table/infer/sample.ts";
import { suggestTags } from "../table/infer/tags.ts";
import { decideTypes } from "../table/infer/types.ts";
import { namedColumns, resolveColumns, unknownColumn } from "../table/labels.ts";
import type { Decisions } from "../table/options.ts";
import { plainTable } from "../table/plain_table.ts";
import { RowWatch } from "../table/row_watch.ts";
import type { TableRun } from "../table/run.ts";
import { writeSettingsNote } from "../table/settings_note.ts";
import { JSON_ARRAYS, JSON_OBJECTS, type Table } from "../table/table.ts";
import { type FlatRecord, isNull, type Value } from "./flatten.ts";
import type { Layout } from "./layout.ts";
import type { Wrappers } from "./wrappers.ts";

/** More than this are keys that hold data, such as times or ids, and would each become a field. */
const MAX_COLUMNS = 2000;

/** It is plain data. */
export interface RecordTable {
  readonly settings: Decisions;
  readonly table: Table;
}

export const PROMETHEUS_COLUMNS: readonly string[] = ["time", "value"];

/** `place` is where a fault of the columns is reported. */
export function recordTable(labels: readonly string[], settings: Decisions, place: () => Place): RecordTable {
  const heading = writeSettingsNote("plain", settings, labels);
  return { settings, table: plainTable({ labels, placeOfLabel: place }, settings, heading) };
}

export class RecordTables {
  readonly watch: RowWatch;
  readonly given: Decisions;
  readonly #source: Provenance;
  readonly #findings: Findings;
  readonly #warnedArrays = new Set<string>();
  #hasHadSeries = false;

  /** `fileName` has no suffix of compression. */
  constructor(run: TableRun, given: Decisions, fileName: string, findings: Findings) {
    this.given = { ...given, isTyped: true };
    this.#source = { run, fileName, warn: (fault) => findings.warn(fault.rule, () => fault) };
    this.#findings = findings;
    this.watch = new RowWatch(run, fileName, findings);
  }

  /** `constants` are the columns whose values stand in the wrappers. */
  first(
    records: readonly FlatRecord[],
    layout: Layout,
    constants: ReadonlySet<string>,
    isAll: boolean,
  ): RecordTable {
    const seen = this.#sampleOf(records, layout.columns ?? []).labels;
    const flags = resolveColumns(this.given, new Set(seen));
    // Records leave out the keys that they have no value for, so a type or --ignore may be for one that is to come.
    const optional = { fieldTypes: flags.fieldTypes, ignore: flags.ignore };
    const absent = layout.columns ? [] : namedColumns(optional).filter((label) => !seen.includes(label));
    const [message, help] = unknownColumn(optional, new Set(seen)) ?? [];
    if (message && isAll && absent.length > 0) {
      this.#source.warn({ line: 1, column: 1, rule: "unused-flag", message, help });
    }
    const all = this.#sampleOf(records, [...new Set([...seen, ...absent])]);
    const separator = layout.columns ? JSON_ARRAYS : JSON_OBJECTS;
    const { sample, settings } = decide(all, {
      ...flags,
      separator,
      records: layout.route.join(".") || flags.records,
    }, this.#source);
    const own = all.labels.filter((label) => !constants.has(label));
    const decided = recordTable(own, {
      ...settings,
      constants: Array.from(constants, (label) => [label, ""]),
    }, () => all.placeOfLabel(0));
    this.watch.overwriteHelp = () => suggestTags(sample, plainTable(sample, settings));
    const { run, fileName } = this.#source;
    run.options.onDecided?.(describePlain(fileName || "The input", decided.table, settings), "plain");
    return decided;
  }

  /** The table with the columns that a record is the first to give a value. With no record, it takes the stored types. */
  extended({ table, settings }: RecordTable, records: readonly FlatRecord[]): RecordTable {
    const filled = records.map((record) => ({
      ...record,
      values: record.values.filter((value) => !isNull(value)),
    }));
    const sample = this.#sampleOf(filled, table.header);
    const known = new Set(table.header);
    for (const label of settings.blankColumns ?? []) known.delete(label);
    const isOpen = (label: string): boolean => !known.has(label) && !settings.keepsOwnTypes;
    const typed = decideTypes(sample, settings, this.#source.run, this.#source.warn, isOpen);
    const { labels } = sample;
    return recordTable(labels, typed, () => sample.placeOfLabel(labels.length - 1));
  }

  series({ name, constants, columns }: Wrappers, { kind }: Layout, record: FlatRecord): RecordTable {
    const labels = kind === "prometheus" ? PROMETHEUS_COLUMNS : columns!;
    const tags = constants.map(([label]) => label);
    const flags = forColumns(this.given, [...labels, ...tags]);
    const place = (): Place => record.place(record.at);
    const known = new Set([...labels, ...tags]);
    const [message, help] = this.#hasHadSeries
      ? []
      : unknownColumn(resolveColumns(this.given, known), known) ?? [];
    if (message) {
      this.#findings.warn(
        "unused-flag",
        () => ({ ...place(), message: `${message} in the first series`, help }),
      );
    }
    this.#hasHadSeries = true;
    const time = flags.time ?? ["time"];
    const isNumber = record.values.some(({ label, isString }) => label === time[0] && !isString);
    const settings: Decisions = {
      ...flags,
      measurement: flags.measurementColumn === undefined
        ? flags.measurement ?? name ?? nameOfFile(this.#source.fileName)
        : undefined,
      time,
      timeFormat: flags.timeFormat ?? (isNumber ? "number" : undefined),
      precision: kind === "prometheus" ? "s" : flags.precision ?? "auto",
      fieldTypes: kind === "prometheus" ? [["value", "float"], ...flags.fieldTypes ?? []] : flags.fieldTypes,
      constants: constants.map(([label, text]) => [label, text]),
      sourceTags: tags,
      separator: JSON_ARRAYS,
      keepsOwnTypes: true,
    };
    const table = recordTable(labels, settings, place);
    return this.#source.run.storedTypes ? this.extended(table, []) : table;
  }

  /** The columns are these, and then the others in the order in which they come. */
  #sampleOf(records: readonly FlatRecord[], known: readonly string[]): Sample {
    const labels = [...known];
    const cells = new Map(labels.map((label, cell) => [label, cell]));
    const rows = records.map((record) => {
      const row: Value[] = [];
      for (const value of record.values) {
        let cell = cells.get(value.label);
        if (cell === undefined) {
          this.#checkColumn(value, record, labels.length);
          cells.set(value.label, cell = labels.push(value.label) - 1);
        }
        row[cell] = value;
      }
      return row;
    });
    const placeOf = (row: number, cell: number): Place => {
      const record = records[row - 1];
      return record ? record.place(rows[row - 1]![cell]?.at ?? record.at) : { line: 1, column: 1 };
    };
    return {
      labels,
      rows: rows.map((_, index) => index + 1),
      cell: (row, cell) => rows[row - 1]![cell]?.text ?? "",
      isString: (row, cell) => rows[row - 1]![cell]?.isString ?? false,
      placeOf,
      placeOfLabel: (cell) => placeOf(rows.findIndex((row) => row[cell]) + 1, cell),
    };
  }

  #checkColumn({ label, array, at }: Value, { place }: FlatRecord, count: number): void {
    if (count >= MAX_COLUMNS) {
      const message = `with ${quote(label)}, the records have more than ${
        groupDigits(MAX_COLUMNS)
      } keys, which is the limit`;
      const help = `leave out what has so many, as in ${
        flagWith("ignore", array ?? label.replace(/_[^_]*$/, ""))
      }, or name the records with --records`;
      throw new InputError("too-many-cells", { ...place(at), message, help });
    }
    if (array === undefined || this.#warnedArrays.size === this.#warnedArrays.add(array).size) return;
    this.#findings.warn("nested-array", () => ({
      ...place(at),
      message: `${quote(array)} is an array, so each of its values is a field of its own, such as ${
        quote(label)
      }`,
      help: `${flagWith("ignore", array)} leaves it out; if it holds the records, name it with --records`,
    }));
  }
}
