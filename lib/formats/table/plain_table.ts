// Builds a table with no annotations from its header and settings that leave nothing open.

import { compareUtf8 } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import {
  checkLabel,
  type Header,
  headerError,
  repeatedLabel,
  subsecondDigits,
  wantsNoTime,
} from "./labels.ts";
import type { Decisions } from "./options.ts";
import {
  type Basis,
  cellColumn,
  type Column,
  constantColumn,
  type FieldColumn,
  joinColumns,
  type Table,
  type TimeColumn,
} from "./table.ts";

function timeOf(columns: readonly Column[], settings: Decisions): TimeColumn | undefined {
  const last = columns.at(-1);
  if (!last) return undefined;
  const { timeFormat, timezone: zone = "UTC", precision, inferredPrecision, isInterval, rowStep } = settings;
  const digits = columns.length > 1 ? subsecondDigits(last.label) : undefined;
  return {
    ...joinColumns(digits ? columns.slice(0, -1) : columns),
    // As a fraction, 5 milliseconds would be half a second.
    format: digits ? timeFormat?.replace(/ %\d?[fLN]$/, "") : timeFormat,
    zone,
    precision: precision ?? inferredPrecision ?? "auto",
    isInferred: precision === undefined,
    isInterval,
    rowStep,
    subsecond: digits ? { ...last, digits } : undefined,
  };
}

function fieldsOf(columns: readonly Column[], settings: Decisions): FieldColumn[] {
  const [declared, inferred] = [new Map(settings.fieldTypes), new Map(settings.inferredTypes)];
  const [earlier, stored] = [new Set(settings.earlierColumns), new Set(settings.storedColumns)];
  const units = new Map(settings.units);
  const basisOf = (label: string): Basis =>
    declared.has(label)
      ? "declared"
      : stored.has(label)
      ? "stored"
      : earlier.has(label)
      ? "earlier"
      : "sample";
  return columns.map(({ label, pieces }) => ({
    label,
    pieces,
    type: declared.get(label) ?? inferred.get(label) ?? (settings.keepsOwnTypes ? "own" : "float"),
    format: "",
    basis: basisOf(label),
    unit: units.get(label),
  }));
}

/** `heading` is what an errors file needs above the rows. */
export function plainTable(header: Header, settings: Decisions, heading = "", returnEndsLine = false): Table {
  const { labels } = header;
  const { measurement, measurementColumn, tagSetColumn, constants = [] } = settings;
  const all = [
    ...labels.map((label, cell) => cellColumn(label, cell)),
    ...constants.map(([label, text]) => constantColumn(label, text)),
  ];
  const times = wantsNoTime(settings, new Set(labels)) ? [] : settings.time ?? [];
  const [ignored, expected] = [new Set(settings.ignore), new Set(settings.tags)];
  const tagged = new Set([...expected, ...settings.sourceTags ?? []]);
  // A series may have a tag with the name of one of its columns.
  const fixed = new Set(constants.map(([label]) => label));
  const isTag = ({ label, pieces }: Column): boolean =>
    tagged.has(label) && fixed.has(label) === (pieces[0]!.cell === undefined);
  const declared = new Map(settings.fieldTypes);
  const seen = new Set<string>();
  const columns = all.filter(({ label }, cell) => {
    if (label === "" || ignored.has(label)) return false;
    if (cell < labels.length && seen.size === seen.add(label).size) {
      throw repeatedLabel(label, header.placeOfLabel(cell));
    }
    const hasOtherPart = times.includes(label) || label === measurementColumn || label === tagSetColumn;
    if (hasOtherPart && !isTag(all[cell]!) && !declared.has(label)) return false;
    checkLabel(label, tagged.has(label) ? "tag key" : "field key", () => header.placeOfLabel(cell));
    return true;
  });
  const named = (name: string | undefined): Column | undefined => all.find(({ label }) => label === name);
  const timeColumns = times.map((label) => {
    const column = named(label);
    if (column) return column;
    throw headerError(
      header,
      0,
      "missing-time",
      `there is no column ${quote(label)}`,
      "name the time with --time",
    );
  });
  const timeCells = timeColumns.map(({ pieces }) => pieces[0]!.cell);
  return {
    kind: "plain",
    separator: settings.separator ?? ",",
    header: labels,
    measurement: measurement === undefined
      ? named(measurementColumn)
      : constantColumn("--measurement", measurement),
    tags: columns.filter(isTag).sort((a, b) => compareUtf8(a.label, b.label))
      .map((column) => ({ ...column, isExpected: expected.has(column.label) })),
    tagSet: named(tagSetColumn),
    fields: fieldsOf(columns.filter((column) => !isTag(column)), settings),
    time: timeOf(timeColumns, settings),
    unnamed: labels.flatMap((label, cell) =>
      label === "" && !ignored.has("") && !timeCells.includes(cell) ? cell : []
    ),
    nulls: settings.nulls ?? [],
    decimal: settings.decimal,
    isTyped: settings.isTyped,
    trims: !settings.isTyped,
    returnEndsLine,
    heading,
  };
}
