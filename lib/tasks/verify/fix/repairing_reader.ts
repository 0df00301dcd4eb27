import { ByteWriter } from "../../../codec/byte_writer.ts";
import { Byte, hasBom } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import { Quirk, Row } from "../../../codec/grammar.ts";
import { Scan } from "../../../codec/scanner.ts";
import type { Batch, Origin } from "../../../core/batch/batch.ts";
import { Batcher, INPUT_START } from "../../../core/batch/batcher.ts";
import type { Rule } from "../../../core/rules/catalog.ts";
import type { Reader, ReaderSettings } from "../../../formats/reader.ts";
import { LineMender } from "./line_mender.ts";
import type { Subjects } from "./subjects.ts";

export interface Repair {
  readonly rule: Rule;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

export interface RepairListener {
  /** Gets the good lines. */
  readonly subjects: Subjects;
  /** Gets the input as it now is, by pieces. */
  text(bytes: Uint8Array, final: boolean): void;
  repair(repair: Repair): void;
  /** A line end has lost its CR. A file has these on every line or on none, so they are counted. */
  lineEnd(line: number): void;
}

const MARGINS = Quirk.ByteOrderMark | Quirk.Indented | Quirk.TrailingSpace | Quirk.Crlf;

/** Repairs line protocol before another reader gets it. No repair adds a line or takes one away. */
export class RepairingReader implements Reader {
  readonly format = "lp";
  readonly state = undefined;
  line = 1;
  readonly #inner: Reader;
  readonly #listener: RepairListener;
  readonly #batcher: Batcher;
  readonly #mender: LineMender;
  readonly #text = new ByteWriter();
  /** How far the batcher's bytes have been passed on or replaced. */
  #done = 0;

  constructor(inner: Reader, settings: ReaderSettings, returnEndsLine: boolean, listener: RepairListener) {
    const { dialect, precision, maxLineLength: maxLength, simdFrom } = settings;
    this.#inner = inner;
    this.#listener = listener;
    const options = { dialect: DIALECTS[dialect], precision, maxLength, skipsBom: true, returnEndsLine };
    // Only the inner reader makes findings, so nothing asks these batches for a place.
    this.#batcher = new Batcher(options, simdFrom, { isVerbatim: true } as Origin, {
      batch: (batch) => this.#batch(batch),
      other: (found, from, lines) => this.#other(found, from, lines),
    });
    this.#mender = new LineMender(this.#batcher.scanner, listener.subjects);
  }

  read(bytes: Uint8Array, final: boolean): number {
    this.#done = INPUT_START;
    const used = this.#batcher.run(bytes, final);
    this.#replace(INPUT_START + used, INPUT_START + used);
    const text = this.#text.take();
    this.#inner.read(text, true);
    this.#listener.text(text, final);
    this.line += this.#batcher.lines;
    return used;
  }

  firstRecordLength(bytes: Uint8Array): number {
    return this.#inner.firstRecordLength!(bytes);
  }

  describeCutEnd(lines: readonly Uint8Array[]): string | undefined {
    return this.#inner.describeCutEnd?.(lines);
  }

  #batch(batch: Batch): void {
    this.#listener.subjects.batch(batch);
    const { bytes, rows } = batch;
    for (let record = 0; record < batch.count; record++) {
      const quirks = batch.quirks(record);
      if ((quirks & MARGINS) === 0) continue;
      const start = batch.start(record);
      const line = this.line + rows[record * Row.Width + Row.Line]!;
      let from = start;
      while (from > this.#done && bytes[from - 1] !== Byte.LineFeed) from--;
      this.#trimStart(from, start, line);
      this.#trimEnd(from, batch.end(record), line);
    }
  }

  #other(found: Scan, from: number, lines: number): void {
    const { scanner, end: limit } = this.#batcher;
    // The inner reader ends the run there.
    if (found === Scan.TooLong) return void (scanner.next = limit);
    const { start, end } = scanner;
    const line = this.line + lines;
    this.#trimStart(from, start, line);
    const mended = found === Scan.Fault ? this.#mender.mend(scanner) : undefined;
    if (mended) {
      this.#replace(start, end);
      this.#text.text(mended.line);
      this.#listener.repair({ ...mended, line, column: start - from + mended.at + 1 });
    }
    this.#trimEnd(from, end, line);
  }

  #trimStart(from: number, start: number, line: number): void {
    if (from === start) return;
    const isMark = hasBom(this.#batcher.batch.bytes, from);
    this.#replace(from, start);
    const rule = isMark ? "byte-order-mark" : "unescaped-space";
    const message = isMark ? "removed the byte-order mark" : "removed the blanks that start the line";
    this.#listener.repair({ rule, line, column: 1, message });
  }

  #trimEnd(from: number, end: number, line: number): void {
    const { batch: { bytes }, end: limit } = this.#batcher;
    let at = end;
    while (at < limit && bytes[at] !== Byte.LineFeed && bytes[at] !== Byte.Return) at++;
    if (at > end) {
      this.#replace(end, at);
      const message = "removed the blanks that end the line";
      this.#listener.repair({ rule: "trailing-space", line, column: end - from + 1, message });
    }
    if (at === limit || bytes[at] !== Byte.Return) return;
    this.#replace(at, at + 1 < limit && bytes[at + 1] === Byte.LineFeed ? at + 2 : at + 1);
    this.#text.byte(Byte.LineFeed);
    this.#listener.lineEnd(line);
  }

  /** Passes on all before `start`, and leaves out all from there to `end`. */
  #replace(start: number, end: number): void {
    this.#text.copy(this.#batcher.batch.bytes, this.#done, start);
    this.#done = end;
  }
}
