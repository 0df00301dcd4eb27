// Builds a plain table from its header and settings that leave nothing open.

import { compareUtf8 } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import { checkLabel, type Header, headerError, repeatedLabel, wantsNoTime } from "./labels.ts";
import type { TableSettings } from "./options.ts";
import { cellColumn, constantColumn, joinColumns, type Table, type TextStyle } from "./table.ts";

/** `heading` is what an errors file needs above the rows. */
export function plainTable(
  header: Header,
  settings: TableSettings,
  style: TextStyle,
  heading: string,
): Table {
  const { labels } = header;
  const times = wantsNoTime(settings, new Set(labels)) ? [] : settings.time ?? [];
  const [ignored, tagged] = [new Set(settings.ignore), new Set(settings.tags)];
  const [declared, inferred] = [new Map(settings.fieldTypes), new Map(settings.inferredTypes)];
  const seen = new Set<string>();
  const columns = labels.flatMap((label, cell) => {
    if (label === "" || ignored.has(label)) return [];
    if (seen.size === seen.add(label).size) throw repeatedLabel(label, header.placeOfLabel(cell));
    if (times.includes(label) && !tagged.has(label) && !declared.has(label)) return [];
    checkLabel(label, tagged.has(label) ? "tag key" : "field key", () => header.placeOfLabel(cell));
    return [cellColumn(label, cell)];
  });
  const timeColumns = times.map((label) => {
    if (labels.includes(label)) return cellColumn(label, labels.indexOf(label));
    throw headerError(
      header,
      0,
      "missing-time",
      `there is no column ${quote(label)}`,
      "name the time with --time",
    );
  });
  const { timeFormat: format, timezone: zone = "UTC", precision, inferredPrecision, measurement } = settings;
  const timeCells = timeColumns.map(({ pieces }) => pieces[0]!.cell);
  return {
    kind: "plain",
    header: labels,
    measurement: measurement === undefined ? undefined : constantColumn("--measurement", measurement),
    tags: columns.filter(({ label }) => tagged.has(label)).sort((a, b) => compareUtf8(a.label, b.label)),
    fields: columns.filter(({ label }) => !tagged.has(label)).map((column) => ({
      ...column,
      type: declared.get(column.label) ?? inferred.get(column.label) ?? "float",
      format: "",
      isInferred: !declared.has(column.label),
    })),
    time: times.length === 0 ? undefined : {
      ...joinColumns(timeColumns),
      format,
      zone,
      precision: precision ?? inferredPrecision ?? "auto",
      isInferred: precision === undefined,
    },
    unnamed: labels.flatMap((label, cell) =>
      label === "" && !ignored.has("") && !timeCells.includes(cell) ? cell : []
    ),
    nulls: settings.nulls ?? [],
    decimal: settings.decimal,
    ...style,
    heading,
  };
}
