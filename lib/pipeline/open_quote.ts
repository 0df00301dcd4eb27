import type { Backlog } from "../codec/backlog.ts";
import { Byte } from "../codec/bytes.ts";
import { plural } from "../codec/quote.ts";
import type { Reader } from "../formats/reader.ts";

/** Far longer than a program takes between the lines of one string, and short enough to go by unnoticed. */
const OPEN_QUOTE_MS = 3000;

/**
 * In a live pipe, a quote that never closes would hold back every later line. After a wait its record is read
 * as if the input ended there, which refuses it.
 */
export class OpenQuoteWatch {
  readonly #reader: Reader;
  readonly #backlog: Backlog;
  /** The line of the record that is open, and when it is given up. */
  #line = 0;
  #deadline = Infinity;

  constructor(reader: Reader, backlog: Backlog) {
    this.#reader = reader;
    this.#backlog = backlog;
  }

  /** Call it when a block has been read and no more input is at hand. Says whether the wait is over. */
  isOverdue(): boolean {
    const { line, firstRecordLength } = this.#reader;
    if (!firstRecordLength || !this.#backlog.held.includes(Byte.LineFeed)) this.#deadline = Infinity;
    else if (line !== this.#line || this.#deadline === Infinity) {
      this.#deadline = performance.now() + OPEN_QUOTE_MS;
    }
    this.#line = line;
    return performance.now() >= this.#deadline;
  }

  /**
   * Says whether the wait ends before more input comes. A pipe that stalls in the middle of a line is a slow
   * copy, and no program that has finished its line, so its string is judged only when more has come.
   */
  async expiresBefore(input: Promise<unknown>): Promise<boolean> {
    if (this.#deadline === Infinity || this.#reader.line !== this.#line) return false;
    if (this.#backlog.held.at(-1) !== Byte.LineFeed) return false;
    let timer: ReturnType<typeof setTimeout> | undefined;
    return await new Promise<boolean>((resolve) => {
      timer = setTimeout(resolve, Math.max(0, this.#deadline - performance.now()), true);
      input.then(() => resolve(false), () => resolve(false));
    }).finally(() => clearTimeout(timer));
  }

  /** For a run that a signal ends during the wait. */
  describeHeld(): string | undefined {
    const { line } = this.#reader;
    if (this.#deadline === Infinity || line !== this.#line) return undefined;
    const count = this.#backlog.held.reduce((sum, byte) => sum + Number(byte === Byte.LineFeed), 0);
    return `the quote on line ${line} was still open, so ${plural(count, "line")} from there on went unread`;
  }

  giveUp(): void {
    const reader = this.#reader;
    this.#deadline = Infinity;
    this.#backlog.retry((held) => {
      // A long record is not tried again with every block, so it may have closed by now.
      const closed = reader.read(held, false);
      if (closed > 0) return closed;
      const length = reader.firstRecordLength!(held.subarray(0, held.lastIndexOf(Byte.LineFeed) + 1));
      const used = reader.read(held.subarray(0, length), true);
      return used + reader.read(held.subarray(used), false);
    });
    // The wait for the next open quote, if one is held, starts now.
    this.isOverdue();
  }
}
