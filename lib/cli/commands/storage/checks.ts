import { verifyTombstones, verifyWal } from "../../../tasks/storage/verify_logs.ts";
import { seriesFolderAt, seriesFoldersIn, verifySeriesFiles } from "../../../tasks/storage/verify_series.ts";
import { verifyTsm } from "../../../tasks/storage/verify_tsm.ts";
import {
  CONCURRENCY,
  defaultFolder,
  IGNORED_VERBOSE,
  pathsOf,
  perform,
  STORAGE_FLAGS,
  storageCommand,
  VERBOSE,
} from "./shared.ts";

const DIR = {
  value: "PATH",
  aliases: ["path", "engine-path"],
  help: "Where to look; ~/.influxdb by default",
} as const;

export const verify = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about:
    "Checks the index of every TSM file below a folder or in a backup, and the checksum of every block, and " +
    "decodes the blocks. It names each fault with its file, offset and series, and then exits with 1.",
  examples: [
    ["A server's folder", "lpkit storage verify -dir /var/lib/influxdb"],
    ["A backup", "lpkit storage verify backup/"],
  ],
  flags: {
    dir: DIR,
    "check-utf8": { help: "Check instead that the keys are UTF-8" },
    ...STORAGE_FLAGS,
    ...IGNORED_VERBOSE,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    return perform(
      invocation,
      (run) => verifyTsm(run, pathsOf(invocation, flags.dir, defaultFolder(terminal)), flags["check-utf8"]),
    );
  },
});

export const verifySeriesFile = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about:
    "Checks each database's series file: its entries, its index, and that it has every series that has values. " +
    "It exits with 1 if one is damaged.",
  examples: [["One database", "lpkit storage verify-seriesfile -dir /var/lib/influxdb/data -db plant"]],
  flags: {
    dir: { value: "FOLDER", aliases: ["data-path"], help: "The data folder; ~/.influxdb/data by default" },
    db: { value: "NAME", aliases: ["bucket-id"], help: "Only this database, or the bucket of this id" },
    "series-file": { value: "FOLDER", aliases: ["series-path"], help: "Only this _series folder" },
    ...STORAGE_FLAGS,
    ...IGNORED_VERBOSE,
    ...CONCURRENCY,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const folders = flags["series-file"] === undefined
      ? pathsOf(invocation, flags.dir, defaultFolder(terminal, "/data")).flatMap((path) =>
        seriesFoldersIn(path, flags.db)
      )
      : [seriesFolderAt(flags["series-file"])];
    return perform(invocation, (run) => verifySeriesFiles(run, folders));
  },
});

export const verifyTombstone = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about: "Reads every tombstone file below a folder, and exits with 1 if one is damaged.",
  examples: [["Show what has been deleted", "lpkit storage verify-tombstone -path /var/lib/influxdb -vvv"]],
  flags: {
    dir: DIR,
    vv: { help: "Show each entry" },
    vvv: { help: "Show each entry, with its times as dates" },
    ...STORAGE_FLAGS,
    ...IGNORED_VERBOSE,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const times = flags.vvv ? "dates" : flags.vv ? "numbers" : undefined;
    return perform(
      invocation,
      (run) => verifyTombstones(run, pathsOf(invocation, flags.dir, defaultFolder(terminal)), times),
    );
  },
});

export const verifyWalSegments = storageCommand({
  usage: "[FLAGS] [PATH...]",
  about: "Reads every WAL segment below a folder, and exits with 1 if one is torn or damaged.",
  examples: [["A server's WAL", "lpkit storage verify-wal --wal-path /var/lib/influxdb/wal"]],
  flags: {
    "wal-path": {
      value: "PATH",
      aliases: ["waldir", "dir", "path"],
      help: "Where to look; ~/.influxdb/wal by default",
    },
    verbose: { ...VERBOSE, help: "Name the sound files too" },
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    return perform(
      invocation,
      (run) =>
        verifyWal(
          run,
          pathsOf(invocation, flags["wal-path"], defaultFolder(terminal, "/wal")),
          flags.verbose,
        ),
    );
  },
});
