import type { Command, CommandGroup, Listing } from "../command.ts";

/** Commands that belong together share a file. */
function listing<Module extends Record<string, Command>>(
  summary: string,
  load: () => Promise<Module>,
  name: keyof Module,
  ...aliases: string[]
): Listing {
  return {
    summary,
    aliases: aliases.length > 0 ? aliases : undefined,
    load: async () => ({ default: (await load())[name]! }),
  };
}

const checks = () => import("./storage/checks.ts");
const schema = () => import("./storage/schema.ts");
const reports = () => import("./storage/reports.ts");
const dumps = () => import("./storage/dumps.ts");
const changes = () => import("./storage/changes.ts");

const storage: CommandGroup = {
  about:
    "Checks, measures and repairs the files of InfluxDB 1.x and 2.x. The commands take the names and flags of " +
    "influx_inspect and of influxd inspect. A check that finds damage exits with 1, and only buildtsi and " +
    "deletetsm write to the folder.",
  examples: [
    ["Are the files sound?", "lpkit storage verify -dir /var/lib/influxdb"],
    ["Which measurements have the most series?", "lpkit storage report-db -db-path /var/lib/influxdb/data"],
  ],
  commands: {
    verify: listing("Check and decode every block of the TSM files", checks, "verify", "verify-tsm"),
    "verify-seriesfile": listing("Check the series files", checks, "verifySeriesFile"),
    "verify-tombstone": listing("Check the lists of deletes", checks, "verifyTombstone"),
    "verify-wal": listing("Check the write-ahead log", checks, "verifyWalSegments"),
    "check-schema": listing("List the fields, and those whose type differs by shard", schema, "check"),
    "merge-schema": listing("Join the files of check-schema", schema, "merge"),
    report: listing("Count the series in each file", reports, "files", "report-tsm"),
    "report-db": listing("Count the series of each measurement", reports, "databases"),
    "report-disk": listing("Show what takes the room on disk", reports, "disk"),
    reporttsi: listing("Count the series in each shard's index", reports, "index", "report-tsi"),
    dumptsm: listing("Show a TSM file's index and blocks", dumps, "tsm", "dump-tsm"),
    dumptsmwal: listing("Show the entries of the write-ahead log", dumps, "wal", "dump-wal"),
    dumptsi: listing("Show a TSI index", dumps, "tsi", "dump-tsi"),
    "export-index": listing("Write a TSI index as SQL", dumps, "sql"),
    buildtsi: listing("Build TSI indexes, or compact the series file", changes, "build", "build-tsi"),
    deletetsm: listing("Delete a measurement from TSM files", changes, "deleteKeys", "delete-tsm"),
    export: {
      summary: "Write the points to a file, as influx_inspect export does",
      aliases: ["export-lp"],
      load: () => import("./storage/export.ts"),
    },
  },
};

export default storage;
