import { type Exit, usageError } from "../../../core/report/failure.ts";
import { fs } from "../../../io/builtins.ts";
import type { Terminal } from "../../../io/terminal.ts";
import { runStorage, type StorageRun } from "../../../tasks/storage/run.ts";
import { type Command, command, type Invocation } from "../../command.ts";
import { type FlagTable, type FlagValues, group } from "../../flags.ts";
import { reportSettingsOf } from "../../session.ts";
import { REPORT_FLAGS } from "../../shared_flags.ts";

export const STORAGE_FLAGS = {
  ...group("Report", { json: { help: "Print the result as JSON" } }),
  ...REPORT_FLAGS,
} as const;

const UNNEEDED = "Accepted for old scripts; it changes nothing";

export const IGNORED_NUMBER = { value: "N", help: UNNEEDED, group: "Old flags" } as const;
export const CONCURRENCY = { concurrency: { ...IGNORED_NUMBER, short: "c" } } as const;
export const VERBOSE = { short: "v" } as const;
export const IGNORED_VERBOSE = { verbose: { ...VERBOSE, help: UNNEEDED, group: "Old flags" } } as const;

/** The old tools take an empty value for none, and scripts rely on it: `-database "$DB"` with no DB means all. */
export function storageCommand<const Table extends FlagTable>(definition: Command<Table>): Command {
  const filled = (value: unknown): unknown =>
    Array.isArray(value) ? value.filter((it) => it !== "") : value === "" ? undefined : value;
  return command({
    ...definition,
    run(invocation) {
      const flags = Object.entries(invocation.flags).map(([name, value]) => {
        // An empty path must not stand for the default folder, which a command would then change.
        const isPath = ["PATH", "FOLDER", "FILE"].includes(definition.flags[name]?.value ?? "");
        return [name, isPath ? value : filled(value)];
      });
      return definition.run({ ...invocation, flags: Object.fromEntries(flags) as FlagValues<Table> });
    },
  });
}

/** The folder that a plain influxd uses: that of 1.x or, if only that is there, the engine of 2.x. */
export function defaultFolder(terminal: Terminal, below = ""): string {
  const home = terminal.env("HOME") ?? terminal.env("USERPROFILE") ?? ".";
  const [v1, v2] = [`${home}/.influxdb`, `${home}/.influxdbv2/engine`];
  return (!fs.existsSync(v1) && fs.existsSync(v2) ? v2 : v1) + below;
}

/** The operands and the flag that means the same, or else the default. */
export function pathsOf(
  { operands }: Pick<Invocation<typeof STORAGE_FLAGS>, "operands">,
  flag?: string,
  otherwise?: string,
): string[] {
  const paths = [...flag === undefined ? [] : [flag], ...operands];
  if (paths.length > 0) return paths;
  if (otherwise !== undefined) return [otherwise];
  throw usageError("no path is given", "--help shows what this command takes");
}

type Work = (run: StorageRun) => Promise<unknown>;

/** For a command that ends when the reader of its output goes. */
export function show(
  { flags, terminal }: Invocation<typeof STORAGE_FLAGS>,
  work: Work,
  mustFinish = false,
): Promise<Exit> {
  return runStorage({ terminal, report: reportSettingsOf(flags), isJson: flags.json, mustFinish }, work);
}

/** For a check or a change, whose status counts even if nobody reads its output. */
export function perform(invocation: Invocation<typeof STORAGE_FLAGS>, work: Work): Promise<Exit> {
  return show(invocation, work, true);
}
