import { Byte } from "../../codec/bytes.ts";
import { Quirk, Row } from "../../codec/grammar.ts";
import { Pair, Scan, Scanner, type ScanOptions } from "../../codec/scanner.ts";
import { timestampLimits } from "../../codec/time.ts";
import { pathCounts } from "../path_counts.ts";
import { Area, Capacity, Control, Template } from "../simd/layout.ts";
import { Machine } from "../simd/machine.ts";
import code from "../simd/records.json" with { type: "json" };
import { Batch, type Origin } from "./batch.ts";
import { ShapeTable } from "./shape_table.ts";

interface Matcher {
  isUtf8(start: number, end: number): number;
  directoryEntry(start: number): number;
  matchRecords(): void;
}

/** Gets what a run finds, in the order of the input. */
export interface BatchListener {
  batch(batch: Batch): void;
  /**
   * Anything but a point: the scanner holds it, and it starts at `from`, `lines` below the first line.
   * The run goes on from `scanner.next`.
   */
  other(found: Scan, from: number, lines: number): void;
}

/** Where a run's bytes start within `batch.bytes`. */
export const INPUT_START: number = Area.Input;

/** Spellings that say nothing about a record's names, so that the record can still serve as a template. */
const HARMLESS = Quirk.Crlf | Quirk.LetterEscape | Quirk.ByteOrderMark | Quirk.LongFloat;

/** After this many misses in a row, the matcher is tried only now and then. */
const PATIENCE = 16;

/**
 * Cuts line protocol into batches. The scanner reads the first record of each shape, and the SIMD matcher
 * then takes the records that repeat it.
 */
export class Batcher {
  readonly scanner: Scanner;
  readonly batch: Batch;
  /** The lines that the last run was done with. */
  lines = 0;
  /** Where the last run's bytes end within `batch.bytes`. */
  end = 0;

  readonly #machine = new Machine<Matcher>(code.wasm, Area.Input + (1 << 20));
  readonly #table = new ShapeTable();
  readonly #listener: BatchListener;
  readonly #simdFrom: number;
  #valueCount = 0;
  #template = 0;

  /** Pieces shorter than `simdFrom` bytes are left to the scanner. */
  constructor(options: ScanOptions, simdFrom: number, origin: Origin, listener: BatchListener) {
    const scanner = this.scanner = new Scanner(options);
    this.batch = new Batch(origin, scanner.dialect, scanner.precision);
    this.#listener = listener;
    this.#simdFrom = simdFrom;
    const [latest] = timestampLimits(scanner.precision);
    const words = this.#machine.words;
    words[Control.MaxLength] = Math.min(scanner.maxLength, 2 ** 31 - 1);
    words[Control.TimeDigits] = latest.length;
    words[Control.TimeFirstDigit] = latest.charCodeAt(0);
  }

  /** Reads the whole records in `input`, and returns how many bytes they take. */
  run(input: Uint8Array, final: boolean): number {
    const { scanner, batch } = this;
    const end = this.#load(input);
    const bytes = batch.bytes;
    const matching = input.length >= this.#simdFrom && this.#isUtf8(end);
    let position = INPUT_START;
    let misses = 0;
    while (position < end) {
      if (matching && this.#template !== 0 && (misses < PATIENCE || misses % PATIENCE === 0)) {
        const before = position;
        position = this.#match(position);
        if (position > before) misses = 0;
        if (batch.count === Capacity.Records) this.#flush();
        if (position === end) break;
      }
      misses++;
      const found = scanner.scan(bytes, position, end, final);
      if (found === Scan.Incomplete) break;
      if (found === Scan.Point) this.#addScanned(matching);
      else if (found !== Scan.Blank || scanner.quirks !== Quirk.None) {
        this.#flush();
        this.#listener.other(found, position, this.lines);
      }
      position = scanner.next;
      this.lines += scanner.lines;
    }
    this.#flush();
    return position - INPUT_START;
  }

  #load(input: Uint8Array): number {
    const { batch } = this;
    this.#machine.load(input, INPUT_START);
    const { bytes, words } = this.#machine;
    if (batch.bytes !== bytes || batch.values.buffer !== words.buffer) {
      batch.bytes = bytes;
      batch.rows = words.subarray(Area.Rows / 4, Area.Values / 4);
      batch.values = words.subarray(Area.Values / 4, Area.Directory / 4);
    }
    batch.count = this.#valueCount = this.lines = 0;
    return this.end = INPUT_START + input.length;
  }

  /** Checks the whole lines only: a piece may be cut inside a character. */
  #isUtf8(end: number): boolean {
    const bytes = this.#machine.bytes;
    let last = end;
    while (last > INPUT_START && bytes[last - 1] !== Byte.LineFeed) last--;
    return last > INPUT_START && this.#machine.exports.isUtf8(INPUT_START, last) !== 0;
  }

  #match(position: number): number {
    const words = this.#machine.words;
    words[Control.Position] = position;
    words[Control.End] = this.end;
    words[Control.Template] = this.#template;
    words[Control.Records] = this.batch.count;
    words[Control.Values] = this.#valueCount;
    words[Control.Line] = this.lines;
    this.#machine.exports.matchRecords();
    this.#template = words[Control.Template]!;
    pathCounts.simdRecords += words[Control.Records]! - this.batch.count;
    this.batch.count = words[Control.Records]!;
    this.#valueCount = words[Control.Values]!;
    this.lines = words[Control.Line]!;
    return words[Control.Position]!;
  }

  #addScanned(matching: boolean): void {
    const { scanner, batch } = this;
    const { pairs, pairCount } = scanner;
    pathCounts.scannerRecords++;
    if (this.#table.isFull) {
      this.#flush();
      this.#table.clear();
      if (this.#template !== 0) this.#machine.words.fill(0, Area.Directory / 4, Area.Templates / 4);
      this.#template = 0;
    }
    if (batch.count === Capacity.Records || this.#valueCount + pairCount * 2 > Capacity.Values) this.#flush();
    const usualValues = batch.values;
    const values = batch.values = pairCount * 2 > Capacity.Values
      ? new Int32Array(pairCount * 2)
      : usualValues;
    const shape = this.#table.indexOf(scanner);
    const rows = batch.rows;
    const row = batch.count++ * Row.Width;
    rows[row + Row.Start] = scanner.start;
    rows[row + Row.KeyEnd] = scanner.keyEnd;
    rows[row + Row.Time] = scanner.timeStart;
    rows[row + Row.End] = scanner.end;
    rows[row + Row.Line] = this.lines;
    rows[row + Row.Shape] = shape;
    rows[row + Row.Quirks] = scanner.quirks;
    let count = rows[row + Row.Values] = this.#valueCount;
    for (let pair = 0; pair < pairCount * Pair.Width; pair += Pair.Width) {
      values[count++] = pairs[pair + Pair.Value]!;
      values[count++] = pairs[pair + Pair.End]!;
    }
    this.#valueCount = count;
    if (values !== usualValues) {
      this.#flush();
      batch.values = usualValues;
    } else if (matching && (scanner.quirks & ~HARMLESS) === 0) this.#teach(shape);
  }

  #teach(shape: number): void {
    const template = this.#table.templateOf(shape, this.#machine);
    if (template === 0) return;
    const { words, exports } = this.#machine;
    words[exports.directoryEntry(this.scanner.start) >> 2] = template;
    if (this.#template !== 0) words[(this.#template + Template.Successor) >> 2] = template;
    this.#template = template;
  }

  #flush(): void {
    const { batch } = this;
    if (batch.count === 0) return;
    batch.shapes = this.#table.shapes;
    this.#table.uses += batch.count;
    this.#listener.batch(batch);
    batch.count = this.#valueCount = 0;
  }
}
