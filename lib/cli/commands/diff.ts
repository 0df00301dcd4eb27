import type { Context } from "../../core/batch/batch.ts";
import { SourceFilter } from "../../core/batch/selection.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { readTimeBound } from "../../core/time/bound.ts";
import { isServerAddress } from "../../formats/live/input.ts";
import { isInternal, splitName } from "../../io/server/catalog.ts";
import { PipeClosed } from "../../io/system_error.ts";
import { expandFolders } from "../../pipeline/folders.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { diff, type DiffSide } from "../../tasks/diff/diff.ts";
import { jsonReport, textReport } from "../../tasks/diff/report.ts";
import { command, type Invocation } from "../command.ts";
import { group, wholeNumber } from "../flags.ts";
import { CONNECTION_FLAGS, CREDENTIAL_FLAGS, DESTINATION_FLAGS } from "../server_flags.ts";
import { hostServer, sourceServer } from "../server_inputs.ts";
import { inputsOf, readOptionsOf, reportSettingsOf } from "../session.ts";
import { READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

const FLAGS = {
  json: { help: "Print the result as JSON" },
  "max-shown": { value: "N", help: "How many differing values to list; 10 by default" },
  "allow-extra": { help: "Ask only whether all of A is in B" },
  start: { value: "TIME", help: "Compare points from this time on" },
  end: { value: "TIME", help: "Compare points before this time" },
  ...group("Where A's data is in B", {
    db: { short: "d", value: "NAME", aliases: ["database", "bucket"], help: "The database or bucket" },
    rp: { value: "NAME", help: "The retention policy" },
    org: { value: "NAME", env: DESTINATION_FLAGS.org.env, help: "The bucket's organization" },
  }),
  ...CREDENTIAL_FLAGS,
  ...READING_FLAGS,
  ...CONNECTION_FLAGS,
  target: { ...TARGET_FLAG, group: "Input", help: "Read line protocol by this server's grammar" },
} as const;

type Comparing = Invocation<typeof FLAGS>;

function boundOf(flag: "start" | "end", { flags, terminal }: Comparing): bigint | undefined {
  if (flags[flag] === undefined) return undefined;
  const { time, doubt } = readTimeBound(flag, flags[flag], flags.precision ?? "ns");
  if (doubt) terminal.err.write(`lpkit: warning: ${doubt.join("; ")}\n`);
  return time;
}

function sidesOf(invocation: Comparing): DiffSide[] {
  const { flags, given } = invocation;
  const named = given.filter(({ name }) => name === undefined || name === "file" || name === "url");
  if (named.length !== 2 || named.every(({ value }) => value === "-")) {
    throw usageError("diff takes two sources", "each is a file, folder, backup or server; one may be -");
  }
  const areServers = named.map(({ name, value }) => name === undefined && isServerAddress(value));
  const target = flags.db === undefined ? undefined : splitName(flags.db);
  const policy = flags.rp ?? target?.retentionPolicy;
  const databases = target ? [target.database] : flags["from-db"];
  // Files choose their databases as they are read, since only they know a bucket's id.
  const ofFiles = { databases, retentionPolicies: [], mayBeUnmet: true };
  const ofB = new SourceFilter({
    databases: areServers[1] ? databases : [],
    retentionPolicies: policy ? [policy] : flags["from-rp"],
  });
  const isInA = (context: Context): boolean => flags["from-db"].length > 0 || !isInternal(context);
  const isInB = (context: Context): boolean =>
    ofB.admits({ retentionPolicy: context.retentionPolicy ?? "autogen", database: context.database }) &&
    (databases.length > 0 || !isInternal(context));
  const rename = ({ database, retentionPolicy }: Context): Context => ({
    database: target?.database ?? database,
    retentionPolicy: policy ?? retentionPolicy,
  });
  return named.map((source, index) => {
    const admits = index === 0 ? isInA : isInB;
    const part = index === 1 ? { admits } : {};
    const takesHostFlags = index === 1 || (!areServers[1] && flags["from-token"] === undefined);
    const inputs = areServers[index]
      ? [(takesHostFlags ? hostServer : sourceServer)(invocation, source.value, part)]
      : expandFolders(inputsOf({ ...invocation, given: [source] }), flags.format);
    // A server and its files may hold bytes that the default grammar refuses.
    const isStored = areServers[index] || inputs.every(({ format }) => format === "tsm");
    const reading = readOptionsOf(invocation, isStored ? "v1" : targetNamed(flags.target).dialect);
    return {
      inputs,
      reading: index === 0
        ? reading
        : { ...reading, settings: { ...reading.settings, selection: areServers[1] ? undefined : ofFiles } },
      rename: (context) => admits(context) ? rename(context) : undefined,
    };
  });
}

export default command({
  usage: "[FLAGS] A B",
  about:
    "Says whether two sources hold the same data. Each is a file, a folder, a backup or the address of a " +
    "server. Order, spelling, split fields and overwritten values make no difference. It prints the counts " +
    "for each measurement and the earliest values that differ, and exits with 1 if there are any.\n\n" +
    "Of two servers, A takes --from-token or a login in its address, and B the credentials of write.",
  examples: [
    ["Two files, in any formats", "lpkit diff export.lp.gz points.parquet"],
    ["A data folder and the server that it was sent to", "lpkit diff /var/lib/influxdb http://new:8181"],
    [
      "A database that has another name now",
      "lpkit diff http://old:8086 http://new:8086 --from-db plant --db site",
    ],
  ],
  flags: FLAGS,
  async run(invocation) {
    const { flags, terminal } = invocation;
    const range = { start: boundOf("start", invocation), end: boundOf("end", invocation) };
    const [a, b] = sidesOf(invocation);
    const result = await diff({
      a: a!,
      b: b!,
      ...range,
      terminal,
      report: reportSettingsOf(flags),
      maxShown: wholeNumber("max-shown", flags["max-shown"], 0, 10_000),
      allowsExtra: flags["allow-extra"],
      mergesPolicies: flags.db !== undefined,
    });
    const status = result.isSame ? Exit.Fine : Exit.BadData;
    try {
      if (flags.json || !flags.quiet) terminal.out.write((flags.json ? jsonReport : textReport)(result));
    } catch (error) {
      if (!(error instanceof PipeClosed)) throw error;
    }
    return status;
  },
});
