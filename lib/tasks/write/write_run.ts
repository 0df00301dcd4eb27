import { list, plural, printable, quote } from "../../codec/quote.ts";
import { describeExcess } from "../../core/report/error_budget.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { checkPathClashes } from "../../io/path_clashes.ts";
import { Connection } from "../../io/server/connection.ts";
import { ErrorsFile } from "../../pipeline/errors_file.ts";
import { expandFolders } from "../../pipeline/folders.ts";
import { reporterFor } from "../session.ts";
import { BatchRecorder } from "./batch_recorder.ts";
import { checkFiles } from "./check_pass.ts";
import { CheckpointFile } from "./checkpoint/checkpoint_file.ts";
import { isFile } from "./checkpoint/pinned_file.ts";
import { type PlannedInput, planResume, planWithoutCheckpoint } from "./checkpoint/plan.ts";
import { StampClock } from "./checkpoint/stamps.ts";
import { WriteError } from "./client/write_error.ts";
import { RetentionWatch } from "./destinations/retention_watch.ts";
import type { Follower } from "./follow/follower.ts";
import {
  type Count,
  describeDestination,
  readingDigest,
  skipsBadRecords,
  type WriteOptions,
} from "./options.ts";
import { dryOutlet, type Outlet, serverOutlet } from "./outlet.ts";
import { reportLate } from "./pass_reporter.ts";
import { checksForWriting, type Screening } from "./precheck.ts";
import { SendPass } from "./send_pass.ts";

/** One run of `write`: it checks the files, sends, and can say at any moment what has become of the records. */
export class WriteRun {
  readonly reporter: Reporter;
  readonly #options: WriteOptions;
  readonly #checkpoint: CheckpointFile | undefined;
  readonly #errors: ErrorsFile | undefined;
  readonly #recorder: BatchRecorder;
  readonly #clock = new StampClock();
  #phase: "preparing" | "refused-by-check" | "sending" = "preparing";
  #connection: Connection | undefined;
  #outlet: Outlet | undefined;
  #follower: Follower | undefined;
  #sending: SendPass | undefined;
  /** The new records that the check found in the files, of which an early stop leaves some unread. */
  #inFiles = 0;

  private constructor(
    options: WriteOptions,
    checkpoint: CheckpointFile | undefined,
    errors: ErrorsFile | undefined,
  ) {
    const skips = skipsBadRecords(options);
    this.#options = options;
    this.#checkpoint = checkpoint;
    this.#errors = errors;
    const reporter = this.reporter = reporterFor(options, options.terminal.err, {
      action: "skip",
      isUnsaved: skips && !errors,
    });
    this.#recorder = new BatchRecorder({
      reporter,
      errors,
      checkpoint,
      skips,
      onRejection: options.onRejection,
    });
  }

  /** Takes the checkpoint and the errors file, and throws a `Failure` if either cannot be used. */
  static async open(options: WriteOptions): Promise<WriteRun> {
    const { inputs, connection, badRecords: { errorsFile } } = options;
    const others = [{ label: "--checkpoint", path: connection && options.checkpoint?.replace(/^-$/, "./-") }];
    checkPathClashes(
      [...others, { label: "--errors-file", path: errorsFile, mayReplace: () => true }],
      inputs,
    );
    const checkpoint = connection && options.checkpoint !== undefined
      ? await CheckpointFile.open(options.checkpoint, describeDestination(connection.host, options.client))
      : options.followsUntil && CheckpointFile.inMemory();
    try {
      const growth = { marks: checkpoint?.errorsMarks(errorsFile) };
      const errors = errorsFile === undefined
        ? undefined
        : await ErrorsFile.open(errorsFile, { inputs, others, passesRecordsOn: !!connection, growth });
      return new WriteRun(options, checkpoint, errors);
    } catch (error) {
      checkpoint?.close();
      throw error;
    }
  }

  /** It covers all the runs of a checkpoint together. */
  get count(): Count {
    const checkpoint = this.#checkpoint;
    const earlier = checkpoint && !checkpoint.isRefused ? checkpoint.resumed : { written: 0, rejected: 0 };
    const { written, rejected } = this.#recorder;
    const { fresh = 0, fromFiles = 0, replayed = 0, hasReadAll = false } = this.#sending?.tally ?? {};
    const unread = hasReadAll ? 0 : Math.max(0, this.#inFiles - fromFiles);
    const read = Math.max(fresh + unread + (checkpoint?.isRefused ? replayed : 0), written + rejected);
    return {
      read: earlier.written + earlier.rejected + read,
      written: earlier.written + written,
      rejected: earlier.rejected + rejected,
    };
  }

  /** Throws a `Failure` for anything but bad data. */
  async write(): Promise<Exit> {
    const options = this.#options;
    const planned = await this.#plan();
    const outlet = this.#outlet = await this.#connect().catch(async (error: unknown) => {
      // The count still says how much there is to send.
      if (error instanceof WriteError) await this.#check(planned, dryOutlet(options), "count");
      throw error;
    });
    const screening = await this.#check(planned, outlet, "judge");
    if (!screening) return Exit.BadData;
    const checkpoint = this.#checkpoint;
    const done = checkpoint ? checkpoint.resumed.written + checkpoint.resumed.rejected : 0;
    if (done > 0) {
      this.reporter.say(
        `going on after the ${plural(done, "record")} that ${printable(checkpoint!.path!)} has noted`,
      );
    }
    const sending = this.#sending = new SendPass(options, outlet, screening, this.#recorder, this.reporter);
    this.#phase = "sending";
    const follower = this.#follower;
    if (!await sending.send(planned, follower && ((signal) => follower.follow(sending, signal)))) {
      return Exit.BadData;
    }
    if (sending.tally.hasReadAll) checkpoint?.finish();
    const isTooMany = (options.report.strict && this.#recorder.rejected > 0) || this.#excess !== undefined;
    return isTooMany ? Exit.BadData : this.reporter.status;
  }

  /** Ends the run however it went, also from a signal's handler. Returns notes on what is left to do. */
  close(): string[] {
    try {
      this.#sending?.abandon();
      this.reporter.summarize("if folded");
      const { read, written, rejected } = this.count;
      const isWhole = this.#sending?.tally.hasReadAll === true && read === written + rejected;
      const end = isWhole ? "stored" : this.#phase === "preparing" ? "dropped" : "stopped";
      return this.#notes(isWhole, this.#errors?.close(end) ?? false);
    } finally {
      this.#checkpoint?.close();
      this.#connection?.close();
      this.#outlet?.catalog?.close();
    }
  }

  get #excess(): string | undefined {
    const { written, rejected } = this.#recorder;
    return describeExcess(this.#options.badRecords.maxErrors, rejected, written + rejected);
  }

  async #plan(): Promise<PlannedInput[]> {
    const { inputs, reading, connection, followsUntil, badRecords } = this.#options;
    const checkpoint = this.#checkpoint;
    const clock = this.#clock;
    if (!checkpoint) return planWithoutCheckpoint(expandFolders(inputs, reading.format), clock, !!connection);
    // A name in --from-db must be met in some input, so none is passed over.
    const maySkip = !!followsUntil ||
      !Object.values(reading.settings.selection ?? {}).some((names) => names?.length);
    const options = { clock, reading: readingDigest(this.#options), maySkip };
    if (followsUntil) {
      const other = inputs.find((input) =>
        input.descriptor !== undefined || !(isFile(input) || input.entries)
      );
      if (other) {
        throw usageError(`--follow takes files and folders, and ${printable(other.name)} is neither`);
      }
      if (checkpoint.resumed.version === 1) {
        throw usageError(
          "--follow cannot go on from a checkpoint of version 1",
          "run the command once without --follow",
        );
      }
      const { Follower } = await import("./follow/follower.ts");
      const outputs = [checkpoint.path, badRecords.errorsFile].filter((path) => path !== undefined);
      this.#follower = new Follower(inputs.map(({ name }) => name), outputs, checkpoint, options);
      return this.#follower.planFirst();
    }
    const { planned, waiting } = await planResume(expandFolders(inputs, reading.format), checkpoint, options);
    for (const { name } of waiting) {
      this.reporter.say(
        `the last row of ${printable(name)} has no line end yet, so it waits for a later run`,
      );
    }
    return planned;
  }

  async #connect(): Promise<Outlet> {
    const options = this.#options;
    if (!options.connection) return dryOutlet(options);
    const say = (line: string): void => this.reporter.say(printable(line));
    this.#connection = new Connection({ ...options.connection, say });
    return await serverOutlet(options, this.#connection, this.#checkpoint?.resumed.version === 1);
  }

  /** Undefined if the files do not pass. */
  async #check(
    planned: readonly PlannedInput[],
    outlet: Outlet,
    aim: "count" | "judge",
  ): Promise<Screening | undefined> {
    const options = this.#options;
    const checks = options.checksFor(outlet.target);
    const since = Math.floor((Date.now() - (this.#checkpoint?.startedAt ?? Date.now())) / 1000);
    const screening: Screening = {
      planned: new Map(planned.map((it) => [it.input, it])),
      checks: checksForWriting({
        ...checks,
        oldestSecond: checks.oldestSecond && checks.oldestSecond - since,
      }),
      routing: outlet.routing,
      retention: outlet.catalog && checks.oldestSecond === undefined
        ? new RetentionWatch(outlet.catalog)
        : undefined,
    };
    const files = planned.filter(({ input }) => input.size !== undefined);
    const resumed = this.#checkpoint?.resumed;
    const earlier = resumed ? resumed.written + resumed.rejected : 0;
    const done = resumed?.version === 1 ? earlier : files.reduce((sum, it) => sum + it.doneRecords, 0);
    const pass = { options, reading: outlet.reading, screening, files };
    let { passes, records } = await checkFiles(
      pass,
      aim === "judge" && !skipsBadRecords(options) ? "stop" : "count",
    );
    if (!passes && aim === "judge") {
      this.#phase = "refused-by-check";
      ({ records } = await checkFiles(pass, {
        reporter: this.reporter,
        keep: (finding, source) => this.#recorder.reject([{ finding, source, isByServer: false, after: 0 }]),
      }));
    }
    this.#inFiles = records - done;
    for (const warning of screening.retention?.takeWarnings(true) ?? []) reportLate(this.reporter, warning);
    this.reporter.flush();
    if (passes && this.reporter.status !== Exit.Fine) this.#phase = "refused-by-check";
    return this.#phase === "preparing" ? screening : undefined;
  }

  #notes(isWhole: boolean, isSaved: boolean): string[] {
    const { firstUnsent, rejected } = this.#recorder;
    const checkpoint = this.#checkpoint;
    const { skipped = 0, unusedNames = [] } = this.#sending?.tally ?? {};
    const client = this.#outlet?.client;
    const mayHaveResent = client &&
      (client.resent > 0 || (checkpoint?.wasBrokenOff && this.#recorder.written > 0));
    return [
      ...this.#errors?.notes ?? [],
      isSaved && this.count.rejected > 0 && `the rejected records are in ${this.#errors!.names}`,
      !this.#errors && rejected > 0 && skipsBadRecords(this.#options) &&
      "--errors-file keeps every rejected record",
      skipped > 0 && `--skip-db left out ${plural(skipped, "point")}`,
      isWhole && !checkpoint?.resumed.written && unusedNames.length > 0 &&
      `no point belongs to ${
        list(unusedNames.map(quote), "or")
      }, so --skip-db or --rename-db did nothing to it`,
      mayHaveResent && client.endpoint.server.target === "victoriametrics" &&
      "some points were sent again, and VictoriaMetrics keeps both copies, so duplicates may exist; " +
        "its flag -dedup.minScrapeInterval=1ms removes them",
      this.#phase === "refused-by-check" && "nothing was sent",
      firstUnsent &&
      `the first record that is not known to be stored is on line ${firstUnsent.line} of ${
        printable(firstUnsent.file)
      }`,
      rejected > 0 && !skipsBadRecords(this.#options) && !isWhole &&
      "--skipRowOnError goes on past bad records",
      firstUnsent && checkpoint?.path && `the same command goes on from ${printable(checkpoint.path)}`,
      this.#excess,
    ].filter((note) => typeof note === "string");
  }
}
