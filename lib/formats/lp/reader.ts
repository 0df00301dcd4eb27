import { Byte, toText } from "../../codec/bytes.ts";
import { diagnose, tooLong } from "../../codec/diagnose.ts";
import { DIALECTS } from "../../codec/dialect.ts";
import { Scan } from "../../codec/scanner.ts";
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
import type { Aside, Reader, ReaderContext } from "../reader.ts";
import { describeCutPoint } from "./cut_end.ts";

export interface LpState {
  readonly export: ExportState;
  readonly returnEndsLine: boolean;
}

/** Reads line protocol, and follows the sections and CONTEXT lines of an export file. */
export class LpReader implements Reader<LpState> {
  readonly format = "lp";
  line = 1;
  state: LpState;
  readonly #context: ReaderContext;
  readonly #batcher: Batcher;

  constructor(context: ReaderContext, state: LpState) {
    const { dialect, precision, maxLineLength, simdFrom } = context.settings;
    const { returnEndsLine } = this.state = state;
    this.#context = context;
    const origin: Origin = {
      isVerbatim: true,
      line: (_, lines) => this.line + lines,
      place: (start, lines, at) => this.#place(start, lines, at),
      source: (start, end) => this.#source(start, end),
    };
    this.#batcher = new Batcher(
      { dialect: DIALECTS[dialect], precision, maxLength: maxLineLength, skipsBom: true, returnEndsLine },
      simdFrom,
      origin,
      {
        batch: (batch) => this.#batch(batch),
        other: (found, from, lines) => this.#other(found, from, lines),
      },
    );
  }

  read(bytes: Uint8Array, final: boolean): number {
    const used = this.#batcher.run(bytes, final);
    this.line += this.#batcher.lines;
    return used;
  }

  firstRecordLength(bytes: Uint8Array): number {
    const { scanner } = this.#batcher;
    return scanner.scan(bytes, 0, bytes.length, true) === Scan.TooLong ? bytes.length : scanner.next;
  }

  describeCutEnd(lines: readonly Uint8Array[]): string | undefined {
    return describeCutPoint(this.#batcher.scanner, lines);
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
      this.#advance(afterComment(this.state.export, toText(bytes, start, end)));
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
    const heading = contextLines(this.state.export.context);
    return { format: "lp", heading, bytes: this.#batcher.batch.bytes.subarray(start, end) };
  }
}
