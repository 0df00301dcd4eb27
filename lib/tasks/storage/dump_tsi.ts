import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { type SeriesName, textOf } from "../../formats/tsm/files/keys.ts";
import { readSeriesFile, type SeriesFile } from "../../formats/tsm/index/series_file.ts";
import { decodeSeries, formatSeries } from "../../formats/tsm/index/series_key.ts";
import {
  type NamedTsiFile,
  readTsiFile,
  readTsiIndex,
  readTsiPartition,
  type TsiPartition,
} from "../../formats/tsm/index/tsi.ts";
import { baseOf, parentOf } from "../../formats/tsm/store/tree.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { type NameNode, treeOf } from "./index_tree.ts";
import { openPath, type StorageRun } from "./run.ts";
import { alignedLines } from "./table.ts";
import { seriesFolderAt } from "./verify_series.ts";

export interface TsiDumpOptions {
  readonly showsSeries: boolean;
  /** From 0 to 4: nothing, measurements, tag keys, tag values, and the series of those. */
  readonly depth: number;
  /** For measurements, tag keys and tag values. */
  readonly filters: readonly (RegExp | undefined)[];
}

/** A path is an index's folder, a shard's, a partition's, or a file. All the files together make one partition. */
export function openIndex(
  run: StorageRun,
  paths: readonly string[],
  seriesPath: string | undefined,
): [TsiPartition[], SeriesFile] {
  const partitions: TsiPartition[] = [];
  const files: NamedTsiFile[] = [];
  for (const path of paths) {
    const { tree, top } = openPath(path);
    const [file, index] = [tree.find(top), [`${top}/index`, top].find((it) => tree.list(`${it}/0`))];
    if (file) files.push(readTsiFile(file, run.report));
    else if (index !== undefined) partitions.push(...readTsiIndex(tree, index, run.report));
    else if (tree.find(`${top}/MANIFEST`)) partitions.push(readTsiPartition(tree, top, run.report));
    else {throw usageError(
        `${printable(path)} is no TSI index`,
        "name a shard's folder index; lpkit storage buildtsi makes one",
      );}
    for (let above = top; seriesPath === undefined && above !== ""; above = parentOf(above)) {
      if (tree.list(`${above}/_series`)) seriesPath = tree.nameOf(`${above}/_series`);
    }
  }
  if (seriesPath === undefined) {
    throw usageError(
      "found no series file above the index",
      "name the database's _series with --series-file",
    );
  }
  const series = seriesFolderAt(seriesPath);
  const number = ({ file }: NamedTsiFile): number => Number(/(\d+)\.ts.$/.exec(file.path)?.[1] ?? 0);
  if (files.length > 0) partitions.push(files.sort((a, b) => number(b) - number(a)));
  return [partitions, readSeriesFile(series.tree, series.path, run.report)];
}

function formatSize(bytes: number): string {
  const power = Math.floor(Math.log2(Math.max(bytes, 1)) / 10);
  return `${bytes} (${(bytes / 1024 ** power).toFixed(1)}${["b", "kb", "mb", "gb", "tb"][power]})`;
}

/** A log holds only ids, so its names are those of its series. */
function summarize(run: StorageRun, file: NamedTsiFile, seriesFile: SeriesFile): object {
  const isLog = file.file.path.endsWith(".tsl");
  const levels = [treeOf([[file]], seriesFile).children];
  while (levels.length < 3) levels.push(levels.at(-1)!.flatMap(([, node]) => node.children));
  const [measurements, tagKeys, tagValues] = levels.map(({ length }) => length) as [number, number, number];
  const sizes = (depth: number): [string, string | number][] => {
    const names = file.names.filter(({ path }) => path.length === depth);
    const [count, bytes] = [
      names.reduce((sum, it) => sum + it.seriesCount, 0),
      names.reduce((sum, it) => sum + it.idBytes, 0),
    ];
    return [["  Series:", count], ["  Series data size:", formatSize(bytes)], [
      "  Bytes per series:",
      `${(bytes / count || 0).toFixed(1)}b`,
    ]];
  };
  const rows = [
    ...isLog ? [["Series:", file.ids.size]] : [],
    ["Measurements:", measurements],
    ...isLog ? [] : sizes(1).slice(1),
    ["Tag Keys:", tagKeys],
    ["Tag Values:", tagValues],
    ...isLog ? [] : sizes(3),
  ];
  run.print([
    `[${isLog ? "LOG" : "INDEX"} FILE] ${printable(baseOf(file.file.path))}`,
    ...alignedLines(rows, "\t"),
    "",
  ]);
  return { file: file.file.name, series: file.ids.size, measurements, tagKeys, tagValues };
}

function matches(
  { measurement, tags }: SeriesName,
  [ofMeasurement, ofKey, ofValue]: TsiDumpOptions["filters"],
): boolean {
  const fits = (filter: RegExp | undefined, name: string): boolean => filter?.test(textOf(name)) ?? true;
  return fits(ofMeasurement, measurement) &&
    (!(ofKey || ofValue) || tags.some(([key, value]) => fits(ofKey, key) && fits(ofValue, value)));
}

function marked(name: string, isDeleted: boolean, level = 0): string {
  return `${"    ".repeat(level)}${printable(name)}${isDeleted ? "\t(deleted)" : ""}`;
}

const LEVEL_KEYS = ["tagKeys", "tagValues"];

function showNames(run: StorageRun, node: NameNode, options: TsiDumpOptions, level = 0): object[] {
  const { depth, filters } = options;
  const shown = node.children.map(([name, child]) => [textOf(name), child] as const).filter(([name]) =>
    filters[level]?.test(name) ?? true
  );
  const described = shown.map(([name, child]) => {
    const about = { name, deleted: child.isDeleted };
    run.print(marked(name, child.isDeleted, level));
    if (level + 1 === depth) return about;
    if (level < LEVEL_KEYS.length) {
      return { ...about, [LEVEL_KEYS[level]!]: showNames(run, child, options, level + 1) };
    }
    const series = child.series.filter(({ name }) => matches(name, filters)).map(({ name }) =>
      textOf(formatSeries(name))
    );
    run.print([...series.map((key) => marked(key, false, level + 1)), ""]);
    return { ...about, series };
  });
  run.print();
  return described;
}

export async function dumpTsi(
  run: StorageRun,
  [partitions, seriesFile]: [TsiPartition[], SeriesFile],
  options: TsiDumpOptions,
): Promise<object> {
  if (!options.showsSeries && options.depth === 0) {
    return { files: partitions.flat().map((file) => summarize(run, file, seriesFile)) };
  }
  const series = !options.showsSeries ? undefined : [...seriesFile.keys].sort(([a], [b]) => a - b)
    .map(([id, key]) => ({ id, name: decodeSeries(key) })).filter(({ name }) =>
      matches(name, options.filters)
    )
    .map(({ id, name }) => ({ id, key: textOf(formatSeries(name)), deleted: seriesFile.deadIds.has(id) }));
  if (series) run.print(["Series", ...series.map(({ key, deleted }) => marked(key, deleted)), "", ""]);
  if (options.depth === 0) return { series };
  const trees = [];
  for (const partition of partitions) {
    run.print("Measurement");
    trees.push({ measurements: showNames(run, treeOf([partition], seriesFile), options) });
    await takeTurnIfDue();
  }
  return { series, partitions: trees };
}
