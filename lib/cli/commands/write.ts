import { toBytes } from "../../codec/bytes.ts";
import { asFailure, Exit, type Failure } from "../../core/report/failure.ts";
import { renderFailure } from "../../core/report/render.ts";
import { fs } from "../../io/builtins.ts";
import { bytesInput, type Input } from "../../io/inputs.ts";
import { onInterrupt, stopRequest } from "../../io/interrupt.ts";
import { progressBar } from "../../io/progress.ts";
import { rereadableStandardInput } from "../../io/rereadable.ts";
import { PipeClosed } from "../../io/system_error.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import type { WriteOptions } from "../../tasks/write/options.ts";
import { WriteRun } from "../../tasks/write/write_run.ts";
import { checkOptionsOf } from "../check_flags.ts";
import { command } from "../command.ts";
import type { Given } from "../flags.ts";
import { connectionOptionsOf, plainNamingOf, settingsOf } from "../server_settings.ts";
import { ignoredRules, inputsOf, sessionOf } from "../session.ts";
import { withSteps } from "../step_flags.ts";
import { printArrival, printCount } from "../write_count.ts";
import { clientOptionsOf, routingOf, WRITE_FLAGS, type WriteInvocation } from "../write_flags.ts";

/** An operand is data if it names no file and does not look as if it was meant to. */
function isLiteral({ name, value }: Given): boolean {
  return name === undefined && /[\s=]/.test(value) && !fs.existsSync(value) &&
    !/^https?:\/\/\S*$/i.test(value) &&
    !/\.(lp|lines?|txt|[ct]sv|(nd)?jsonl?|gz|zst|xz|bz2|zip|tar|parquet|xlsx)$/i.test(value);
}

async function inputsWithLiterals({ flags, given, terminal }: WriteInvocation): Promise<Input[]> {
  const named = given.filter(({ name }) => name === undefined || name === "file" || name === "url");
  const inputs: Input[] = [];
  for (const item of named.length > 0 ? named : [undefined]) {
    if (item && isLiteral(item)) {
      const isLp = flags.format === undefined && flags.header.length === 0;
      inputs.push({ ...bytesInput("<argument>", toBytes(item.value)), format: isLp ? "lp" : undefined });
      continue;
    }
    const input = inputsOf({ flags, given: item ? [item] : [], terminal })[0]!;
    const isRedirected = input.path === undefined && input.size !== undefined && !input.isRereadable;
    inputs.push(isRedirected ? await rereadableStandardInput(input) : input);
  }
  return inputs;
}

async function optionsOf(invocation: WriteInvocation, isDry: boolean): Promise<WriteOptions> {
  const { flags, terminal } = invocation;
  const settings = isDry ? undefined : settingsOf(invocation);
  const naming = settings?.naming ?? plainNamingOf(invocation);
  const checksFor: WriteOptions["checksFor"] = (target) => checkOptionsOf(flags, target, ignoredRules(flags));
  // A fault in these flags must show before the server is waited for.
  checksFor(targetNamed(flags.target));
  return {
    ...await withSteps(sessionOf(invocation, undefined, []), invocation),
    connection: settings && connectionOptionsOf(invocation, settings),
    client: clientOptionsOf(flags, naming),
    checksFor,
    routing: routingOf(flags, naming),
    creates: flags.create,
    checksArrival: flags.check,
    checkpoint: flags.checkpoint,
    checkProgress: flags.quiet ? undefined : progressBar(terminal, "checking "),
    inputs: await inputsWithLiterals(invocation),
    followsUntil: flags.follow ? stopRequest() : undefined,
  };
}

/** Runs to the end, and prints the count last on every way out. */
async function write(invocation: WriteInvocation, isDry: boolean): Promise<Exit> {
  const { flags, terminal } = invocation;
  const run = await WriteRun.open(await optionsOf(invocation, isDry));
  const end = (status: Exit, failure?: Failure): Exit => {
    const failures = failure ? [failure] : [];
    try {
      for (const note of run.close()) run.reporter.say(note);
    } catch (error) {
      failures.push(asFailure(error));
    }
    for (const text of new Set(failures.map((it) => renderFailure(it, flags.report)))) {
      terminal.err.write(text);
    }
    const { count } = run;
    const isClean = status === Exit.Fine && failures.length === 0 && !run.hasRejected;
    if (!flags.quiet || !isClean || flags.report === "json") printCount(invocation, count, isDry);
    return failures[0]?.status ?? status;
  };
  const withdraw = onInterrupt(() => end(Exit.Interrupted));
  const outcome = await run.write()
    .catch((error: unknown) => error instanceof PipeClosed ? error : asFailure(error))
    .finally(withdraw);
  if (outcome instanceof PipeClosed) {
    run.close();
    throw outcome;
  }
  if (run.arrival) await printArrival(invocation, run.arrival);
  return typeof outcome === "number" ? end(outcome) : end(outcome.status, outcome);
}

export default command({
  usage: "[dryrun] [FLAGS] [SOURCE... | LINE]",
  about:
    "Sends any input to any generation of InfluxDB, in place of influx write: files, a data folder, a backup or " +
    "another server. A file is checked whole before any of it is sent. Passing faults are retried, each point " +
    "that the server refuses is found and named, and the run ends with a count of what was read, written and " +
    "rejected.\n\n" +
    "A column of numbers with a few words stays numeric, and those rows are rejected: --null says that a word " +
    "means no value, and --field-type sets the column's type.\n\n" +
    "With dryrun, the lines are printed and no server is asked.",
  examples: [
    ["To a bucket, with host and token as influx has them", "lpkit write --bucket plant points.lp"],
    ["One line, to InfluxDB 1.x", "lpkit write --host http://localhost:8086 --db plant 'pump flow=1.5'"],
    [
      "A whole server, able to go on after a break, and proven at the end",
      "lpkit write /var/lib/influxdb --host http://new:8181 --create --checkpoint move.ckpt --check",
    ],
    [
      "From cron: only what is new, keeping what is refused",
      "lpkit write incoming/ --db plant --checkpoint plant.ckpt --max-errors 1% --errors-file bad.csv",
    ],
    ["See what would be sent", "lpkit write dryrun readings.csv --tag site"],
  ],
  flags: WRITE_FLAGS,
  leadingWords: ["dryrun"],
  run(invocation) {
    const first = invocation.given.find(({ name }) => name === undefined);
    if (first?.value !== "dryrun") {
      return write(invocation, false);
    }
    return write({ ...invocation, given: invocation.given.filter((item) => item !== first) }, true);
  },
});
