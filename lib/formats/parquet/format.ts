// Parquet files, and the data folders of InfluxDB 3 Core, as an input.

import { builtin } from "../../io/builtins.ts";
import type { Input } from "../../io/inputs.ts";
import { openRandomAccess, type RandomAccess } from "../../io/random_access.ts";
import { seekable } from "../../io/seekable.ts";
import { SourceError } from "../../io/source.ts";
import { feedRows, type SourceColumn } from "../csv/row_feed.ts";
import { type BinaryOutlet, MAX_BLOCK_SIZE } from "../format.ts";
import { resolveColumns } from "../table/labels.ts";
import { percentDecoded, placeOnDisk, readCoreFolder, type TablePlace } from "./core/folder.ts";
import { refusedColumn } from "./read/column_cursor.ts";
import { type ColumnReading, readingOf } from "./read/column_types.ts";
import { type Footer, readFooter } from "./read/footer.ts";
import { provenanceOf } from "./read/provenance.ts";
import { rowsOf } from "./read/rows.ts";

/** What Hive, Spark and DuckDB call the folder of the rows that have no value. */
const NULL_PARTITION = /^(__HIVE_DEFAULT_PARTITION__|NULL)$/;

/** Columns that a partitioned data set keeps in the names of its folders alone, as in `site=north/`. */
function partitionsOf(input: Input, taken: ReadonlySet<string>): Map<string, string | undefined> {
  const folders = "innerPath" in input ? String(input.innerPath).split("/").slice(0, -1) : [];
  return new Map(folders.flatMap((folder) => {
    const [name, value] = /^([^=]+)=(.*)$/s.exec(folder)?.slice(1).map(percentDecoded) ?? [];
    return name === undefined || taken.has(name)
      ? []
      : [[name, NULL_PARTITION.test(value!) ? undefined : value]];
  }));
}

/** The parts of a data set have names that say nothing, so its folder names the table. */
function nameOfTable(input: Input): string {
  const isPart = "innerPath" in input && /(^|\/)([^/]+=[^/]*\/|part-\d{5}-)/.test(String(input.innerPath));
  const folders = builtin("path").resolve(input.name).split(/[\\/]/).slice(0, -1);
  return isPart && folders.findLast((folder) => !folder.includes("=")) || input.fileName;
}

/** Undefined for each column that is ignored. */
function readingsOf(
  { columns }: Footer,
  ignored: readonly string[],
  isUtc: boolean,
): (ColumnReading | undefined)[] {
  const refused: [name: string, content: string][] = [];
  const readings = columns.map(({ name, element, chunk }) => {
    if (ignored.includes(name)) return undefined;
    const reading = chunk === undefined ? "lists, maps or structs" : readingOf(element, isUtc);
    return typeof reading === "string" ? void refused.push([name, reading]) : reading;
  });
  if (refused[0]) throw refusedColumn(...refused[0], refused.slice(1).map(([name]) => name));
  return readings;
}

async function readTable(
  input: Input,
  file: RandomAccess,
  outlet: BinaryOutlet,
  place: TablePlace | undefined,
): Promise<void> {
  const { maxBlockSize = MAX_BLOCK_SIZE } = outlet.options;
  const footer = readFooter(file, maxBlockSize);
  const origin = provenanceOf(footer);
  const names = new Set(footer.columns.map(({ name }) => name));
  const flags = resolveColumns(outlet.tables.options, names);
  if (origin && !origin.measurement && !place) {
    const found = await placeOnDisk(input, outlet);
    if (found === "left out") return;
    place = found;
  }
  const measurement = place?.measurement ?? origin?.measurement;
  if (origin && (measurement ?? flags.measurement ?? flags.measurementColumn) === undefined) {
    const help = "pass --measurement, or name the server's data folder";
    throw new SourceError(
      "missing-measurement",
      "a Parquet file of InfluxDB 3 does not hold the name of its table",
      help,
    );
  }
  const home = { database: place?.database ?? origin?.database, retentionPolicy: origin?.retentionPolicy };
  if (
    !outlet.admits(home.database, home.retentionPolicy) ||
    footer.groups.every(({ rowCount }) => rowCount === 0)
  ) return;

  const readings = readingsOf(footer, flags.ignore ?? [], origin !== undefined);
  const partitions = partitionsOf(input, names);
  const columns = [...footer.columns.map(({ name }) => name), ...partitions.keys()].map(
    (name, i): SourceColumn => {
      const role = name === origin?.time ? "time" : origin?.tags.includes(name) ? "tag" : undefined;
      return { name, role, type: role ? undefined : readings[i] ? readings[i].type : "string" };
    },
  );
  const rows = rowsOf(file, footer, readings, [...partitions.values()], maxBlockSize, outlet.progress);
  await feedRows(
    {
      fileName: nameOfTable(input),
      measurement,
      home,
      columns,
      precision: origin && "ns",
      isStored: origin !== undefined,
    },
    rows,
    outlet,
  );
}

async function readFile(input: Input, outlet: BinaryOutlet, place?: TablePlace): Promise<void> {
  const copy = await seekable(input);
  const file = openRandomAccess(copy.path);
  try {
    await readTable(input, file, outlet, place);
  } finally {
    file.close();
    copy.release();
  }
}

export function read(input: Input, outlet: BinaryOutlet): Promise<void> {
  return input.entries
    ? readCoreFolder(input, outlet, (file, place) => readFile(file, outlet, place))
    : readFile(input, outlet);
}
