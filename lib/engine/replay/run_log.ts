import { plural, printable } from "../../codec/quote.ts";
import type { Detail } from "../../core/report/finding.ts";
import type { Reporter, ReportSettings } from "../../core/report/reporter.ts";
import type { Stream } from "../../io/terminal.ts";
import type { CallFailure, LogLevel } from "../python/plugin_call.ts";

/** Keeps the line breaks of a traceback or a table, and nothing else that could rewrite a terminal. */
export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join("\n");
}

/** Prints what a plugin logs and how it fails: as lines for people, or as findings in a report for programs. */
export class RunLog {
  /** Whether the exit status is to be 1. */
  hasFailed = false;
  readonly #plugin: string;
  readonly #stream: Stream;
  readonly #settings: ReportSettings;
  readonly #reporter: Reporter;
  #failedCalls = 0;
  #lastTraceback: string | undefined;

  constructor(plugin: string, stream: Stream, settings: ReportSettings, reporter: Reporter) {
    this.#plugin = plugin;
    this.#stream = stream;
    this.#settings = settings;
    this.#reporter = reporter;
  }

  /** `line` is that of the input at which the call's batch starts. */
  log(level: LogLevel, text: string, line: number): void {
    const { format, quiet, strict } = this.#settings;
    if (level === "ERROR" || (level === "WARN" && strict)) this.hasFailed = true;
    const describe = (): Detail => ({ line, column: 1, message: `plugin ${this.#plugin}: ${text}` });
    if (format === "text") {
      if (!quiet || level === "ERROR" || (level === "WARN" && strict)) {
        this.#stream.write(`${level}: ${printableLines(text)}\n`);
      }
    } else if (level === "ERROR") this.#reporter.error("plugin-message", describe);
    else if (level === "WARN") this.#reporter.warn("plugin-message", describe);
  }

  /** `when` ends a sentence, as in "at 2024-03-05T08:00:00Z". */
  fail({ message, help, traceback = "" }: CallFailure, when: string, line: number): void {
    this.hasFailed = true;
    this.#failedCalls++;
    const headline = `plugin ${this.#plugin}, ${when}, ${message}`;
    if (this.#settings.format !== "text") {
      return this.#reporter.error(
        "plugin-failed",
        () => ({ line, column: 1, message: `${headline}\n${traceback}`.trim(), help }),
      );
    }
    const shown = traceback === this.#lastTraceback ? "" : printableLines(traceback);
    this.#lastTraceback = traceback;
    this.#stream.write(`${shown}lpkit: ${printable(headline)}${help ? `; ${printable(help)}` : ""}\n`);
  }

  summarize(calls: number, points: number): void {
    const failed = this.#failedCalls > 0 ? `, ${this.#failedCalls} failed` : "";
    this.#reporter.say(`${plural(calls, "call")}${failed}, ${plural(points, "point")} written`);
  }
}
