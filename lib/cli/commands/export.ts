import { usageError } from "../../core/report/failure.ts";
import { command } from "../command.ts";
import { EXPORT_FLAGS, pathsOf, runExport } from "../export_flags.ts";

export default command({
  usage: "[FLAGS] PATH... | --host URL",
  about:
    "Reads the files of InfluxDB 1.x or 2.x with no server, and writes the points that its queries would give. " +
    "A path is a data folder, a database, a shard, a .tsm or .wal file, or a backup, also in a tar or zip archive. " +
    "Nothing is written to it. Damage is named, and all that can still be read is exported.\n\n" +
    "With --host, it reads a running InfluxDB 1.x, 2.x or 3 through its query API.",
  examples: [
    ["A backup, to line protocol", "lpkit export backup/ -o points.lp"],
    [
      "A backup, to a Parquet file for each measurement",
      "lpkit export backup/ --to parquet --output-dir tables",
    ],
    [
      "A database of a running server",
      "lpkit export --host http://localhost:8086 --from-db plant -o plant.lp.gz",
    ],
    ["What a server's folder holds", "lpkit export /var/lib/influxdb --list"],
    [
      "One measurement, between two times that are both included",
      "lpkit export ~/.influxdbv2 --from-db plant --measurement pump --start 2024-03-01 --end 2024-04-01",
    ],
  ],
  flags: EXPORT_FLAGS,
  run(invocation) {
    const paths = pathsOf(invocation);
    if (paths.length === 0 && invocation.terminal.inputIsTerminal) {
      throw usageError("no input", "name a data folder such as /var/lib/influxdb, or a backup");
    }
    return runExport(invocation, paths.length > 0 ? paths : ["-"], { headings: "context" });
  },
});
