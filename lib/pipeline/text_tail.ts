import { Byte } from "../codec/bytes.ts";
import type { Findings } from "../core/report/finding.ts";
import type { Reader } from "../formats/reader.ts";

/** Several wide lines. It is copied once for each block. */
const TAIL_LENGTH = 1 << 14;

/** Enough lines that numbers do not all have one form by chance. */
const COMPARED_LINES = 16;

/** The end of an input's text, by which to tell whether its last line was cut. */
export class TextTail {
  readonly #bytes = new Uint8Array(TAIL_LENGTH);
  #length = 0;

  add(block: Uint8Array): void {
    const added = block.subarray(Math.max(block.length - TAIL_LENGTH, 0));
    const kept = Math.min(this.#length, TAIL_LENGTH - added.length);
    this.#bytes.copyWithin(0, this.#length - kept, this.#length).set(added, kept);
    this.#length = kept + added.length;
  }

  /** Call it when the reader has read all. */
  warnIfCut(reader: Reader, findings: Findings): void {
    const lines = this.#lines();
    const column = (lines.at(-1)?.length ?? 0) + 1;
    const lack = lines.length > 1 && column > 1 ? reader.describeCutEnd?.(lines) : undefined;
    if (lack === undefined) return;
    findings.warn("cut-last-line", () => ({
      line: reader.line - 1,
      column,
      message: `the input may be cut short: the last line has no line end, and ${lack}`,
      help: "check that the file is whole; if it is, end the line with a line break",
    }));
  }

  #lines(): Uint8Array[] {
    const bytes = this.#bytes;
    const lines: Uint8Array[] = [];
    for (let end = this.#length; end > 0 && lines.length <= COMPARED_LINES;) {
      const start = bytes.lastIndexOf(Byte.LineFeed, end - 1) + 1;
      if (start > 0 || this.#length < TAIL_LENGTH) lines.unshift(bytes.subarray(start, end));
      end = start - 1;
    }
    return lines;
  }
}
