import { EXPORT_FLAGS, pathsOf, runExport } from "../../export_flags.ts";
import { defaultFolder, storageCommand } from "./shared.ts";

export default storageCommand({
  usage: "[FLAGS] [PATH...]",
  about:
    "The same as lpkit export, with the defaults of influx_inspect export: it reads ~/.influxdb/data and writes " +
    "~/.influxdb/export, with the DDL section, a line for each value, and _internal. With --output-path it writes " +
    "only points, as influxd inspect export-lp does.",
  examples: [
    [
      "One database, for influx -import",
      "lpkit storage export -datadir data -waldir wal -database plant -out plant.txt",
    ],
    [
      "One bucket",
      "lpkit storage export --engine-path engine --bucket-id 86299a3ee8f80cc1 --output-path -",
    ],
  ],
  flags: {
    ...EXPORT_FLAGS,
    output: { ...EXPORT_FLAGS.output, aliases: ["out"] },
    "output-path": {
      ...EXPORT_FLAGS.output,
      short: undefined,
      aliases: [],
      help: "The same, and write only points",
    },
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const paths = pathsOf(invocation);
    return runExport(
      { ...invocation, flags: { ...flags, internal: true, "split-fields": true } },
      paths.length > 0 ? paths : [defaultFolder(terminal, "/data")],
      flags["output-path"] === undefined
        ? { output: defaultFolder(terminal, "/export"), headings: "ddl" }
        : { output: flags["output-path"], headings: "none" },
    );
  },
});
