// Gives each column of an annotated table its part in the line, by the rules of `influx write`.

import { compareUtf8 } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import {
  type Annotation,
  declareColumns,
  type DeclaredColumn,
  isPadded,
  isPerColumn,
  unknownType,
  VALUE_TYPES,
  valuesOf,
} from "./annotations.ts";
import { checkLabel, repeatedLabel, resolveColumns, unknownColumn, wantsNoTime } from "../table/labels.ts";
import { LAYOUT_HELP, type TableSettings, timeFormatProblem } from "../table/options.ts";
import { errorAt, joinCells, placeOfCell, type Row } from "./row.ts";
import { Remark } from "../table/remark.ts";
import { writeSettingsNote } from "../table/settings_note.ts";
import {
  type Column,
  constantColumn,
  type FieldColumn,
  filledWidth,
  joinColumns,
  type Table,
  type TimeColumn,
} from "../table/table.ts";

/** Columns that every Flux result has, and that nobody expects to be written. */
const FLUX_COLUMNS = ["result", "table", "_start", "_stop"];

function bare({ label, pieces }: Column): Column {
  return { label, pieces };
}

class Casting {
  readonly warnings: Remark[] = [];
  measurement: DeclaredColumn | undefined;
  time: DeclaredColumn | undefined;
  key: DeclaredColumn | undefined;
  value: DeclaredColumn | undefined;
  readonly tags = new Map<string, DeclaredColumn>();
  readonly fields = new Map<string, DeclaredColumn>();

  constructor(columns: readonly DeclaredColumn[]) {
    const isKeyed = columns.some(({ label, role }) => label === "_field" && role !== "ignored");
    for (const column of columns) this.#cast(column, isKeyed);
    if (this.value && !this.key) this.drop(this.value, "the table has no _field column to name it");
    if (this.key && !this.value) this.drop(this.key, "the table has no _value column to go with it");
  }

  drop({ label, pieces }: DeclaredColumn, reason: string): void {
    const message = `column ${quote(label)} is dropped: ${reason}`;
    const help = `give it another type, such as tag or field, or pass --ignore to drop it on purpose`;
    this.warnings.push(new Remark("dropped-column", label, pieces[0]!.cell ?? 0, message, help));
  }

  #replace(older: DeclaredColumn | undefined, newer: DeclaredColumn, part: string): DeclaredColumn {
    if (older && !FLUX_COLUMNS.includes(older.label)) {
      this.drop(older, `${quote(newer.label)} is a later ${part}`);
    }
    return newer;
  }

  #cast(column: DeclaredColumn, isKeyed: boolean): void {
    const { label, role } = column;
    if (label === "_measurement" || role === "measurement") {
      this.measurement = this.#replace(this.measurement, column, "measurement");
    } else if (label === "_time" || role === "time") this.time = this.#replace(this.time, column, "time");
    else if (label.trim() === "" || role === "ignored") return;
    else if (label === "_field") this.key = this.#replace(this.key, column, "one");
    else if (label === "_value") this.value = this.#replace(this.value, column, "one");
    else if (role === "tag") {
      this.tags.set(label, this.#replace(this.tags.get(label), column, "tag of that name"));
    } else if (role === "field" || !isKeyed) {
      if (this.fields.has(label)) throw repeatedLabel(label, placeOfCell(...column.labelAt));
      this.fields.set(label, column);
    } else if (!FLUX_COLUMNS.includes(label)) {
      this.drop(column, "the table's field is that of _field and _value");
    }
  }
}

/** Lets the flags for plain CSV overrule what the annotations say about a column. */
function applyFlags(columns: readonly DeclaredColumn[], settings: TableSettings): DeclaredColumn[] {
  const types = new Map(settings.fieldTypes);
  const isOut = ({ label, role }: DeclaredColumn): boolean =>
    !!settings.ignore?.includes(label) || !!settings.time?.includes(label) ||
    (settings.time !== undefined && (role === "time" || label === "_time"));
  return columns.filter((column) => !isOut(column)).map((column) => {
    const type = [...VALUE_TYPES].find(([, type]) => type === types.get(column.label))?.[0];
    if (column.label === settings.measurementColumn) return { ...column, role: "measurement" };
    if (settings.tags?.includes(column.label)) return { ...column, role: "tag" };
    return type ? { ...column, role: "field", type, format: "" } : column;
  });
}

/** A Flux result with no annotations does not say which columns are tags, but beside _field they all are. */
function asFluxResult(columns: readonly DeclaredColumn[]): DeclaredColumn[] {
  const isKeyed = columns.some(({ label }) => label === "_field");
  return columns.map((column) => {
    if (FLUX_COLUMNS.includes(column.label)) return { ...column, role: "ignored" };
    return isKeyed && !column.role && /^[^_]/.test(column.label) ? { ...column, role: "tag" } : column;
  });
}

function fieldOf(column: DeclaredColumn, key?: Column): FieldColumn {
  const { label, type: name, format, labelAt, typeAt } = column;
  const type = name === "" || name === "field" || name === "tag" ? "literal" : VALUE_TYPES.get(name);
  if (!type) throw unknownType(column);
  checkLabel(label, "field key", () => placeOfCell(...labelAt));
  if (type === "boolean" && format !== "" && !format.includes(":")) {
    const message = `column ${quote(label)}: the format ${quote(format)} is not two lists`;
    throw errorAt(...typeAt, "invalid-annotation", message, "write them as in boolean:yes,on:no,off");
  }
  return { ...bare(column), type, format, basis: "declared", key: key && bare(key) };
}

function timeOf(columns: readonly DeclaredColumn[], settings: TableSettings): TimeColumn | undefined {
  const [first] = columns;
  if (!first) return undefined;
  const isDeclared = first.role === "time" || first.label === "_time";
  const format = settings.timeFormat ?? (isDeclared && columns.length === 1 ? first.format : undefined);
  const problem = timeFormatProblem(format);
  if (problem) {
    const message = `column ${quote(first.label)}: the layout ${quote(format!)} ${problem}`;
    throw errorAt(...first.typeAt, "invalid-annotation", message, LAYOUT_HELP);
  }
  const { timezone: zone = "UTC", precision = "ns" } = settings;
  return { ...joinColumns(columns), format, zone, precision, isInferred: false };
}

/** The lines that read back as this table. Two tables with the same lines are the same. */
export function annotatedHeading(
  annotations: readonly Annotation[],
  header: Row,
  settings: TableSettings,
): string {
  const separator = settings.separator!;
  const trims = isPadded(annotations, header);
  const lines = annotations.map(({ name, row }) =>
    joinCells(
      valuesOf(row, trims).map((value, i) => i > 0 ? value : `#${name}${value && " "}${value}`),
      separator,
    )
  );
  const labels = joinCells(trims ? header.trimmed : header.cells, separator);
  // The space is how a reader knows that the rows below are padded.
  return writeSettingsNote("annotated", settings) + lines.join("") +
    (trims ? labels.replace(/\n$/, `${separator} \n`) : labels);
}

export function annotatedTable(
  annotations: readonly Annotation[],
  header: Row,
  given: TableSettings,
  returnEndsLine: boolean,
): { table: Table; warnings: readonly Remark[] } {
  const trims = isPadded(annotations, header);
  const declared = declareColumns(annotations, header, trims, given.plainLabels ?? false);
  const labels = new Set(declared.map((column) => column.label));
  const settings = resolveColumns(given, labels);
  const isBareFlux = !annotations.some(({ name }) => isPerColumn(name)) && labels.has("result") &&
    labels.has("table");
  const casting = new Casting(applyFlags(isBareFlux ? asFluxResult(declared) : declared, settings));
  const { measurement, key, value, warnings } = casting;
  const unknown = unknownColumn(settings, labels);
  if (unknown) warnings.push(new Remark("unused-flag", unknown[0], 0, ...unknown));
  if (measurement && settings.measurement !== undefined) {
    const message = `--measurement is not used, since column ${
      quote(measurement.label)
    } holds the measurement`;
    warnings.push(new Remark("unused-flag", "", 0, message, "lpkit transform renames measurements"));
  }
  const tags = [...casting.tags.values()].sort((a, b) => compareUtf8(a.label, b.label));
  for (const tag of tags) checkLabel(tag.label, "tag key", () => placeOfCell(...tag.labelAt));
  const timeColumns = settings.time && !wantsNoTime(settings, labels)
    ? settings.time.flatMap((name) => declared.find(({ label }) => label === name) ?? [])
    : [casting.time ?? []].flat();
  const used = declared.flatMap((column) => column.role && column.role !== "ignored" ? column.pieces : []);
  const width = used.reduce((most, { cell = -1 }) => Math.max(most, cell + 1), filledWidth(header.cells));
  const isUnnamed = ({ label, role, pieces }: DeclaredColumn): boolean =>
    label.trim() === "" && role !== "ignored" && role !== "measurement" && role !== "time" &&
    pieces[0]!.cell! < width && !settings.ignore?.includes("");
  const table: Table = {
    kind: "annotated",
    separator: settings.separator!,
    header: declared.slice(0, width).map((column) => column.label),
    measurement: measurement
      ? bare(measurement)
      : settings.measurement === undefined
      ? undefined
      : constantColumn("--measurement", settings.measurement),
    tags: tags.map(bare),
    fields: [
      ...key && value ? [fieldOf(value, key)] : [],
      ...[...casting.fields.values()].map((one) => fieldOf(one)),
    ],
    time: timeOf(timeColumns, settings),
    unnamed: declared.filter(isUnnamed).map(({ pieces }) => pieces[0]!.cell!),
    nulls: settings.nulls ?? [],
    decimal: settings.decimal,
    trims,
    returnEndsLine,
    heading: annotatedHeading(annotations, header, given),
  };
  if (!table.measurement) {
    const misspelt = declared.find(({ type, role }) => type !== "" && !role && !VALUE_TYPES.has(type));
    if (misspelt) throw unknownType(misspelt);
  }
  return { table, warnings };
}
