import { quote } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";
import { dumpTsi, openIndex } from "../../../tasks/storage/dump_tsi.ts";
import { dumpTsm } from "../../../tasks/storage/dump_tsm.ts";
import { dumpWal } from "../../../tasks/storage/dump_wal.ts";
import { exportIndex } from "../../../tasks/storage/export_index.ts";
import { pathsOf, show, STORAGE_FLAGS, storageCommand } from "./shared.ts";

const SERIES_FILE = {
  value: "FOLDER",
  aliases: ["series-path"],
  help: "The database's _series; by default that above the index",
} as const;

export const tsm = storageCommand({
  usage: "[FLAGS] FILE...",
  about:
    "Shows what a TSM file holds and how it is encoded. Tombstones are not applied. It goes on past a bad block.",
  examples: [[
    "The blocks of one series",
    "lpkit storage dumptsm -filter-key pump,site=east 000000001-000000001.tsm",
  ]],
  flags: {
    "file-path": { value: "FILE", help: "The same as naming the file" },
    index: { help: "Show each entry of the index" },
    blocks: { help: "Show each block" },
    all: { help: "Show both" },
    "filter-key": { value: "TEXT", help: "Show both, for the keys that hold this text" },
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { flags } = invocation;
    const keyFilter = flags["filter-key"] ?? "";
    const showsAll = flags.all || keyFilter !== "";
    const options = { showsIndex: flags.index || showsAll, showsBlocks: flags.blocks || showsAll, keyFilter };
    return show(invocation, (run) => dumpTsm(run, pathsOf(invocation, flags["file-path"]), options));
  },
});

export const wal = storageCommand({
  usage: "[FLAGS] PATH...",
  about: "Shows each write and delete in WAL segments, or in all those below a folder.",
  examples: [["One shard's WAL", "lpkit storage dumptsmwal /var/lib/influxdb/wal/plant/autogen/2"]],
  flags: {
    "show-duplicates": {
      aliases: ["find-duplicates"],
      help: "Show only the keys whose time ever fails to rise",
    },
    ...STORAGE_FLAGS,
  },
  run: (invocation) =>
    show(invocation, (run) => dumpWal(run, pathsOf(invocation), invocation.flags["show-duplicates"])),
});

/** Go spells "ignore case" inside the pattern. */
function patternOf(flag: string, text: string | undefined): RegExp | undefined {
  try {
    return text === undefined
      ? undefined
      : text.startsWith("(?i)")
      ? new RegExp(text.slice(4), "i")
      : new RegExp(text);
  } catch {
    throw usageError(`--${flag} takes a regular expression, not ${quote(text!)}`);
  }
}

export const tsi = storageCommand({
  usage: "[FLAGS] PATH...",
  about:
    "Shows a shard's TSI index, a partition of it, or single .tsi and .tsl files. With no flag it counts what each file holds.",
  examples: [[
    "The tag values in one shard",
    "lpkit storage dumptsi -tag-values /var/lib/influxdb/data/plant/autogen/2/index",
  ]],
  flags: {
    "series-file": SERIES_FILE,
    series: { help: "Show the series of the whole database" },
    measurements: { help: "Show the measurements" },
    "tag-keys": { help: "Show their tag keys too" },
    "tag-values": { help: "Show the values of those too" },
    "tag-value-series": { help: "Show the series of those too" },
    "measurement-filter": { value: "REGEX", help: "Only the measurements that match" },
    "tag-key-filter": { value: "REGEX", help: "Only the tag keys that match" },
    "tag-value-filter": { value: "REGEX", help: "Only the tag values that match" },
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { flags } = invocation;
    const depth =
      [flags.measurements, flags["tag-keys"], flags["tag-values"], flags["tag-value-series"]].lastIndexOf(
        true,
      ) + 1;
    const filters = (["measurement-filter", "tag-key-filter", "tag-value-filter"] as const).map((flag) =>
      patternOf(flag, flags[flag])
    );
    return show(
      invocation,
      (run) =>
        dumpTsi(run, openIndex(run, pathsOf(invocation), flags["series-file"]), {
          showsSeries: flags.series,
          depth,
          filters,
        }),
    );
  },
});

export const sql = storageCommand({
  usage: "[FLAGS] [PATH]",
  about:
    "Writes a shard's TSI index as SQL for SQLite, in the tables measurement_series and tag_value_series.",
  examples: [[
    "Into a file",
    "lpkit storage export-index --index-path data/plant/autogen/2/index > index.sql",
  ]],
  flags: {
    "index-path": { value: "FOLDER", help: "The same as naming the index's folder" },
    "series-file": SERIES_FILE,
    ...STORAGE_FLAGS,
  },
  run(invocation) {
    const { flags } = invocation;
    return show(
      invocation,
      (run) =>
        exportIndex(run, openIndex(run, pathsOf(invocation, flags["index-path"]), flags["series-file"])),
    );
  },
});
