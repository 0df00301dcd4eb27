import { toBytes } from "../../codec/bytes.ts";
import { asFailure, Exit, type Failure, usageError } from "../../core/report/failure.ts";
import { fs } from "../../io/builtins.ts";
import { bytesInput, type Input, isSameFile } from "../../io/inputs.ts";
import { onInterrupt } from "../../io/interrupt.ts";
import { rereadableStandardInput } from "../../io/rereadable.ts";
import { PipeClosed } from "../../io/system_error.ts";
import type { Stream, Terminal } from "../../io/terminal.ts";
import { ErrorsFile } from "../../pipeline/errors_file.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { Bookmark } from "../../tasks/write/bookmark.ts";
import { checkOptionsOf } from "../check_flags.ts";
import { command } from "../command.ts";
import type { Given } from "../flags.ts";
import { ignoredRules, inputsOf, readOptionsOf } from "../session.ts";
import { printCount } from "../write_count.ts";
import { sendingOf, WRITE_FLAGS, type WriteInvocation } from "../write_flags.ts";
import { dryRoute, openLink, type Route, serverRoute } from "../write_route.ts";
import { Run } from "../write_run.ts";
import { describeDestination, settingsOf } from "../write_settings.ts";

/** An operand is data if it names no file and does not look as if it was meant to. */
function isLiteral({ name, value }: Given): boolean {
  return name === undefined && /[\s=]/.test(value) && !fs.existsSync(value) &&
    !/\.(lp|lines?|txt|[ct]sv|(nd)?jsonl?|gz)$/i.test(value);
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
    const isRedirected = input.path === undefined && input.size !== undefined;
    inputs.push(isRedirected ? await rereadableStandardInput(input) : input);
  }
  return inputs;
}

/** Points are still owed to the server when the reader of the messages has gone, as `2>&1 | head` does. */
function outlastingItsReader(terminal: Terminal): Terminal {
  const lasting = (stream: Stream): Stream => ({
    isTerminal: stream.isTerminal,
    write(data): void {
      try {
        stream.write(data);
      } catch (error) {
        if (!(error instanceof PipeClosed)) throw error;
      }
    },
  });
  return {
    ...terminal,
    out: lasting(terminal.out),
    err: lasting(terminal.err),
    input: () => terminal.input(),
    env: (name) => terminal.env(name),
    status: (line) => terminal.status(line),
  };
}

/** Runs to the end, and prints the count last on every way out. */
async function accountFor(
  run: Run,
  invocation: WriteInvocation,
  isDry: boolean,
  findRoute: () => Route | Promise<Route>,
): Promise<Exit> {
  const { flags, terminal } = invocation;
  const end = (status: Exit, failure?: Failure): Exit => {
    const failures = failure ? [failure] : [];
    try {
      for (const note of run.close()) run.reporter.say(note);
    } catch (error) {
      failures.push(asFailure(error));
    }
    for (const text of new Set(failures.map(({ text }) => text))) terminal.err.write(text);
    const { count } = run;
    const isClean = status === Exit.Fine && failures.length === 0 && count.rejected === 0;
    if (!flags.quiet || !isClean || flags.report === "json") printCount(invocation, count, isDry);
    return failures[0]?.status ?? status;
  };
  const withdraw = onInterrupt(() => end(Exit.Interrupted));
  const outcome = await Promise.resolve().then(findRoute).then((route) => run.write(route))
    .catch((error: unknown) => error instanceof PipeClosed ? error : asFailure(error))
    .finally(withdraw);
  if (outcome instanceof PipeClosed) {
    run.close();
    throw outcome;
  }
  return typeof outcome === "number" ? end(outcome) : end(outcome.status, outcome);
}

async function write(invocation: WriteInvocation, isDry: boolean): Promise<Exit> {
  const { flags } = invocation;
  const sending = sendingOf(flags);
  // A fault in these flags must show before the server is waited for.
  readOptionsOf(invocation);
  checkOptionsOf(flags, targetNamed(flags.target), ignoredRules(flags));
  const openErrors = (inputs: readonly Input[], bookmark?: Bookmark): Promise<ErrorsFile> | undefined =>
    flags["errors-file"] === undefined ? undefined : ErrorsFile.open(flags["errors-file"], {
      inputs,
      passesRecordsOn: !isDry,
      growth: { marks: bookmark?.resumed.errors },
    });
  if (isDry) {
    const route = dryRoute(invocation);
    const inputs = await inputsWithLiterals(invocation);
    return accountFor(
      new Run(invocation, { inputs, sending, bookmark: undefined, errors: await openErrors(inputs), isDry }),
      invocation,
      isDry,
      () => route,
    );
  }
  const { checkpoint, "errors-file": errorsFile } = flags;
  if (checkpoint !== undefined && errorsFile !== undefined && isSameFile(checkpoint, errorsFile)) {
    throw usageError("--checkpoint and --errors-file name the same file");
  }
  const settings = settingsOf(invocation);
  const link = openLink(invocation, settings, (line) => run.reporter.say(line));
  const inputs = await inputsWithLiterals(invocation);
  const bookmark = checkpoint === undefined
    ? undefined
    : await Bookmark.open(checkpoint, describeDestination(settings), inputs);
  const run = new Run(invocation, {
    inputs,
    sending,
    bookmark,
    errors: await openErrors(inputs, bookmark),
    isDry,
  });
  return accountFor(run, invocation, isDry, () => serverRoute(invocation, settings, sending, link))
    .finally(() => link.close());
}

export default command({
  usage: "[dryrun] [FLAGS] [FILE... | LINE]",
  about:
    "Sends line protocol, CSV or JSON to any generation of InfluxDB, in place of influx write. A file is " +
    "checked whole before any of it is sent. Passing faults are retried, each point that the server refuses " +
    "is found and named, and the run ends with a count of what was read, written and rejected.\n\n" +
    "With dryrun, the lines are printed and no server is asked.",
  examples: [
    ["To a bucket, with host and token as influx has them", "lpkit write --bucket plant points.lp"],
    ["One line, to InfluxDB 1.x", "lpkit write --host http://localhost:8086 --db plant 'pump flow=1.5'"],
    [
      "A large export, able to go on after a break, keeping what is refused",
      "lpkit write export.lp.gz --checkpoint export.ckpt --skipRowOnError --errors-file bad.lp",
    ],
    ["See what would be sent", "lpkit write dryrun readings.csv --tag site"],
  ],
  flags: WRITE_FLAGS,
  leadingWords: ["dryrun"],
  run(invocation) {
    const first = invocation.given.find(({ name }) => name === undefined);
    if (first?.value !== "dryrun") {
      return write({ ...invocation, terminal: outlastingItsReader(invocation.terminal) }, false);
    }
    return write({ ...invocation, given: invocation.given.filter((item) => item !== first) }, true);
  },
});
