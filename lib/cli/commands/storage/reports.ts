import { usageError } from "../../../core/report/failure.ts";
import { databasesIn } from "../../../tasks/storage/databases.ts";
import { reportDatabases, ROLLUPS } from "../../../tasks/storage/report_db.ts";
import { reportDisk } from "../../../tasks/storage/report_disk.ts";
import { reportFiles } from "../../../tasks/storage/report_files.ts";
import { reportTsi } from "../../../tasks/storage/report_tsi.ts";
import { seriesFolderAt } from "../../../tasks/storage/verify_series.ts";
import { wholeNumber } from "../../flags.ts";
import { CONCURRENCY, defaultFolder, pathsOf, show, STORAGE_FLAGS, storageCommand } from "./shared.ts";

const DATA_PATH = {
  value: "PATH",
  help: "The same as naming the path; ~/.influxdb/data by default",
} as const;
const PATTERN = { value: "TEXT", help: "Only files with this text in their path" } as const;
const EXACT = { help: "Count exactly; otherwise counts past 4,096 are estimates" } as const;

export const files = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about:
    "Shows the series and times of each TSM file, and of each shard's WAL. A series counts once however many " +
    "fields it has, and only while it has a value.",
  examples: [[
    "One shard, by measurement and tag",
    "lpkit storage report -exact -detailed /var/lib/influxdb/data/plant/autogen/2",
  ]],
  flags: {
    "data-path": DATA_PATH,
    pattern: PATTERN,
    exact: EXACT,
    detailed: { help: "Count by measurement, field and tag too" },
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const paths = pathsOf(invocation, flags["data-path"], defaultFolder(terminal, "/data"));
    return show(
      invocation,
      (run) =>
        reportFiles(run, paths, { pattern: flags.pattern, isExact: flags.exact, isDetailed: flags.detailed }),
    );
  },
});

export const databases = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about:
    "Counts the series of each measurement, retention policy and database, in the TSM files and the WAL.",
  examples: [[
    "Which tags have the most values",
    "lpkit storage report-db -db-path /var/lib/influxdb/data/plant -detailed",
  ]],
  flags: {
    "db-path": DATA_PATH,
    exact: EXACT,
    detailed: { help: "Count fields and tag values too" },
    rollup: {
      value: "LEVEL",
      choices: ROLLUPS,
      help: "Down to the total, databases, policies or, by default, measurements",
    },
    ...STORAGE_FLAGS,
    ...CONCURRENCY,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const paths = pathsOf(invocation, flags["db-path"], defaultFolder(terminal, "/data"));
    const options = { isExact: flags.exact, isDetailed: flags.detailed, rollup: flags.rollup ?? "m" };
    return show(invocation, (run) => reportDatabases(run, paths, options));
  },
});

export const disk = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about: "Prints the size of each shard's TSM files as JSON.",
  examples: [["By measurement", "lpkit storage report-disk -detailed /var/lib/influxdb/data"]],
  flags: {
    "data-path": DATA_PATH,
    pattern: PATTERN,
    detailed: { help: "Add the size of each measurement's blocks" },
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const paths = pathsOf(invocation, flags["data-path"], defaultFolder(terminal, "/data"));
    return show(
      invocation,
      (run) => reportDisk(run, paths, { pattern: flags.pattern, isDetailed: flags.detailed }),
    );
  },
});

export const index = storageCommand({
  usage: "[FLAGS] [PATH]",
  about:
    "Counts the series of each measurement in one database, and in each of its shards, from the TSI index. " +
    "A shard with no index on disk is counted from its values.",
  examples: [[
    "The ten largest measurements",
    "lpkit storage reporttsi -db-path /var/lib/influxdb/data/plant -top 10",
  ]],
  flags: {
    "db-path": {
      value: "FOLDER",
      aliases: ["data-path"],
      help: "The database's folder, or with --bucket-id the data folder",
    },
    "bucket-id": { value: "ID", short: "b", help: "The bucket's folder in the data folder" },
    "series-file": { value: "FOLDER", help: "The series file, if it is not the database's _series" },
    top: { value: "N", short: "t", help: "Show only the largest measurements" },
    ...STORAGE_FLAGS,
    ...CONCURRENCY,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const paths = pathsOf(
      invocation,
      flags["db-path"],
      flags["bucket-id"] && defaultFolder(terminal, "/data"),
    );
    const [database, another] = paths.flatMap((path) => databasesIn(path, flags["bucket-id"]));
    if (!database || another) {
      throw usageError(
        "this report is of one database",
        "name its folder, such as /var/lib/influxdb/data/plant",
      );
    }
    const series = flags["series-file"] === undefined
      ? { ...database, path: `${database.path}/_series` }
      : seriesFolderAt(flags["series-file"]);
    return show(invocation, (run) => reportTsi(run, database, series, wholeNumber("top", flags.top) ?? 0));
  },
});
