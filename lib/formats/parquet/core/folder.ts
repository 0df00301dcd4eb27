// The data folder of InfluxDB 3 Core. A Parquet file there does not hold its table's name: that comes from its
// path, or from the catalog.

import { concat, toText } from "../../../codec/bytes.ts";
import { list, plural, printable } from "../../../codec/quote.ts";
import { isObject, parseJson } from "../../../core/json_checks.ts";
import { builtin } from "../../../io/builtins.ts";
import { type Entry, fileInput, type Input } from "../../../io/inputs.ts";
import { chunksOf, SourceError } from "../../../io/source.ts";
import type { BinaryOutlet } from "../../format.ts";
import { Catalog, readCatalogFile } from "./catalog.ts";
import { CATALOG_FILE, DATA_FILE, SNAPSHOT_FILE, WAL_FILE } from "./paths.ts";

/** Where a file's points belong. */
export interface TablePlace {
  readonly database: string;
  readonly measurement: string;
}

/** Core's own records, which are no user's data. */
const INTERNAL_DATABASE = "_internal";

/** A catalog or a list of files is read whole. Those of the largest servers have some tens of megabytes. */
const MAX_METADATA_LENGTH = 256 << 20;

const FLUSH_HELP =
  "start InfluxDB 3 on the folder with --wal-snapshot-size 1, and write a few points a second apart " +
  "until a new file shows in snapshots/; or read the running server, with lpkit export URL";

async function bytesOf(input: Input): Promise<Uint8Array> {
  if ((input.size ?? 0) > MAX_METADATA_LENGTH) {
    throw new SourceError(
      "expansion-limit",
      "the file is too large for what it should be",
      "check that the folder is InfluxDB's",
    );
  }
  const { source, close } = await input.open();
  const parts: Uint8Array[] = [];
  try {
    for await (const chunk of chunksOf(source, 1 << 16)) parts.push(chunk.slice());
  } finally {
    close();
  }
  return concat(parts);
}

/** The entries of one kind, each with the named parts of its path. */
function matching(
  entries: readonly Entry[],
  pattern: RegExp,
  node?: string,
): [Entry, Record<string, string>][] {
  return entries.flatMap((entry) => {
    const parts = pattern.exec(entry.innerPath)?.groups;
    return parts && (node === undefined || parts.node === node) ? [[entry, parts]] : [];
  });
}

/** An upgraded folder keeps its older catalogs, so only the newest is read. */
async function readCatalog(entries: readonly Entry[], node: string, outlet: BinaryOutlet): Promise<Catalog> {
  const files = matching(entries, CATALOG_FILE, node).map(([entry, { version }]) => ({
    entry,
    version: Number(version ?? 1),
  }));
  const newest = files.reduce((most, { version }) => Math.max(most, version), 0);
  const isLog = ({ fileName }: Entry): number => Number(fileName.endsWith(".catalog"));
  const catalog = new Catalog();
  for (
    const entry of files.filter(({ version }) => version === newest).map(({ entry }) => entry).sort((a, b) =>
      isLog(a) - isLog(b)
    )
  ) {
    outlet.setFile(entry.name);
    catalog.apply(readCatalogFile(await bytesOf(entry)));
  }
  return catalog;
}

function idOf(folder: string): number {
  return Number(folder.slice(folder.lastIndexOf("-") + 1));
}

/** Object stores escape some characters of a folder's name as a URL does. */
export function percentDecoded(name: string): string {
  return name.replace(
    /(%[\dA-F]{2})+/gi,
    (run) => toText(builtin("buffer").Buffer.from(run.replaceAll("%", ""), "hex")),
  );
}

function nameOf(folder: string): string | undefined {
  return percentDecoded(folder.slice(0, Math.max(0, folder.lastIndexOf("-")))) || undefined;
}

/** Undefined for a file of what has been deleted. */
function placeOf(
  { database: databaseFolder, table: tableFolder }: Record<string, string>,
  catalog: Catalog,
  given: string | undefined,
): TablePlace | undefined {
  const database = catalog.find(idOf(databaseFolder!));
  const table = catalog.find(idOf(databaseFolder!), idOf(tableFolder!));
  if (database?.isDeleted || table?.isDeleted) return undefined;
  const name = database?.name ?? nameOf(databaseFolder!) ?? databaseFolder!;
  const measurement = table?.name ?? nameOf(tableFolder!) ?? given ??
    (name === INTERNAL_DATABASE ? "" : undefined);
  if (measurement !== undefined) return { database: name, measurement };
  throw new SourceError(
    "missing-measurement",
    `the catalog of InfluxDB 3 does not name table ${tableFolder} of database ${databaseFolder}`,
    "copy the node's whole folder, with catalog/ in it; or name this table's folder, and pass --measurement",
  );
}

async function warnOfWal(entries: readonly Entry[], node: string, outlet: BinaryOutlet): Promise<void> {
  const [newest] = matching(entries, SNAPSHOT_FILE, node);
  const snapshot = newest && parseJson(toText(await bytesOf(newest[0])));
  const flushed = isObject(snapshot) && typeof snapshot.wal_file_sequence_number === "number"
    ? snapshot.wal_file_sequence_number
    : -1;
  const unread = matching(entries, WAL_FILE, node).filter(([, { number }]) => Number(number) > flushed).map((
    [entry],
  ) => entry);
  if (unread.length === 0) return;
  const names = unread.map(({ fileName }) => fileName);
  outlet.setFile(unread[0]!.name);
  outlet.context.findings.warn("unread-wal", () => ({
    line: 0,
    column: 0,
    message: `the latest points are only in ${plural(names.length, "WAL file")}, and are left out: ${
      names.length > 3 ? `${names[0]} to ${names.at(-1)}` : list(names, "and")
    }`,
    help: FLUSH_HELP,
  }));
}

/**
 * Reads the files of each table by window, and then by the number of their WAL file. A point that was written
 * again then comes last, as it should.
 */
export async function readCoreFolder(
  folder: Input,
  outlet: BinaryOutlet,
  readFile: (file: Input, place: TablePlace) => Promise<void>,
): Promise<void> {
  const entries = folder.entries!();
  const nodes = new Set(
    [DATA_FILE, WAL_FILE].flatMap((pattern) => matching(entries, pattern)).map(([, { node }]) => node!),
  );
  const { storage } = outlet.options;
  const hasInternal = storage?.includesInternal ||
    outlet.context.settings.selection?.databases?.includes(INTERNAL_DATABASE);
  const measurements = outlet.tables.options.measurement === undefined ? storage?.measurements : undefined;
  let deleted = 0;
  for (const node of nodes) {
    const catalog = await readCatalog(entries, node, outlet);
    await warnOfWal(entries, node, outlet);
    const files = matching(entries, DATA_FILE, node).sort(([, a], [, b]) =>
      idOf(a.database!) - idOf(b.database!) || idOf(a.table!) - idOf(b.table!) ||
      Number(a.window! > b.window!) - Number(a.window! < b.window!) || Number(a.number) - Number(b.number)
    );
    for (const [file, parts] of files) {
      outlet.setFile(file.name);
      const place = placeOf(parts, catalog, outlet.tables.options.measurement);
      if (!place) deleted++;
      const isWanted = place && (place.database !== INTERNAL_DATABASE || hasInternal);
      const isChosen = isWanted && (!measurements || measurements.includes(place.measurement));
      if (isChosen && outlet.admits(place.database, undefined)) await readFile(file, place);
      else outlet.progress(file.size ?? 0);
    }
  }
  if (deleted > 0) outlet.say(`${plural(deleted, "file")} of deleted databases or tables left out`);
}

const catalogsByRun = new WeakMap<object, Map<string, Catalog>>();

/** For a file that was named alone, or with a part of its folder, and still lies in its place. */
export async function placeOnDisk(
  file: Input,
  outlet: BinaryOutlet,
): Promise<TablePlace | "left out" | undefined> {
  const { resolve, sep } = builtin("path");
  const parts = DATA_FILE.exec(resolve(file.path ?? "").replaceAll(sep, "/"))?.groups;
  if (!parts) return undefined;
  const catalogs = catalogsByRun.get(outlet.tables) ?? new Map<string, Catalog>();
  catalogsByRun.set(outlet.tables, catalogs);
  if (!catalogs.has(parts.node!)) {
    const entries = fileInput(parts.node!).entries!();
    catalogs.set(parts.node!, await readCatalog(entries, "", outlet));
    await warnOfWal(entries, "", outlet);
    outlet.setFile(file.name);
  }
  const place = placeOf(parts, catalogs.get(parts.node!)!, outlet.tables.options.measurement);
  if (!place) outlet.say(`${printable(file.name)} is of a deleted database or table, and is left out`);
  return place ?? "left out";
}
