import { Byte, NO_BYTES } from "../codec/bytes.ts";
import { diagnose, tooLong } from "../codec/diagnose.ts";
import { type DialectName, DIALECTS } from "../codec/dialect.ts";
import { Scan } from "../codec/scanner.ts";
import { type Batch, type Context, NO_CONTEXT, type Origin } from "../core/batch/batch.ts";
import { Batcher, INPUT_START } from "../core/batch/batcher.ts";
import { contextLines } from "../core/batch/context.ts";
import type { Format, Place, SourceRecord } from "../core/report/finding.ts";
import { placeIn } from "../core/report/place.ts";
import { Source } from "../core/simd/row_layout.ts";
import type { ReaderContext } from "./reader.ts";
import { doubleAt, findOwnBackslashes } from "./v3_spelling.ts";

/** Line protocol that a reader has made, with the way back to the rows that it was made from. */
export interface ConvertedRows {
  readonly lines: Uint8Array;
  readonly count: number;
  /** A {@link Source} for each line. */
  readonly sources: Int32Array;
  /** The bytes that `sources` points into. */
  readonly input: Uint8Array;
  readonly firstLine: number;
  readonly heading: () => string;
  /** For lines that were made from other points: a refused one is then shown and saved as the user wrote it. */
  readonly originals?: { readonly batch: Batch; readonly records: readonly number[] } | undefined;
}

/** Lines that stand for themselves, since their source is no text. */
interface BareLines {
  readonly firstLine: number;
  readonly locate: ((offset: number) => Place) | undefined;
}

function withDoubled(rows: ConvertedRows, offsets: readonly number[]): ConvertedRows {
  const sources = rows.sources.slice(0, rows.count * Source.Width);
  for (let end = Source.OutputEnd, added = 0; end < sources.length; end += Source.Width) {
    while (added < offsets.length && offsets[added]! < sources[end]!) added++;
    sources[end]! += added;
  }
  return { ...rows, sources, lines: doubleAt(rows.lines, offsets) };
}

/** Passes converted rows to the sink, scanned if it wants batches, with places in the original input. */
export class LineOutlet {
  readonly #context: ReaderContext;
  readonly #format: Format;
  readonly #doublesBackslashes: boolean;
  #batcher: Batcher | undefined;
  #home: Context = NO_CONTEXT;
  #bare: BareLines | undefined;
  #linesPassed = 0;
  #rows: ConvertedRows = {
    lines: NO_BYTES,
    count: 0,
    sources: new Int32Array(0),
    input: NO_BYTES,
    firstLine: 1,
    heading: () => "",
  };

  /** `spelling` is the grammar that the lines are written in. */
  constructor(context: ReaderContext, format: Format, spelling: DialectName = "go") {
    this.#doublesBackslashes = context.settings.dialect === "v3" && spelling !== "v3";
    this.#context = context;
    this.#format = format;
  }

  /** Says where the lines after it belong. */
  setContext(database: string | undefined, retentionPolicy: string | undefined): void {
    if (database === this.#home.database && retentionPolicy === this.#home.retentionPolicy) return;
    this.#home = { database, retentionPolicy };
    if (this.#isAdmitted()) this.#context.sink.enter?.(this.#home);
  }

  pass(rows: ConvertedRows): void {
    const doubled = this.#toDouble(rows.lines);
    this.#rows = doubled.length === 0 ? rows : withDoubled(rows, doubled);
    this.#bare = undefined;
    this.#give(this.#rows.lines, rows.count);
  }

  /** Passes lines that have no rows behind them. One that is refused is saved as it stands. */
  passLines(lines: Uint8Array, count: number, locate?: (offset: number) => Place): void {
    const doubled = this.#toDouble(lines);
    const before = (offset: number): number =>
      offset - doubled.filter((at, added) => at + added < offset).length;
    this.#bare = { firstLine: this.#linesPassed + 1, locate: locate && ((offset) => locate(before(offset))) };
    this.#linesPassed += count;
    this.#give(doubled.length === 0 ? lines : doubleAt(lines, doubled), count);
  }

  #toDouble(lines: Uint8Array): readonly number[] {
    return this.#doublesBackslashes && lines.includes(Byte.Backslash) ? findOwnBackslashes(lines) : [];
  }

  #isAdmitted(): boolean {
    return this.#context.filter?.admits(this.#home) ?? true;
  }

  #give(lines: Uint8Array, count: number): void {
    if (count === 0 || !this.#isAdmitted()) return;
    if (this.#context.sink.lines) return this.#context.sink.lines(lines, count);
    const batcher = this.#batcher ??= this.#createBatcher();
    batcher.batch.context = this.#home;
    batcher.run(lines, true);
  }

  #createBatcher(): Batcher {
    const { settings, sink } = this.#context;
    const origin: Origin = {
      isVerbatim: false,
      line: (start, lines) =>
        this.#bare
          ? this.#bare.firstLine + lines
          : this.#rows.firstLine + this.#rows.sources[this.#rowAt(start) + Source.Line]!,
      place: (start, lines) => this.#place(start, lines),
      source: (start, end) => this.#source(start, end),
    };
    return new Batcher(
      { dialect: DIALECTS[settings.dialect], maxLength: Infinity },
      settings.simdFrom,
      origin,
      {
        batch: (batch) => sink.batch(batch),
        other: (found, from, lines) => this.#refuse(found, from, lines),
      },
    );
  }

  /** A server's grammar can refuse a line that the default one takes, as InfluxDB 3 does with `1.`. */
  #refuse(found: Scan, from: number, lines: number): void {
    const { scanner } = this.#batcher!;
    const { rule, words } = found === Scan.Fault ? diagnose(scanner) : tooLong(from, scanner.maxLength);
    this.#context.findings.reject(rule, () => {
      const [message, help] = words();
      return { ...this.#place(from, lines), message: `as line protocol for this server, ${message}`, help };
    }, () => this.#source(from, scanner.end));
    if (!this.#bare) scanner.next = INPUT_START + this.#rows.sources[this.#rowAt(from) + Source.OutputEnd]!;
  }

  /** The index in `sources` of the row whose line holds an offset of the scanned bytes. */
  #rowAt(offset: number): number {
    const { sources, count } = this.#rows;
    let low = 0;
    for (let high = count - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (sources[middle * Source.Width + Source.OutputEnd]! > offset - INPUT_START) high = middle;
      else low = middle + 1;
    }
    return low * Source.Width;
  }

  #place(offset: number, lines: number): Place {
    if (this.#bare) {
      return this.#bare.locate?.(offset - INPUT_START) ?? { line: this.#bare.firstLine + lines, column: 1 };
    }
    const { sources, input, firstLine, originals } = this.#rows;
    const row = this.#rowAt(offset);
    if (originals) return originals.batch.place(originals.records[row / Source.Width]!);
    const [start, end] = [sources[row + Source.Start]!, sources[row + Source.End]!];
    const place = placeIn({ bytes: input, start, end, line: firstLine + sources[row + Source.Line]! }, start);
    return this.#context.movePlace?.(place) ?? place;
  }

  #source(offset: number, end: number): SourceRecord {
    if (this.#bare) {
      const bytes = this.#batcher!.batch.bytes.subarray(offset, end);
      return { format: "lp", heading: contextLines(this.#home), bytes };
    }
    const { sources, input, heading, originals } = this.#rows;
    const row = this.#rowAt(offset);
    if (originals) return originals.batch.source(originals.records[row / Source.Width]!);
    const bytes = input.subarray(sources[row + Source.Start]!, sources[row + Source.End]!);
    return { format: this.#format, heading: heading(), bytes };
  }
}
