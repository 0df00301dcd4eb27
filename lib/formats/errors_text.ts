import { concat, toBytes } from "../codec/bytes.ts";
import { printable } from "../codec/quote.ts";
import { PRECISIONS, type ReadPrecision } from "../codec/time.ts";
import type { Finding, Format, SourceRecord } from "../core/report/finding.ts";

const VERSION = 1;

/** Every line that lpkit adds to an errors file starts with this, and every reader takes it as a comment. */
export const NOTE_PREFIX = "# lpkit ";

/** Ends a file whose run stopped early, so that it cannot pass for a list of all the bad records. */
export const INCOMPLETE_NOTE = `${NOTE_PREFIX}incomplete: the run stopped before the end of its input\n`;

/**
 * The format of an errors file, if the text starts as one. Such a file is UTF-8 and carries its own header,
 * so the flags that described the original input's encoding and header do not apply to it.
 */
export function readErrorsMarker(
  head: string,
): { version: number; isNewer: boolean; format: Format } | undefined {
  const [, version, format] =
    /^\ufeff?"?# lpkit errors file: version (\d+) format (lp|csv|json|prometheus)\b/.exec(head) ?? [];
  if (format === undefined) return undefined;
  return { version: Number(version), isNewer: Number(version) > VERSION, format: format as Format };
}

/** Starts the note that gives the unit of the times below it, which holds against `--precision`. */
export const PRECISION_NOTE = `${NOTE_PREFIX}precision: `;

export function precisionNote(precision: ReadPrecision | undefined): string {
  return precision === undefined ? "" : `${PRECISION_NOTE}${precision}\n`;
}

/** The unit in the first such note of a text. Any other word there leaves it to `--precision`. */
export function notedPrecision(text: string): ReadPrecision | undefined {
  const word = /^"?# lpkit precision: (\w+)/m.exec(text)?.[1];
  return [...PRECISIONS, "auto" as const].find((unit) => unit === word);
}

/** In JSON, it ends the records of a table. */
export const POINTS_NOTE = `${NOTE_PREFIX}points`;

const LEAVE_CONTEXT = "# CONTEXT-DATABASE:\n# CONTEXT-RETENTION-POLICY:\n";

/** Points must not fall under the CONTEXT lines or the precision of those above them. */
function leave(before: string, heading: string): string {
  const isLeft = (line: string): boolean => before.includes(line) && !heading.includes(line);
  return (isLeft("# CONTEXT-") ? LEAVE_CONTEXT : "") +
    (isLeft(PRECISION_NOTE) ? `${PRECISION_NOTE}as given\n` : "");
}

/** Spells refused records of one format so that, once corrected, they can be read again as they stand. */
export class ErrorsText {
  readonly #precision: ReadPrecision | undefined;
  #heading: string | undefined;

  /** `precision` is the run's. To go on with a file that has been begun, pass the heading of its last record. */
  constructor(precision?: ReadPrecision, heading?: string) {
    this.#precision = precision;
    this.#heading = heading;
  }

  /** That of the last record, as it is written. */
  get heading(): string {
    return this.#heading ?? "";
  }

  entry(finding: Finding, { format, heading, bytes }: SourceRecord): Uint8Array {
    const isLp = format === "lp";
    // A line that was read as text has its unit by now. One that was made from a binary source is in nanoseconds.
    if (isLp && this.#precision !== undefined && !heading.includes(PRECISION_NOTE)) {
      heading += precisionNote("ns");
    }
    let text = this.#heading === undefined
      ? `${NOTE_PREFIX}errors file: version ${VERSION} format ${format}\n${
        isLp ? "" : precisionNote(this.#precision)
      }`
      : "";
    if (heading !== this.#heading) {
      text += (isLp ? leave(this.heading, heading) : this.#heading && !heading ? `${POINTS_NOTE}\n` : "") +
        heading;
    }
    this.#heading = heading;
    const reason = printable(`${finding.file} line ${finding.line}: ${finding.message} [${finding.rule}]`);
    // InfluxDB lets a double quote in a comment swallow the lines after it.
    text += `${NOTE_PREFIX}refused ${reason.replaceAll('"', "'")}\n`;
    return concat([toBytes(text), bytes, toBytes("\n")]);
  }
}
