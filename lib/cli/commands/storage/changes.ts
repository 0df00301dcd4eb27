import { usageError } from "../../../core/report/failure.ts";
import { buildTsi } from "../../../tasks/storage/build_tsi.ts";
import { databasesIn } from "../../../tasks/storage/databases.ts";
import { deleteFromTsm } from "../../../tasks/storage/delete_tsm.ts";
import { openPath } from "../../../tasks/storage/run.ts";
import {
  CONCURRENCY,
  defaultFolder,
  IGNORED_NUMBER,
  IGNORED_VERBOSE,
  pathsOf,
  perform,
  STORAGE_FLAGS,
  storageCommand,
  VERBOSE,
} from "./shared.ts";

const DRY_RUN = { "dry-run": { help: "Say what would change, and write nothing" } } as const;

export const build = storageCommand({
  usage: "[FLAGS] [FOLDER]",
  about:
    "Builds a TSI index for each shard that has none, or whose index is damaged or lacks series. Stop the server " +
    "first. New files get the owner and mode of their folder, and a crash leaves the shard usable.",
  examples: [
    ["Every shard", "lpkit storage buildtsi -datadir /var/lib/influxdb/data -waldir /var/lib/influxdb/wal"],
    [
      "Drop deleted series from the series files",
      "lpkit storage buildtsi -datadir /var/lib/influxdb/data -compact-series-file",
    ],
  ],
  flags: {
    datadir: { value: "FOLDER", aliases: ["data-path"], help: "The same as naming the data folder" },
    waldir: {
      value: "FOLDER",
      aliases: ["wal-path"],
      help: "The WAL, if it is not the folder wal beside data",
    },
    database: { value: "NAME", aliases: ["bucket-id"], help: "Only this database, or the bucket of this id" },
    retention: { value: "NAME", help: "Only this retention policy" },
    shard: { value: "ID", aliases: ["shard-id"], help: "Only this shard" },
    "compact-series-file": { help: "Drop deleted series from the series file, and build nothing" },
    ...DRY_RUN,
    ...STORAGE_FLAGS,
    ...IGNORED_VERBOSE,
    ...CONCURRENCY,
    "batch-size": IGNORED_NUMBER,
    "max-cache-size": IGNORED_NUMBER,
    "max-log-file-size": IGNORED_NUMBER,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const databases = pathsOf(invocation, flags.datadir, defaultFolder(terminal, "/data")).flatMap((path) =>
      databasesIn(path, flags.database)
    );
    // A misspelt WAL would leave the newest series out of the index.
    if (flags.waldir !== undefined) openPath(flags.waldir);
    return perform(invocation, (run) =>
      buildTsi(run, databases, {
        walRoot: flags.waldir,
        policy: flags.retention,
        shard: flags.shard,
        compacts: flags["compact-series-file"],
        isDryRun: flags["dry-run"],
      }));
  },
});

export const deleteKeys = storageCommand({
  usage: "[FLAGS] PATH...",
  about:
    "Rewrites TSM files, or all those below a folder, without a measurement or without series that have " +
    "unprintable names. Stop the server first. The WAL and the indexes are left alone, so the server may go on " +
    "listing the names.",
  examples: [[
    "See what would go",
    "lpkit storage deletetsm -measurement pump --dry-run /var/lib/influxdb/data/plant",
  ]],
  flags: {
    measurement: { value: "NAME", multiple: true, help: "Delete this measurement" },
    sanitize: { help: "Delete each series whose measurement or tags are not printable UTF-8" },
    ...DRY_RUN,
    verbose: { ...VERBOSE, help: "Name each block that is deleted" },
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { measurement: measurements, sanitize: sanitizes, verbose: isVerbose, "dry-run": isDryRun } =
      invocation.flags;
    if (measurements.length === 0 && !sanitizes) {
      throw usageError("nothing to delete is named", "pass --measurement NAME or --sanitize");
    }
    return perform(
      invocation,
      (run) => deleteFromTsm(run, pathsOf(invocation), { measurements, sanitizes, isVerbose, isDryRun }),
    );
  },
});
