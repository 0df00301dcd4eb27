import { plural, printable } from "../../codec/quote.ts";
import { describeExcess } from "../../core/report/error_budget.ts";
import { Exit, Failure } from "../../core/report/failure.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { checkPathClashes } from "../../io/path_clashes.ts";
import { isReplaceable } from "../../io/paths.ts";
import { Connection } from "../../io/server/connection.ts";
import { ErrorsFile, type RunEnd } from "../../pipeline/errors_file.ts";
import { passesOver } from "../../pipeline/pipeline.ts";
import type { DiffResult } from "../diff/diff.ts";
import { reporterFor } from "../session.ts";
import { ArrivalCheck } from "./arrival_check.ts";
import { BatchRecorder } from "./batch_recorder.ts";
import { checkFiles } from "./check_pass.ts";
import { CheckpointFile } from "./checkpoint/checkpoint_file.ts";
import type { PlannedInput } from "./checkpoint/plan.ts";
import { WriteError } from "./client/write_error.ts";
import { RetentionWatch } from "./destinations/retention_watch.ts";
import { withDestination } from "./destinations/router.ts";
import { type Count, describeDestination, skipsBadRecords, type WriteOptions } from "./options.ts";
import { dryOutlet, type Outlet, serverOutlet } from "./outlet.ts";
import { reportLate } from "./pass_reporter.ts";
import { planRun } from "./planning.ts";
import { checksForWriting, type Screening } from "./precheck.ts";
import { notesOn } from "./run_notes.ts";
import { SendPass } from "./send_pass.ts";

/** One run of `write`: it checks the files, sends, and can say at any moment what has become of the records. */
export class WriteRun {
  readonly reporter: Reporter;
  /** How the server compares with the inputs, once that has been asked. */
  arrival: DiffResult | undefined;
  readonly #options: WriteOptions;
  readonly #checkpoint: CheckpointFile | undefined;
  readonly #errors: ErrorsFile | undefined;
  readonly #recorder: BatchRecorder;
  #phase: "preparing" | "refused-by-check" | "sending" = "preparing";
  #connection: Connection | undefined;
  #outlet: Outlet | undefined;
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
      asSaved: (record) => withDestination(record, this.#outlet!.routing),
      onRejection: options.onRejection,
    });
  }

  /** Takes the checkpoint and the errors file, and throws a `Failure` if either cannot be used. */
  static async open(options: WriteOptions): Promise<WriteRun> {
    const { inputs, connection, badRecords: { errorsFile } } = options;
    const standardOutput = options.terminal.out.descriptor;
    // A checkpoint named `-` is a file of that name.
    const others = connection
      ? [{ label: "--checkpoint", path: options.checkpoint?.replace(/^-$/, "./-") }]
      : [{ label: "standard output", path: "-" }];
    checkPathClashes(others, inputs, standardOutput);
    const checkpoint = connection && options.checkpoint !== undefined
      ? await CheckpointFile.open(options.checkpoint, describeDestination(connection.host, options.client))
      : options.followsUntil && CheckpointFile.inMemory();
    try {
      // Only a real load must leave its rejects on the disk as it goes. The errors file of a dry run says if it
      // is incomplete, and one that is a pipe is written where a stalled reader keeps no signal out.
      const grows = checkpoint !== undefined || (connection !== undefined && isReplaceable(errorsFile ?? ""));
      const growth = grows ? { marks: checkpoint?.errorsMarks(errorsFile) } : undefined;
      const errors = errorsFile === undefined ? undefined : await ErrorsFile.open(errorsFile, {
        inputs,
        others,
        standardOutput,
        passesRecordsOn: !!connection,
        growth,
        precision: options.reading.settings.precision,
      });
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

  /** Unlike the count, it is about this run alone. */
  get hasRejected(): boolean {
    return this.#recorder.rejected > 0;
  }

  /** Throws a `Failure` for what its findings do not explain. */
  async write(): Promise<Exit> {
    const options = this.#options;
    const checkpoint = this.#checkpoint;
    const { planned, notes = [], follower } = await planRun(options, checkpoint);
    const outlet = this.#outlet = await this.#connect().catch(async (error: unknown) => {
      // The count still says how much there is to send.
      if (error instanceof WriteError) await this.#check(planned, dryOutlet(options), "count");
      throw error;
    });
    const arrival = options.checksArrival && outlet.client ? new ArrivalCheck(options, outlet) : undefined;
    const screening = await this.#check(planned, outlet, "judge");
    if (!screening) return Exit.BadData;
    if (checkpoint?.doneBefore) {
      this.reporter.say(
        `going on after the ${plural(checkpoint.doneBefore, "record")} that ${
          printable(checkpoint.path!)
        } has noted`,
      );
    }
    for (const note of notes) this.reporter.say(note);
    const sending = this.#sending = new SendPass(
      options,
      outlet,
      { ...screening, arrival },
      this.#recorder,
      this.reporter,
    );
    this.#phase = "sending";
    if (!await sending.send(planned, follower && ((signal) => follower.follow(sending, signal)))) {
      return Exit.BadData;
    }
    if (sending.tally.hasReadAll) checkpoint?.finish();
    this.arrival = await arrival?.compare(planned.map(({ input }) => input));
    const { written, rejected } = this.#recorder;
    const excess = describeExcess(options.badRecords.maxErrors, rejected, written + rejected);
    if (excess) throw new Failure(Exit.BadData, excess);
    return (options.report.strict && rejected > 0) || this.arrival?.isSame === false
      ? Exit.BadData
      : this.reporter.status;
  }

  /** Ends the run however it went, also from a signal's handler. Returns notes on what is left to do. */
  close(): string[] {
    const [recorder, checkpoint, errors] = [this.#recorder, this.#checkpoint, this.#errors];
    try {
      this.#sending?.abandon();
      this.reporter.summarize("if folded");
      const { read, written, rejected } = this.count;
      const tally = this.#sending?.tally;
      const isWhole = tally?.hasReadAll === true && read === written + rejected;
      const isSaved = (errors?.close(this.#endFor(isWhole)) ?? false) && rejected > 0 && errors!.names !== "";
      const parts = { recorder, checkpoint, errors, tally, client: this.#outlet?.client };
      const isRefusedByCheck = this.#phase === "refused-by-check";
      const notes = notesOn({
        ...parts,
        skips: skipsBadRecords(this.#options),
        isWhole,
        isSaved,
        isRefusedByCheck,
      });
      return [...notes];
    } finally {
      checkpoint?.close();
      this.#connection?.close();
    }
  }

  /** An errors file that was the input is only given up if this run has passed over none of it. */
  #endFor(isWhole: boolean): RunEnd {
    if (!isWhole) return this.#phase === "preparing" ? "dropped" : "stopped";
    const hasPassedOver = this.#sending!.tally.skipped > 0 || passesOver(this.#options.reading) ||
      this.#checkpoint?.resumed.isFinished;
    return hasPassedOver ? "read" : "stored";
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
    const done = this.#checkpoint?.resumed.version === 1
      ? this.#checkpoint.doneBefore
      : files.reduce((sum, it) => sum + it.doneRecords, 0);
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
}
