// What `lpkit export` and `lpkit storage export` share. They differ only in their defaults.

import { type Exit, usageError } from "../core/report/failure.ts";
import { readTimeBound } from "../core/time/bound.ts";
import { isServerAddress } from "../formats/live/input.ts";
import { isCoreFolder } from "../formats/parquet/core/paths.ts";
import { ALL_TIME, type TimeRange } from "../formats/tsm/files/keys.ts";
import { fs } from "../io/builtins.ts";
import { fileInput, standardInput } from "../io/inputs.ts";
import type { Operand } from "../formats/tsm/store/listing.ts";
import { outputFormatOf } from "../tasks/convert/destination.ts";
import { type ExportOptions, exportPoints } from "../tasks/export/export.ts";
import type { Invocation } from "./command.ts";
import { group, parseArguments } from "./flags.ts";
import { FORMAT_OUTPUT_FLAGS, outputOptionsOf } from "./output_flags.ts";
import { CONNECTION_FLAGS, CREDENTIAL_FLAGS, DESTINATION_FLAGS } from "./server_flags.ts";
import { hostServer } from "./server_inputs.ts";
import { sessionOf } from "./session.ts";
import { INPUT_FLAGS, OUTPUT_FLAGS, READING_FLAGS, REPORT_FLAGS } from "./shared_flags.ts";

export const EXPORT_FLAGS = {
  ...group("Selection", {
    "from-db": {
      value: "NAME",
      multiple: true,
      aliases: ["database", "bucket", "bucket-id"],
      help: "Only this database, or this bucket by its name or id",
    },
    "from-rp": { value: "NAME", multiple: true, aliases: ["retention"], help: "Only this retention policy" },
    measurement: { value: "NAME", multiple: true, help: "Only this measurement" },
    start: { value: "TIME", help: "Only points from this time on: 2024-03-05T08:00:00Z, 2024-03-05 or -30d" },
    end: { value: "TIME", help: "Only points up to this time, which is included" },
    precision: {
      ...INPUT_FLAGS.precision,
      group: "Selection",
      help: "The unit of a number in --start and --end; ns by default",
    },
    internal: { help: "Include _internal, _monitoring and _tasks" },
    unserved: { help: "Include shards that the metadata calls deleted, or does not list" },
  }),
  ...group("Output", {
    to: FORMAT_OUTPUT_FLAGS.to,
    output: { ...OUTPUT_FLAGS.output, aliases: ["out", "output-path"] },
    "output-dir": FORMAT_OUTPUT_FLAGS["output-dir"],
    "no-formula-guard": FORMAT_OUTPUT_FLAGS["no-formula-guard"],
    compress: { help: "Gzip the output, whatever its name" },
    "split-fields": { help: "Write a line for each value" },
    ddl: { help: "Start with the statements that make the databases, for influx -import" },
    lponly: { help: "Write only points, with no CONTEXT lines" },
    list: { help: "Show the databases, measurements, times and sizes, and export nothing" },
    json: { help: "Show the list as JSON" },
  }),
  ...group("Input", {
    datadir: { value: "PATH", multiple: true, help: "The same as naming the path" },
    "engine-path": { value: "PATH", multiple: true, help: "The same, and --measurement takes lists: a,b" },
    tsmfile: {
      value: "FILE",
      multiple: true,
      help: "One TSM file, which --from-db and --from-rp give its names",
    },
    waldir: { value: "FOLDER", help: "The WAL, if it is not the folder wal beside data" },
    meta: { value: "FILE", help: "The meta.db or influxd.bolt, if it is not in its usual place" },
    "newest-run": { help: "Of several runs of a 1.x backup in one folder, read each shard's newest alone" },
  }),
  ...group("A live server", {
    host: { value: "URL", help: "Read this server through its query API" },
    org: { value: "NAME", env: DESTINATION_FLAGS.org.env, help: DESTINATION_FLAGS.org.help },
  }),
  ...CREDENTIAL_FLAGS,
  ...CONNECTION_FLAGS,
  ...REPORT_FLAGS,
  "log-level": { value: "LEVEL", group: "Report", help: "Does nothing; influxd inspect export-lp has it" },
} as const;

type ExportInvocation = Invocation<typeof EXPORT_FLAGS>;

function rangeOf({ flags }: ExportInvocation, doubts: (readonly [string, string])[]): TimeRange {
  const [minTime, maxTime] = (["start", "end"] as const).map((flag) => {
    const bound = flags[flag] === undefined
      ? undefined
      : readTimeBound(flag, flags[flag], flags.precision ?? "ns");
    if (bound?.doubt) doubts.push(bound.doubt);
    const time = bound?.time ?? (flag === "start" ? ALL_TIME.minTime : ALL_TIME.maxTime);
    return time < ALL_TIME.minTime ? ALL_TIME.minTime : time > ALL_TIME.maxTime ? ALL_TIME.maxTime : time;
  });
  if (minTime! > maxTime!) throw usageError("--start is later than --end");
  return { minTime: minTime!, maxTime: maxTime! };
}

export function pathsOf({ given, flags }: ExportInvocation): string[] {
  // As in influx_inspect, a TSM file takes the place of the data folder.
  const names = [undefined, "host", "engine-path", flags.tsmfile.length > 0 ? "tsmfile" : "datadir"];
  return given.filter(({ name }) => names.includes(name)).map((
    { value },
  ) => value);
}

function operandOf(path: string, { terminal }: ExportInvocation): Operand {
  if (path === "-") return standardInput(terminal);
  const stat = fs.existsSync(path) ? fs.statSync(path) : undefined;
  return stat && !stat.isFile() && !stat.isDirectory() ? fileInput(path) : path;
}

/** That is the folder of a node, or the one above it. The folders of 1.x and 2.x are not listed to find out. */
function isInfluxDb3Folder(path: string): boolean {
  try {
    const isNode = (folder: string): boolean =>
      ["catalog", "_catalog_checkpoint", "dbs"].some((name) => fs.existsSync(`${folder}/${name}`));
    return [".", ...fs.readdirSync(path)].some((name) => isNode(`${path}/${name}`)) &&
      isCoreFolder(fileInput(path).entries!().map(({ innerPath }) => innerPath));
  } catch {
    // What cannot be read is reported when it is opened.
    return false;
  }
}

/** `export-lp` reads `--measurement` as a line of CSV: a name that holds a comma stands in quotes. */
function namesIn(list: string): string[] {
  return Array.from(
    list.matchAll(/"((?:[^"]|"")*)"(?=,|$)|[^,]+/g),
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare,
  );
}

export function runExport(
  invocation: ExportInvocation,
  paths: readonly string[],
  defaults: Pick<ExportOptions, "output" | "headings">,
): Promise<Exit> {
  const { flags } = invocation;
  if (flags.ddl && flags.lponly) throw usageError("--ddl and --lponly contradict each other");
  if (flags.json && !flags.list) {
    throw usageError("--json is for --list", "--to json writes points as JSON");
  }
  const output = outputOptionsOf({ ...flags, "output-precision": undefined });
  const lineFlag = (["compress", "split-fields", "ddl", "lponly"] as const).find((flag) => flags[flag]);
  if (lineFlag && outputFormatOf(output) !== "lp") {
    throw usageError(`--${lineFlag} is only for line protocol`);
  }
  const isServer = (path: string): boolean => path === flags.host || isServerAddress(path);
  const coreFolders = paths.filter((path) => !isServer(path) && isInfluxDb3Folder(path));
  const unfit = (["start", "end", "split-fields", "list"] as const).find((flag) => flags[flag]);
  if (coreFolders.length > 0 && unfit) {
    throw usageError(
      `--${unfit} is not for a folder of InfluxDB 3`,
      "lpkit transform and lpkit inspect read it too",
    );
  }
  const { flags: unset } = parseArguments([], READING_FLAGS, () => undefined);
  const session = sessionOf(
    { ...invocation, flags: { ...unset, ...flags, measurement: undefined } },
    "v1",
    [
      ...coreFolders.map(fileInput),
      ...paths.filter(isServer).map((address) => hostServer(invocation, address)),
    ],
  );
  const doubts: (readonly [string, string])[] = [];
  const measurements = flags["engine-path"].length > 0
    ? flags.measurement.flatMap(namesIn)
    : flags.measurement;
  return exportPoints(session, {
    operands: paths.filter((path) => !isServer(path) && !coreFolders.includes(path)).map((path) =>
      operandOf(path, invocation)
    ),
    storage: {
      measurements: measurements.length > 0 ? measurements : undefined,
      range: rangeOf(invocation, doubts),
      splitsFields: flags["split-fields"],
      includesInternal: flags.internal,
      includesUnserved: flags.unserved,
      walPath: flags.tsmfile.length > 0 ? undefined : flags.waldir,
      metadataPath: flags.meta,
      takesNewestRun: flags["newest-run"],
    },
    doubts,
    namesFiles: flags.tsmfile.length > 0 && flags["from-rp"].length > 0,
    ...output,
    output: flags.output ?? (flags.list || output.outputDir !== undefined ? undefined : defaults.output),
    gzips: flags.compress,
    headings: flags.lponly ? "none" : flags.ddl ? "ddl" : defaults.headings,
    list: flags.list ? flags.json ? "json" : "text" : undefined,
  });
}
