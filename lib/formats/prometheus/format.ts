import { findInvalidUtf8, hasBom, toBytes, toText } from "../../codec/bytes.ts";
import { groupDigits } from "../../codec/quote.ts";
import { type Detail, InputError, timesOver } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import { encodingFault } from "../csv/row.ts";
import { afterLineEnd, lineEnd } from "../csv/tokenizer.ts";
import { describeShortValue } from "../cut_end.ts";
import type { TextOpening } from "../format.ts";
import { LineCollector } from "../line_collector.ts";
import type { Reader, ReaderContext } from "../reader.ts";
import type { Fault } from "../table/fault.ts";
import { convertSample, SampleRemark } from "./sample.ts";

/** Reads Prometheus' text format: a sample or a comment on each line. */
class PrometheusReader implements Reader<undefined> {
  readonly format = "prometheus";
  line = 1;
  state = undefined;
  readonly #context: ReaderContext;
  readonly #lines: LineCollector;

  constructor(context: ReaderContext) {
    this.#context = context;
    this.#lines = new LineCollector(context, this.format);
  }

  read(bytes: Uint8Array, final: boolean): number {
    const { maxLineLength } = this.#context.settings;
    this.#lines.begin(bytes, this.line);
    let at = 0;
    for (; at < bytes.length; this.line++) {
      const end = lineEnd(bytes, at);
      const next = afterLineEnd(bytes, end, final);
      if (end - at > maxLineLength) {
        this.#lines.flush();
        const message = `the line is longer than ${groupDigits(maxLineLength)} bytes`;
        throw new InputError("line-too-long", {
          line: this.line,
          column: 1,
          message,
          help: "if it is meant to be that long, raise --max-line-length",
        });
      }
      if (next < 0) break;
      this.#readLine(bytes, hasBom(bytes, at) ? at + 3 : at, end);
      at = next;
    }
    this.#lines.flush();
    return at;
  }

  describeCutEnd(lines: readonly Uint8Array[]): string | undefined {
    // The value of each line, and its timestamp if it has one. Comments have neither.
    const ends = lines.map((line) =>
      /^\s*(?:[^#\s].*\}|[^#\s]\S*\s)(.+)/.exec(toText(line))?.[1]?.trim().split(/\s+/)
    );
    const last = ends.pop();
    const earlier = ends.filter((words) => words !== undefined);
    if (!last || earlier.length === 0) return undefined;
    if (earlier.every((words) => words.length > last.length)) {
      return "it lacks the timestamp of those above it";
    }
    return describeShortValue(last.at(-1)!, earlier.map((words) => words[last.length - 1] ?? ""));
  }

  #readLine(bytes: Uint8Array, start: number, end: number): void {
    const { findings, settings } = this.#context;
    const text = toText(bytes, start, end);
    if (/^\s*(#|$)/.test(text)) return;
    const span = { bytes, start, end, line: this.line };
    const detailOf = ({ at, problem: { cause, help } }: SampleRemark): Detail => ({
      ...placeIn(span, start + toBytes(text.slice(0, at)).length),
      message: cause,
      help,
    });
    const refuse = (fault: Fault): void => {
      this.#lines.flush();
      findings.reject(
        fault.rule,
        () => fault,
        () => ({ format: this.format, heading: "", bytes: bytes.subarray(start, end) }),
      );
    };
    const invalid = text.includes("\ufffd") ? findInvalidUtf8(bytes, start, end) : -1;
    if (invalid >= 0) return refuse(encodingFault(span, invalid));
    const warnings: SampleRemark[] = [];
    let line: string | undefined;
    try {
      line = convertSample(text, settings.precision, warnings);
    } catch (remark) {
      if (!(remark instanceof SampleRemark)) throw remark;
      return refuse({ ...detailOf(remark), rule: remark.problem.rule });
    }
    for (const warning of warnings) {
      findings.tally(warning.problem.rule, "", 1, () => timesOver(detailOf(warning)));
    }
    if (line === undefined) return;
    this.#lines.out.text(line);
    this.#lines.endLine(start, end, this.line);
  }
}

export function openText({ context }: TextOpening): Reader {
  return new PrometheusReader(context);
}
