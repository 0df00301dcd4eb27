import { concat, toBytes } from "../codec/bytes.ts";
import { printable } from "../codec/quote.ts";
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
    /^\ufeff?"?# lpkit errors file: version (\d+) format (lp|csv|json)\b/.exec(head) ?? [];
  if (format === undefined) return undefined;
  return { version: Number(version), isNewer: Number(version) > VERSION, format: format as Format };
}

/** Spells refused records of one format so that, once corrected, they can be read again as they stand. */
export class ErrorsText {
  #heading: string | undefined;

  /** To go on with a file that has been begun, pass the heading of its last record. */
  constructor(heading?: string) {
    this.#heading = heading;
  }

  entry(finding: Finding, { format, heading, bytes }: SourceRecord): Uint8Array {
    let text = this.#heading === undefined
      ? `${NOTE_PREFIX}errors file: version ${VERSION} format ${format}\n`
      : "";
    // Points from outside any export must not fall under the CONTEXT lines above them.
    if (heading !== this.#heading) text += heading || (this.#heading ? LEAVE_CONTEXT : "");
    this.#heading = heading;
    const reason = printable(`${finding.file} line ${finding.line}: ${finding.message} [${finding.rule}]`);
    // InfluxDB lets a double quote in a comment swallow the lines after it.
    text += `${NOTE_PREFIX}refused ${reason.replaceAll('"', "'")}\n`;
    return concat([toBytes(text), bytes, toBytes("\n")]);
  }
}

const LEAVE_CONTEXT = "# CONTEXT-DATABASE:\n# CONTEXT-RETENTION-POLICY:\n";
