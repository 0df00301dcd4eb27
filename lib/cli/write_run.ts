import { plural, printable } from "../codec/quote.ts";
import { Exit, Failure } from "../core/report/failure.ts";
import { type Finding, type SourceRecord, Stopped } from "../core/report/finding.ts";
import type { Reporter } from "../core/report/reporter.ts";
import { WRITE_RULES } from "../core/rules/write.ts";
import type { Input } from "../io/inputs.ts";
import { progressBar } from "../io/progress.ts";
import type { ErrorsFile } from "../pipeline/errors_file.ts";
import { readInputs, type ReadOptions } from "../pipeline/pipeline.ts";
import { Checker } from "../tasks/checks/checker.ts";
import type { CheckOptions } from "../tasks/checks/policy.ts";
import type { Bookmark } from "../tasks/write/bookmark.ts";
import { checksForWriting, Precheck } from "../tasks/write/checks.ts";
import { type Carrier, Dispatcher } from "../tasks/write/dispatcher.ts";
import { Ledger } from "../tasks/write/ledger.ts";
import { Router } from "../tasks/write/router.ts";
import { Stamps } from "../tasks/write/stamps.ts";
import { Writer } from "../tasks/write/writer.ts";
import { checkOptionsOf } from "./check_flags.ts";
import { ignoredRules, readOptionsOf, reporterOf } from "./session.ts";
import { underReport } from "../tasks/session.ts";
import type { Count } from "./write_count.ts";
import type { Sending, WriteInvocation } from "./write_flags.ts";
import type { Route } from "./write_route.ts";

type OnRefusal = (finding: Finding, record: SourceRecord) => void;

/** How long a record from a slow pipe waits for its batch to fill. */
const PATIENCE_MS = 1000;

const SILENT = { isTerminal: false, write(): void {} };

export interface RunOptions {
  readonly inputs: readonly Input[];
  readonly sending: Sending;
  readonly bookmark: Bookmark | undefined;
  readonly errors: ErrorsFile | undefined;
  readonly isDry: boolean;
}

/** One run of `write`: it checks the files, sends, and can say at any moment what has become of the records. */
export class Run {
  readonly reporter: Reporter;
  readonly #invocation: WriteInvocation;
  readonly #options: RunOptions;
  readonly #errors: ErrorsFile | undefined;
  readonly #stamps: Stamps;
  readonly #ledger: Ledger;
  #onRefusal: OnRefusal = () => {};
  #writer: Writer | undefined;
  #dispatcher: Dispatcher | undefined;
  /** The records that the check found in the files, of which an early stop leaves some unread. */
  #inFiles = 0;
  #hasBegun = false;
  #hasReadAll = false;

  constructor(invocation: WriteInvocation, options: RunOptions) {
    const { flags, terminal } = this.#invocation = invocation;
    const { errors: keeper, bookmark } = this.#options = options;
    const reporter = this.reporter = reporterOf(flags, terminal, terminal.err, {
      action: "skip",
      // What the server refuses comes from the ledger, which keeps it itself.
      keep: (finding, record) => Object.hasOwn(WRITE_RULES, finding.rule) || this.#onRefusal(finding, record),
      isUnsaved: flags.skipRowOnError && !keeper,
    });
    const stamps = this.#stamps = new Stamps(bookmark?.resumed.stamps);
    this.#errors = keeper;
    this.#ledger = new Ledger({ reporter, keeper, bookmark, stamps, skips: flags.skipRowOnError });
  }

  get count(): Count {
    const { written, rejected } = this.#options.bookmark?.isRefused
      ? { written: 0, rejected: 0 }
      : this.#ledger;
    const unread = this.#hasReadAll ? 0 : Math.max(0, this.#inFiles - (this.#writer?.fromFiles ?? 0));
    return { read: Math.max((this.#writer?.position ?? 0) + unread, written + rejected), written, rejected };
  }

  /** Throws a `Failure` for anything but bad data. */
  async write(route: Route): Promise<Exit> {
    const { carrier } = route;
    if (carrier instanceof Failure) {
      await this.#check(route, this.#silentReporter(() => {}), false);
      throw carrier;
    }
    if (!await this.#filesPass(route)) return Exit.BadData;
    return await this.#send(route, carrier) ? this.reporter.status : Exit.BadData;
  }

  /** Ends the run however it went, also from a signal's handler. Returns notes on what is left to do. */
  close(): string[] {
    const { bookmark } = this.#options;
    this.#dispatcher?.abandon();
    this.#writer?.close();
    this.#dispatcher?.abandon();
    this.reporter.summarize("if folded");
    const { read, written, rejected } = this.count;
    const { firstUnsent } = this.#ledger;
    const isWhole = this.#hasReadAll && read === written + rejected;
    const isSaved = this.#errors?.close(
      !this.#hasBegun ? "dropped" : !isWhole ? "stopped" : this.#options.isDry ? "read" : "stored",
    );
    return [
      isSaved && rejected > 0 && `the rejected records are in ${this.#errors!.names}`,
      ...this.#errors?.notes ?? [],
      !this.#writer && this.#hasBegun && "nothing was sent",
      firstUnsent &&
      `the first record that is not known to be stored is on line ${firstUnsent.line} of ${
        printable(firstUnsent.file)
      }`,
      rejected > 0 && !this.#invocation.flags.skipRowOnError && !isWhole &&
      "--skipRowOnError goes on past bad records",
      firstUnsent && bookmark && `the same command goes on from ${printable(bookmark.path)}`,
    ].filter((note) => typeof note === "string");
  }

  /** Files are checked in silence, since the sending reports their warnings. Only a bad one is read again. */
  async #filesPass(route: Route): Promise<boolean> {
    const { skipRowOnError } = this.#invocation.flags;
    const stop = (): void => {
      if (!skipRowOnError) throw new Stopped();
    };
    if (await this.#check(route, this.#silentReporter(stop), false)) return true;
    this.#hasBegun = true;
    // An earlier run's count and errors file already hold some of what is found now.
    const counts = (this.#options.bookmark?.position ?? 0) === 0;
    this.#onRefusal = (finding, record) => {
      if (!counts) return;
      this.#ledger.rejected++;
      this.#errors?.keep(finding, record);
    };
    await this.#check(route, this.reporter, true);
    return false;
  }

  #silentReporter(keep: OnRefusal): Reporter {
    const { flags, terminal } = this.#invocation;
    return reporterOf({ ...flags, report: "text" }, terminal, SILENT, { action: "skip", keep });
  }

  async #check(route: Route, reporter: Reporter, isShown: boolean): Promise<boolean> {
    const { flags, terminal } = this.#invocation;
    const files = this.#options.inputs.filter((input) => input.size !== undefined);
    const usual = readOptionsOf(this.#invocation, route.target.dialect);
    const options: ReadOptions = {
      ...usual,
      csv: isShown ? usual.csv : { ...usual.csv, onDecided: undefined },
      progress: flags.quiet ? undefined : progressBar(terminal, "checking "),
    };
    const precheck = new Precheck(
      this.#checks(route),
      reporter,
      new Router(route.naming, route.needsName, reporter),
    );
    let isRead = false;
    await underReport(reporter, terminal, async () => {
      await readInputs(files, options, precheck, reporter);
      isRead = true;
    });
    this.#inFiles = precheck.points + reporter.rejected;
    return isRead && reporter.status === Exit.Fine;
  }

  #checks({ target }: Route): CheckOptions {
    const { flags } = this.#invocation;
    const options = checkOptionsOf(flags, target, ignoredRules(flags));
    const since = Math.floor((Date.now() - (this.#options.bookmark?.resumed.startedAt ?? Date.now())) / 1000);
    return checksForWriting({
      ...options,
      oldestSecond: options.oldestSecond && options.oldestSecond - since,
    });
  }

  /** Says whether the run came to its end, and was not stopped by bad data. */
  async #send(route: Route, carrier: Carrier): Promise<boolean> {
    const { reporter } = this;
    const { inputs, sending, bookmark, isDry } = this.#options;
    const skips = this.#invocation.flags.skipRowOnError;
    const dispatcher = this.#dispatcher = new Dispatcher(carrier, this.#ledger, sending.concurrency, !skips);
    const writer = this.#writer = new Writer({
      ...sending,
      checker: new Checker(this.#checks(route), reporter),
      router: new Router(route.naming, route.needsName, reporter),
      dispatcher,
      bookmark,
      skips,
      keepsRows: this.#errors !== undefined,
      stamps: isDry ? undefined : this.#stamps,
      patienceMs: isDry ? 0 : PATIENCE_MS,
    });
    this.#onRefusal = (finding, record) => writer.refuse(finding, record);
    this.#hasBegun = true;
    if (bookmark?.position) {
      reporter.say(
        `going on after the ${plural(bookmark.position, "record")} that ${
          printable(bookmark.path)
        } has noted`,
      );
    }
    const read = async (): Promise<void> => {
      await readInputs(inputs, readOptionsOf(this.#invocation, route.target.dialect), writer, reporter);
      bookmark?.checkEnd(writer.position);
      this.#hasReadAll = true;
    };
    let isDone = false;
    await underReport(reporter, this.#invocation.terminal, async () => {
      try {
        // A pipe may have nothing to say for hours, so the server's failure does not wait for it.
        await Promise.race([read(), dispatcher.halted]);
      } finally {
        // What was read before a fault in the input is still sent.
        writer.close();
        await dispatcher.drain();
      }
      isDone = true;
    });
    return isDone;
  }
}
