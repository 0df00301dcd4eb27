import { Byte, toBytes, toText } from "../../codec/bytes.ts";
import { diagnose, tooLong } from "../../codec/diagnose.ts";
import { DIALECTS } from "../../codec/dialect.ts";
import { Scan } from "../../codec/scanner.ts";
import type { ReadPrecision } from "../../codec/time.ts";
import type { Batch, Origin } from "../../core/batch/batch.ts";
import { Batcher, INPUT_START } from "../../core/batch/batcher.ts";
import {
  afterComment,
  afterPoints,
  contextLines,
  type ExportState,
  isStatement,
} from "../../core/batch/context.ts";
import { InputError, type Place, type SourceRecord } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import { notedPrecision, PRECISION_NOTE, precisionNote } from "../errors_text.ts";
import type { Aside, Reader, ReaderContext } from "../reader.ts";
import { describeCutPoint } from "./cut_end.ts";

export interface LpState {
  readonly export: ExportState;
  readonly returnEndsLine: boolean;
  readonly isErrorsFile?: boolean | undefined;
  /** The unit that a note in an errors file has set. */
  readonly precision?: ReadPrecision | undefined;
}

const NOTE = toBytes(PRECISION_NOTE);

/** The end of the first whole line after `from` that looks like a note of the precision, or -1. */
function afterNote(bytes: Uint8Array, from: number): number {
  for (let at = from; at >= 0 && at < bytes.length; at = bytes.indexOf(Byte.LineFeed, at) + 1 || -1) {
    if (NOTE.every((byte, i) => bytes[at + i] === byte)) return bytes.indexOf(Byte.LineFeed, at) + 1 || -1;
  }
  return -1;
}

/** Reads line protocol, and follows the sections and CONTEXT lines of an export file. */
export class LpReader implements Reader<LpState> {
  readonly format = "lp";
  line = 1;
  state: LpState;
  readonly #context: ReaderContext;
  #batcher: Batcher;
  /** The batcher's unit, if a flag or a note has named it. */
  #precision: ReadPrecision | undefined;

  constructor(context: ReaderContext, state: LpState) {
    this.state = state;
    this.#context = context;
    this.#batcher = this.#createBatcher();
  }

  read(bytes: Uint8Array, final: boolean): number {
    if (!this.state.isErrorsFile) return this.#run(bytes, final);
    // A batcher has one unit, so each run ends at a line that may set another.
    let used = 0;
    for (let end = 0;;) {
      if ((this.state.precision ?? this.#context.settings.precision) !== this.#precision) {
        this.#batcher = this.#createBatcher();
      }
      if ((end = afterNote(bytes, end)) < 0) return used + this.#run(bytes.subarray(used), final);
      used += this.#run(bytes.subarray(used, end), false);
    }
  }

  firstRecordLength(bytes: Uint8Array): number {
    const { scanner } = this.#batcher;
    return scanner.scan(bytes, 0, bytes.length, true) === Scan.TooLong ? bytes.length : scanner.next;
  }

  describeCutEnd(lines: readonly Uint8Array[]): string | undefined {
    return describeCutPoint(this.#batcher.scanner, lines);
  }

  #run(bytes: Uint8Array, final: boolean): number {
    const used = this.#batcher.run(bytes, final);
    this.line += this.#batcher.lines;
    return used;
  }

  #createBatcher(): Batcher {
    const { settings } = this.#context;
    const { returnEndsLine } = this.state;
    const precision = this.#precision = this.state.precision ?? settings.precision;
    const origin: Origin = {
      isVerbatim: true,
      line: (_, lines) => this.line + lines,
      place: (start, lines, at) => this.#place(start, lines, at),
      source: (start, end) => this.#source(start, end),
    };
    return new Batcher(
      {
        dialect: DIALECTS[settings.dialect],
        precision,
        maxLength: settings.maxLineLength,
        skipsBom: true,
        returnEndsLine,
      },
      settings.simdFrom,
      origin,
      {
        batch: (batch) => this.#batch(batch),
        other: (found, from, lines) => this.#other(found, from, lines),
      },
    );
  }

  #batch(batch: Batch): void {
    this.#advance(afterPoints(this.state.export));
    batch.context = this.state.export.context;
    if (this.#isSelected()) this.#context.sink.batch(batch);
  }

  #other(found: Scan, from: number, lines: number): void {
    const { scanner } = this.#batcher;
    const { bytes, start, end } = scanner;
    if (found === Scan.TooLong) {
      const [message, help] = tooLong(from, scanner.maxLength).words();
      throw new InputError("line-too-long", { ...this.#place(from, lines, from), message, help });
    }
    if (found === Scan.Blank) return this.#aside("blank", lines);
    if (found === Scan.Comment) {
      const comment = toText(bytes, start, end);
      this.#advance(afterComment(this.state.export, comment));
      if (this.state.isErrorsFile && comment.startsWith(PRECISION_NOTE)) this.#takePrecision(comment, lines);
      return this.#aside("comment", lines);
    }
    if (isStatement(this.state.export, bytes, start, end)) return this.#aside("statement", lines);
    if (!this.#isSelected()) return;
    const { rule, at, words } = diagnose(scanner);
    this.#context.findings.reject(rule, () => {
      const [message, help] = words();
      return { ...this.#place(start, lines, at), message, help };
    }, () => this.#source(start, end));
  }

  #takePrecision(note: string, lines: number): void {
    const precision = notedPrecision(note);
    const given = this.#context.settings.precision;
    this.state = { ...this.state, precision };
    if (!precision || !given || precision === given) return;
    const { start } = this.#batcher.scanner;
    this.#context.findings.warn("unused-flag", () => ({
      ...this.#place(start, lines, start),
      message: `the times below are read in ${precision}, as this line says, and not by --precision ${given}`,
      help: "if the flag is right, change this line",
    }));
  }

  #aside(kind: Aside["kind"], lines: number): void {
    const { bytes, start, end, quirks } = this.#batcher.scanner;
    const place = (offset = 0): Place => this.#place(start, lines, start + offset);
    this.#context.sink.aside?.({ kind, bytes: bytes.subarray(start, end), quirks, place });
  }

  #isSelected(): boolean {
    return this.#context.filter?.admits(this.state.export.context) ?? true;
  }

  #advance(state: ExportState): void {
    if (state !== this.state.export) this.state = { ...this.state, export: state };
  }

  #place(start: number, lines: number, at: number): Place {
    const { batch: { bytes }, end } = this.#batcher;
    const lineEnd = this.state.returnEndsLine ? Byte.Return : Byte.LineFeed;
    let lineStart = start;
    while (
      lineStart > INPUT_START && bytes[lineStart - 1] !== lineEnd && bytes[lineStart - 1] !== Byte.LineFeed
    ) {
      lineStart--;
    }
    return placeIn({ bytes, start: lineStart, end, line: this.line + lines }, at);
  }

  #source(start: number, end: number): SourceRecord {
    const heading = contextLines(this.state.export.context) + precisionNote(this.#precision);
    return { format: "lp", heading, bytes: this.#batcher.batch.bytes.subarray(start, end) };
  }
}
