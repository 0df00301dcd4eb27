import { plural } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";
import type { Format } from "../../../core/report/finding.ts";
import type { Reporter } from "../../../core/report/reporter.ts";
import { FORMATS } from "../../../formats/index.ts";
import type { Reader, ReaderSettings } from "../../../formats/reader.ts";
import type { Input } from "../../../io/inputs.ts";
import type { Output } from "../../../io/output.ts";
import type { CheckOptions } from "../../checks/policy.ts";
import { Verifier } from "../verifier.ts";
import { type Repair, RepairingReader } from "./repairing_reader.ts";
import { Subjects } from "./subjects.ts";

/** Writes the input with its repairs, lists them, and verifies what it has written. */
export class Fixer extends Verifier {
  override readonly sharing = undefined;
  readonly subjects: Subjects = new Subjects();
  repairs = 0;
  /** Whether the output has all of the input. */
  isWhole = false;
  readonly #reporter: Reporter;
  readonly #output: Output;
  #hasReader = false;
  #hasBegun = false;
  #lineEnds = 0;
  #firstLineEnd = 0;

  constructor(options: CheckOptions, reporter: Reporter, output: Output) {
    super(options, reporter);
    this.#reporter = reporter;
    this.#output = output;
  }

  override begin(input: Input, format: Format, wideEncoding?: string): void {
    if (this.#hasBegun) throw usageError("--fix takes one input", "run it for each file");
    if (!this.#hasReader) {
      const title = format === "lp" ? "a server" : FORMATS[format]!.title;
      throw usageError(
        `--fix repairs line protocol, not ${title}`,
        "lpkit convert writes it as line protocol",
      );
    }
    this.#hasBegun = true;
    super.begin(input, format);
    if (wideEncoding === undefined) return;
    this.#list({
      rule: "invalid-utf8",
      line: 1,
      column: 1,
      message: `turned ${wideEncoding.toUpperCase()} into UTF-8`,
    });
  }

  repairing(inner: Reader, settings: ReaderSettings, returnEndsLine: boolean): Reader {
    this.#hasReader = true;
    return new RepairingReader(inner, settings, returnEndsLine, {
      subjects: this.subjects,
      text: (bytes, final) => {
        this.#output.write(bytes);
        // An open quote that is given up is read as an end too, and more follows.
        this.isWhole = final;
      },
      repair: (repair) => this.#list(repair),
      lineEnd: (line) => {
        if (this.#lineEnds++ === 0) this.#firstLineEnd = line;
      },
    });
  }

  flush(): void {
    this.#output.flush();
  }

  closeInput(): void {
    if (!this.isWhole || this.#lineEnds === 0) return;
    const message = `ended ${
      plural(this.#lineEnds, "line")
    }, from this one on, with LF in place of CRLF or CR`;
    this.#list({ rule: "crlf", line: this.#firstLineEnd, column: 1, message });
  }

  #list({ rule, line, column, message }: Repair): void {
    this.repairs++;
    this.#reporter.notice(rule, { line, column, message });
  }
}
