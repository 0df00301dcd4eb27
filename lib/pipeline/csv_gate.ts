import { toText } from "../codec/bytes.ts";
import type { Findings, Format } from "../core/report/finding.ts";
import type { CsvFile, CsvFiles } from "../formats/csv/files.ts";
import { type CsvOptions, firstCsvFlag } from "../formats/csv/options.ts";

/** Decides which of a run's inputs are CSV. The CSV reader is loaded for the first, since that takes a while. */
export class CsvGate {
  readonly #options: CsvOptions;
  #files: CsvFiles | undefined;

  constructor(options: CsvOptions) {
    this.#options = options;
  }

  /** The format of an input whose name does not tell it, given what its first bytes look like. */
  settle(format: Format, head: Uint8Array): Format {
    const isExpected = this.#files?.followsAnnotated ||
      firstCsvFlag(this.#options) !== undefined;
    if (format !== "lp" || !isExpected) return format;
    return /^[^#\n]*\S [^\n]*=/m.test(toText(head, 0, Math.min(head.length, 2000))) ? "lp" : "csv";
  }

  /** Warns of a flag that would seem to change an input which is not CSV. */
  noteOther(format: Format, findings: Findings): void {
    const flag = firstCsvFlag(this.#options);
    if (flag === undefined) return;
    const message = `--${flag} is for CSV, and does nothing to ${format === "lp" ? "line protocol" : "JSON"}`;
    findings.warn(
      "unused-flag",
      () => ({ line: 1, column: 1, message, help: "lpkit transform changes points" }),
    );
  }

  async begin(fileName: string, isErrorsFile: boolean): Promise<CsvFile> {
    const { CsvFiles } = await import("../formats/csv/files.ts");
    return (this.#files ??= new CsvFiles(this.#options)).begin(fileName, isErrorsFile);
  }
}
