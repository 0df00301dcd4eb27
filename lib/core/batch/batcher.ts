import { Byte } from "../../codec/bytes.ts";
import { Quirk, Row } from "../../codec/grammar.ts";
import { Pair, Scan, Scanner, type ScanOptions } from "../../codec/scanner.ts";
import { timestampLimits } from "../../codec/time.ts";
import { pathCounts } from "../path_counts.ts";
import { IntegerRows } from "../rows.ts";
import { Area, Capacity, Control, Key, Names } from "../simd/layout.ts";
import { Machine, PADDING } from "../simd/machine.ts";
import code from "../simd/records.json" with { type: "json" };
import { Batch, type Origin } from "./batch.ts";
import { NameLister } from "./name_lister.ts";

interface RecordReader {
  isUtf8(start: number, end: number): number;
  indexBytes(start: number, end: number, maps: number): number;
  readRecords(): void;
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

/** After this many misses in a row, the SIMD code is tried only now and then. */
const PATIENCE = 16;

/**
 * Once this many records have found no room for a template, all templates are dropped, and the shapes that are
 * still in use get new ones. It is several times as many as there is room for, so making them costs little.
 */
const MAX_UNHOUSED = 1 << 16;

/**
 * Memory in which only the scanner has worked holds nothing between runs, so it is passed on. Making a new one for
 * each of a thousand small files would take longer than reading them.
 */
const spareMachines: Machine<RecordReader>[] = [];

/** Cuts line protocol into batches. The SIMD code reads the ordinary records, and the scanner all others. */
export class Batcher {
  readonly scanner: Scanner;
  readonly batch: Batch;
  /** The lines that the last run was done with. */
  lines = 0;
  /** Where the last run's bytes end within `batch.bytes`. */
  end = 0;

  #machine!: Machine<RecordReader>;
  #ownsMachine = false;
  /** The names and values of a record that is too wide for the machine. */
  #wide: IntegerRows | undefined;
  readonly #lister = new NameLister();
  readonly #listener: BatchListener;
  readonly #simdFrom: number;

  /** Pieces shorter than `simdFrom` bytes are left to the scanner. */
  constructor(options: ScanOptions, simdFrom: number, origin: Origin, listener: BatchListener) {
    const scanner = this.scanner = new Scanner(options);
    this.batch = new Batch(origin, scanner.dialect, scanner.precision);
    this.#listener = listener;
    this.#simdFrom = simdFrom;
  }

  /** Reads the whole records in `input`, and returns how many bytes they take. */
  run(input: Uint8Array, final: boolean): number {
    if (!this.#ownsMachine) this.#takeMachine();
    const used = this.#read(input, final);
    this.#ownsMachine = this.#machine.isLinked;
    if (!this.#ownsMachine) spareMachines.push(this.#machine);
    return used;
  }

  #takeMachine(): void {
    const { scanner } = this;
    const [latest] = timestampLimits(scanner.precision);
    const { words } = this.#machine = spareMachines.pop() ?? new Machine(code.wasm, Area.Input + (1 << 20));
    this.#ownsMachine = true;
    words[Control.MaxLength] = Math.min(scanner.maxLength, 2 ** 31 - 1);
    words[Control.TemplatesEnd] = Area.Templates;
    words[Control.TimeDigits] = latest.length;
    words[Control.TimeFirstDigit] = latest.charCodeAt(0);
  }

  #read(input: Uint8Array, final: boolean): number {
    const { scanner, batch } = this;
    const end = this.#load(input);
    const bytes = batch.bytes;
    const isSimd = input.length >= this.#simdFrom && this.#index(end);
    let position = INPUT_START;
    let misses = 0;
    while (position < end) {
      if (isSimd && (misses < PATIENCE || misses % PATIENCE === 0)) {
        const before = position;
        position = this.#readWithSimd(position);
        if (position > before) misses = 0;
        if (position === end) break;
      }
      misses++;
      const found = scanner.scan(bytes, position, end, final);
      if (found === Scan.Incomplete) break;
      if (found === Scan.Point) this.#addScanned();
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
    this.#machine.reserve(INPUT_START + Math.ceil((input.length + PADDING) * 1.25) + PADDING);
    this.#machine.load(input, INPUT_START);
    const { bytes, words } = this.#machine;
    if (batch.bytes !== bytes || batch.values.buffer !== words.buffer) {
      batch.bytes = bytes;
      batch.rows = words.subarray(Area.Rows / 4, Area.Values / 4);
      batch.values = words.subarray(Area.Values / 4, Area.Marks / 4);
      batch.names = words;
      batch.machine = this.#machine;
    }
    this.#empty();
    this.lines = 0;
    return this.end = INPUT_START + input.length;
  }

  /** Marks the bytes for the SIMD code, in a quarter as many after them, and says whether it can read them. */
  #index(end: number): boolean {
    const { bytes, exports } = this.#machine;
    if (exports.indexBytes(INPUT_START, end + PADDING & ~63, end + PADDING) !== 0) return true;
    // A piece may be cut inside a character, so only the whole lines are checked.
    let last = end;
    while (last > INPUT_START && bytes[last - 1] !== Byte.LineFeed) last--;
    return last > INPUT_START && exports.isUtf8(INPUT_START, last) !== 0;
  }

  #readWithSimd(position: number): number {
    const { batch } = this;
    const { words, exports } = this.#machine;
    words[Control.Position] = position;
    words[Control.End] = this.end;
    words[Control.Line] = this.lines;
    for (;;) {
      words[Control.Records] = batch.count;
      exports.readRecords();
      pathCounts.simdRecords += words[Control.Records]! - batch.count;
      batch.count = words[Control.Records]!;
      this.lines = words[Control.Line]!;
      if (words[Control.IsFull] === 0 || batch.count === 0) return words[Control.Position]!;
      this.#flush();
    }
  }

  #addScanned(): void {
    const { scanner, batch } = this;
    const { pairs, pairCount } = scanner;
    const { words } = this.#machine;
    const nameWords = Names.Width + pairCount * Key.Width;
    pathCounts.scannerRecords++;
    if (!this.#hasRoom(nameWords, pairCount * 2)) this.#flush();
    const usualValues = batch.values;
    const isTooWide = !this.#hasRoom(nameWords, pairCount * 2);
    if (isTooWide) {
      const wide = this.#wide ??= new IntegerRows();
      wide.length = 0;
      wide.add(nameWords + pairCount * 2);
      batch.names = wide.cells;
      batch.values = wide.cells.subarray(nameWords);
      batch.machine = undefined;
    }
    const { rows, values } = batch;
    const row = batch.count++ * Row.Width;
    const names = rows[row + Row.Names] = isTooWide ? 0 : words[Control.NamesEnd]! >> 2;
    this.#lister.list(scanner, batch.names, names);
    rows[row + Row.Start] = scanner.start;
    rows[row + Row.KeyEnd] = scanner.keyEnd;
    rows[row + Row.Time] = scanner.timeStart;
    rows[row + Row.End] = scanner.end;
    rows[row + Row.Line] = this.lines;
    rows[row + Row.Quirks] = scanner.quirks;
    let count = rows[row + Row.Values] = words[Control.Values]!;
    for (let pair = 0; pair < pairCount * Pair.Width; pair += Pair.Width) {
      values[count++] = pairs[pair + Pair.Value]!;
      values[count++] = pairs[pair + Pair.End]!;
    }
    words[Control.Values] = count;
    words[Control.NamesEnd]! += nameWords * 4;
    if (!isTooWide) return;
    this.#flush();
    batch.values = usualValues;
    batch.names = words;
    batch.machine = this.#machine;
  }

  #hasRoom(nameWords: number, valueWords: number): boolean {
    const { words } = this.#machine;
    return this.batch.count < Capacity.Records && words[Control.Values]! + valueWords <= Capacity.Values &&
      words[Control.NamesEnd]! + nameWords * 4 <= Area.Templates;
  }

  #flush(): void {
    if (this.batch.count === 0) return;
    this.#listener.batch(this.batch);
    this.#empty();
  }

  #empty(): void {
    const { words } = this.#machine;
    this.batch.count = words[Control.Values] = 0;
    words[Control.NamesEnd] = Area.Names;
    if (words[Control.Unhoused]! < MAX_UNHOUSED) return;
    words.fill(0, Area.Directory / 4, Area.Names / 4);
    words[Control.TemplatesEnd] = Area.Templates;
    words[Control.Template] = words[Control.Unhoused] = 0;
  }
}
