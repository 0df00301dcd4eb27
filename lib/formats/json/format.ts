import { InputError } from "../../core/report/finding.ts";
import { withoutCompressionSuffix } from "../../io/compression/index.ts";
import { HeaderFlag } from "../csv/header_flag.ts";
import type { TextOpening } from "../format.ts";
import type { Reader } from "../reader.ts";
import { namedColumns } from "../table/labels.ts";
import { firstTableFlag, settingsOf } from "../table/options.ts";
import { FirstRecords } from "./first_records.ts";
import { isSeries, type Layout, POINTS } from "./layout.ts";
import { type Outline, outlineOf } from "./outline.ts";
import { isPoint } from "./point_keys.ts";
import { JSON_START, JsonReader } from "./reader.ts";
import { RecordTables } from "./record_tables.ts";
import { findLayout } from "./survey.ts";

/** As for CSV. One record may be longer, up to the limit of a line. */
const SAMPLE_BYTES = 8 << 20;

/** Points need no sample. The first is looked for in this much. */
const POINT_BYTES = 1 << 16;

function firstPoint(bytes: Uint8Array): Outline | undefined {
  const [top] = outlineOf(bytes.subarray(0, POINT_BYTES), 1);
  const first = top?.items[0] ?? top;
  return first?.isWhole && isPoint(first) ? first : undefined;
}

function warnOfFlags({ tables: { options }, context }: TextOpening, takesMeasurement: boolean): void {
  const flag = firstTableFlag({
    ...options,
    records: undefined,
    measurement: takesMeasurement ? undefined : options.measurement,
  });
  if (flag === undefined) return;
  const message = `--${flag} is for tables and records, and does nothing to points in JSON`;
  context.findings.warn(
    "unused-flag",
    () => ({ line: 1, column: 1, message, help: "lpkit transform changes points" }),
  );
}

export async function openText(opening: TextOpening): Promise<Reader> {
  const { context, tables: run, isErrorsFile } = opening;
  const { maxLineLength, precision } = context.settings;
  const given = { ...settingsOf(run.options), precision: run.options.precision ?? precision };
  const tables = new RecordTables(run, given, withoutCompressionSuffix(opening.fileName), context.findings);
  if (isErrorsFile) {
    await run.prepare();
    return new JsonReader(
      context,
      { ...JSON_START, layout: { ...POINTS, measurement: given.measurement } },
      tables,
    );
  }
  const ignored = given.ignore?.flatMap((names) => [names, ...names.split(",")]) ?? [];
  const named = namedColumns({ ...given, ignore: [] }).flatMap((names) => [names, ...names.split(",")]);
  const header = new HeaderFlag(run.options.header ?? []).labels()?.trimmed;
  const layoutOf = (bytes: Uint8Array): Layout => {
    const found = findLayout(outlineOf(bytes), given);
    return found.kind === "arrays" ? { ...found, columns: header ?? found.columns } : found;
  };
  const sampleOf = (bytes: Uint8Array, isAll: boolean, layout: Layout): FirstRecords =>
    new FirstRecords(bytes, isAll, maxLineLength, layout, { ignored, columns: layout.columns }, named);
  const hasRecords = (bytes: Uint8Array): boolean => {
    const layout = layoutOf(bytes);
    if (isSeries(layout)) return true;
    const { records, fault, hasRefused } = sampleOf(bytes, false, layout);
    return records.length > 0 || fault !== undefined || hasRefused;
  };
  let nextLook = 0;
  let head = await opening.peek((bytes, isLate) => {
    if (bytes.length >= SAMPLE_BYTES) return true;
    // Each look goes over all that has come, so they grow rarer.
    if (bytes.length < nextLook && !isLate) return false;
    nextLook = bytes.length > POINT_BYTES ? Infinity : bytes.length * 1.25;
    return (given.records === undefined && firstPoint(bytes) !== undefined) ||
      (isLate && (bytes.length > maxLineLength || hasRecords(bytes)));
  });
  let bytes = head.bytes.subarray(0, SAMPLE_BYTES);
  const point = given.records === undefined ? firstPoint(bytes) : undefined;
  let layout = point ? POINTS : layoutOf(bytes);
  const state = { ...JSON_START, ignored, named, isRouteGiven: given.records !== undefined };
  if (layout.kind === "points") {
    const lacksName = !point || (!point.members.has("measurement") && !point.members.has("name"));
    warnOfFlags(opening, lacksName && layout.route.length === 0);
    return new JsonReader(context, {
      ...state,
      named: [],
      layout: { ...layout, measurement: given.measurement },
    }, tables);
  }
  await run.prepare();
  if (isSeries(layout)) return new JsonReader(context, { ...state, layout }, tables);
  let first = sampleOf(bytes, head.isAll && bytes.length === head.bytes.length, layout);
  if (first.records.length === 0 && !first.fault && bytes.length === SAMPLE_BYTES) {
    head = await opening.peek((more) => more.length > maxLineLength + SAMPLE_BYTES);
    bytes = head.bytes.subarray(0, maxLineLength + SAMPLE_BYTES);
    layout = layoutOf(bytes);
    first = sampleOf(bytes, head.isAll && bytes.length === head.bytes.length, layout);
  }
  if (first.records.length === 0 && first.fault) throw first.fault;
  if (layout.kind === "arrays" && !layout.columns) {
    const message = "the records are arrays, and nothing names their columns";
    throw new InputError("missing-header", {
      line: 1,
      column: 1,
      message,
      help: "name them, as in --header time,site,value",
    });
  }
  const table = first.records.length > 0
    ? tables.first(first.records, layout, first.constants, first.isAll)
    : undefined;
  return new JsonReader(context, {
    ...state,
    layout,
    table,
    isTableCurrent: !table?.settings.constants?.length,
  }, tables);
}
