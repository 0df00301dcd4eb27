import { Byte, findInvalidUtf8, hasBom, toText } from "../../codec/bytes.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import { InputError, timesOver } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import { closest } from "../../core/report/suggest.ts";
import { NOTE_PREFIX } from "../errors_text.ts";
import type { Reader, ReaderContext } from "../reader.ts";
import { annotationName, ANNOTATIONS, isHashed, isPerColumn } from "./annotations.ts";
import { describeCutRow } from "./cut_end.ts";
import { type Fault, faultError } from "../table/fault.ts";
import { describeAnnotated } from "../table/describe.ts";
import { isInfluxqlHeader } from "../table/infer/measurement.ts";
import type { TableOptions } from "../table/options.ts";
import { Remark } from "../table/remark.ts";
import { RowCollector } from "../table/row_collector.ts";
import { readSettingsNote } from "../table/settings_note.ts";
import { filledWidth, type Table } from "../table/table.ts";
import { isOtherHeader, repeatsHeader } from "./infer/body.ts";
import type { PlainTables } from "./plain_tables.ts";
import { encodingFault, keepRow, placeOfCell, rowFault } from "./row.ts";
import { afterAnnotation, type CsvState, isErrorHeader, NO_TABLE, strandedConstant } from "./state.ts";
import { Tables } from "./tables.ts";
import { afterLineEnd, Found, lineEnd, Tokenizer } from "./tokenizer.ts";

/** What only the main thread's reader has. */
export interface Lead {
  readonly onDecided?: TableOptions["onDecided"];
  readonly plainTables: PlainTables;
}

/** After this many rows on end that the SIMD converter could not take, it is offered only every such row. */
const PATIENCE = 8;

/** Reads CSV of both kinds. The SIMD converter takes the ordinary rows, and every other comes through here. */
export class CsvReader implements Reader<CsvState> {
  readonly format = "csv";
  line = 1;
  state: CsvState;
  readonly #context: ReaderContext;
  readonly #lead: Lead | undefined;
  readonly #tokenizer: Tokenizer;
  readonly #tables = new Tables();
  readonly #collector: RowCollector;
  /** The piece of input, and the row of it that is being looked at. */
  #bytes: Uint8Array = new Uint8Array(0);
  #start = 0;
  #isFinal = false;
  /** Set when the row is a header that cannot be taken until more rows have come. */
  #waits = false;

  constructor(context: ReaderContext, state: CsvState, lead?: Lead) {
    this.#context = context;
    this.state = state;
    this.#lead = lead;
    this.#collector = new RowCollector(context, {
      format: "csv",
      watch: lead?.plainTables.watch,
      countsRows: state.isGrid,
      home: state.home,
    });
    this.#tokenizer = new Tokenizer(state.isGrid);
  }

  read(bytes: Uint8Array, final: boolean): number {
    const collector = this.#collector;
    const firstLine = this.line;
    this.#bytes = bytes;
    this.#isFinal = final;
    collector.begin(bytes, firstLine);
    let at = this.#skipStart(final);
    for (let misses = 0; at < bytes.length && this.state.skipLines === undefined;) {
      const { table, settings } = this.state;
      this.#tokenizer.separator = settings.separator!;
      if (table && (misses < PATIENCE || misses % PATIENCE === 0)) {
        const before = at;
        at = collector.convertRows(this.#tables.converterOf(table), at, this.line);
        this.line = firstLine + collector.line;
        if (at > before) misses = 0;
        if (at === bytes.length) break;
      }
      misses++;
      this.#start = at;
      const next = this.#readRow(final);
      if (next < 0) break;
      at = next;
    }
    collector.flush();
    if (final) this.#lead?.plainTables.watch.end();
    return at;
  }

  firstRecordLength(bytes: Uint8Array): number {
    this.#tokenizer.scan(bytes, 0, true);
    return this.#tokenizer.next;
  }

  describeCutEnd(lines: readonly Uint8Array[]): string | undefined {
    return describeCutRow(this.#tokenizer, lines);
  }

  takeTrace(): Int32Array {
    return this.#collector.takeTrace();
  }

  absorbTrace(trace: Int32Array, firstLine: number): void {
    if (this.state.table) this.#lead?.plainTables.watch.add(trace, this.state.table, firstLine);
  }

  #skipStart(final: boolean): number {
    const bytes = this.#bytes;
    let left = this.state.skipLines;
    if (left === undefined || (bytes.length < 3 && !final && bytes[0] === 0xef)) return 0;
    let at = hasBom(bytes) ? 3 : 0;
    for (; left > 0 && at < bytes.length; left--, this.line++) {
      const next = afterLineEnd(bytes, lineEnd(bytes, at), final);
      if (next < 0) break;
      at = next;
    }
    this.#start = at;
    if (left > 0) this.#checkLength(bytes.length);
    if (bytes.length > 0) this.state = { ...this.state, skipLines: left > 0 ? left : undefined };
    return at;
  }

  /** Returns where the next row starts, or -1 if this one is not whole yet. */
  #readRow(final: boolean): number {
    const [bytes, start, tokenizer] = [this.#bytes, this.#start, this.#tokenizer];
    if (this.#isCommentLine()) {
      const end = lineEnd(bytes, start);
      const next = afterLineEnd(bytes, end, final);
      this.#checkLength(end);
      if (next < 0) return -1;
      this.#readNote(toText(bytes, start, end));
      this.line++;
      return next;
    }
    const found = tokenizer.scan(bytes, start, final);
    if (found === Found.Incomplete) {
      // A little slack, for the line end that may be all that is missing.
      this.#checkLength(bytes.length - 2, tokenizer.quoteAt);
      return -1;
    }
    this.#checkLength(tokenizer.end);
    this.#waits = false;
    const invalid = findInvalidUtf8(bytes, start, tokenizer.end);
    if (found !== Found.Row) this.#refuse(rowFault(found, tokenizer, bytes, start, this.line));
    else if (invalid >= 0) {
      this.#refuse(encodingFault({ bytes, start, end: tokenizer.end, line: this.line }, invalid));
    } else this.#takeRow();
    if (this.#waits) return -1;
    this.line += tokenizer.lines;
    return tokenizer.next;
  }

  /** Such a line is not cut into cells, so a stray quote in it does no harm. */
  #isCommentLine(): boolean {
    const [bytes, start] = [this.#bytes, this.#start];
    if (bytes[start] !== Byte.Hash || bytes[start + 1] !== Byte.Space) return false;
    return this.state.kind === "annotated" ||
      toText(bytes, start, start + NOTE_PREFIX.length) === NOTE_PREFIX;
  }

  #readNote(line: string): void {
    const note = line.startsWith(NOTE_PREFIX) ? readSettingsNote(line, this.state.given) : undefined;
    if (note) {
      this.#enter({
        ...this.state,
        ...NO_TABLE,
        kind: note.kind,
        settings: note.settings,
        isHeaderFixed: true,
      });
    }
  }

  #checkLength(end: number, quoteAt = -1): void {
    const { maxLineLength } = this.#context.settings;
    if (end - this.#start <= maxLineLength) return;
    this.#collector.flush();
    const what = quoteAt < 0
      ? "the row is longer than"
      : "the quote that opens this cell does not close within";
    throw new InputError("line-too-long", {
      ...placeIn(
        { bytes: this.#bytes, start: this.#start, end, line: this.line },
        Math.max(quoteAt, this.#start),
      ),
      message: `${what} ${groupDigits(maxLineLength)} bytes`,
      help: "if it is meant to be that long, raise --max-line-length",
    });
  }

  #takeRow(): void {
    const { kind, header, table, returnEndsLine } = this.state;
    const cells = this.#tokenizer.texts(
      this.#bytes,
      table ?? { kind, trims: kind === "plain", returnEndsLine },
    );
    if (filledWidth(cells) === 0 && !header?.isExact) return;
    if (kind === "annotated" && isHashed(cells[0]!)) return this.#takeHashed(cells);
    if (!header) return this.#takeHeader();
    if (isErrorHeader(header.trimmed) && kind === "annotated") {
      const message = `the Flux query failed, so its result is incomplete: ${
        quote(cells.find((cell) => cell)!)
      }`;
      throw faultError(
        this.#faultOf(new Remark("flux-error", "", 0, message, "mend the query, and export again")),
      );
    }
    if (table) return this.#takeData(cells, table);
    this.#completeTable();
    this.#takeRow();
  }

  #takeHashed(cells: readonly string[]): void {
    const name = annotationName(cells[0]!);
    if (name) {
      const stranded = isPerColumn(name) ? strandedConstant(this.state) : undefined;
      if (stranded) {
        const message =
          `the #${stranded.name} on line ${stranded.row.line} is forgotten, as #${name} starts a new table`;
        this.#count(new Remark("invalid-annotation", "", 0, message, `move it below #${name}`));
      }
      return this.#enter(afterAnnotation(this.state, name, this.#keepRow()));
    }
    const [, word] = /^\s*#(\S+)/.exec(cells[0]!) ?? [];
    if (word === undefined) return;
    const nearest = closest(word, ANNOTATIONS);
    const help = nearest
      ? `did you mean #${nearest}?`
      : 'start a comment with "# ", and put another column first in data';
    const message = `${quote(`#${word}`)} is no annotation, so the row is skipped as a comment`;
    this.#collector.flush();
    this.#context.findings.warn(
      "unknown-annotation",
      () => this.#faultOf(new Remark("unknown-annotation", "", 0, message, help)),
    );
  }

  #takeHeader(): void {
    const header = this.#keepRow();
    if (this.state.kind === "annotated") {
      this.#enter({ ...this.state, header, table: undefined });
      if (!isErrorHeader(header.trimmed)) this.#completeTable();
      return;
    }
    const { next: start, lines, isGrid } = this.#tokenizer;
    const after = {
      bytes: this.#bytes,
      start,
      line: this.line + lines,
      isAll: this.#isFinal,
      separator: undefined,
      isGrid,
    };
    // A worker cannot decide, and stops here.
    const state = this.#lead?.plainTables.next(header, after, this.state);
    if (state) this.#enter(state);
    else this.#waits = true;
  }

  #completeTable(): void {
    const header = this.state.header!;
    const { state, warnings, isNew } = this.#tables.complete(this.state);
    this.#enter(state);
    for (const { rule, subject, cell, message, help } of warnings) {
      // A Flux result says the same of table after table.
      this.#context.findings.tally(
        rule,
        subject,
        1,
        () => () => ({ ...placeOfCell(header, cell), message, help }),
      );
    }
    if (isNew) this.#lead?.onDecided?.(describeAnnotated(state.table!, header.line), "annotated");
  }

  #takeData(cells: readonly string[], table: Table): void {
    const isComment = table.kind === "plain" && isHashed(cells[0]!) &&
      filledWidth(cells) !== table.header.length;
    if (isComment && filledWidth(cells) === 1 && !(this.state.isGrid && this.state.isHeaderFixed)) return;
    const converter = this.#tables.converterOf(table);
    const row = this.#collector.convert(
      converter,
      cells,
      table.isTyped ? this.#tokenizer.quoted() : undefined,
    );
    if (row instanceof Remark) {
      if (isComment && /^#\s/.test(cells[0]!)) return;
      return this.#takeMisfit(cells, table, row);
    }
    for (const warning of row.warnings) this.#count(warning);
    this.#collector.add(converter, row, this.#start, this.#tokenizer.end, this.line);
    // A new state keeps the block from being a worker's, which has not seen the rows before.
    if (converter.timeReader?.dependsOnOrder) this.state = { ...this.state };
  }

  /** A row that is no data may be a header: files get joined, and a Flux result may lack annotations. */
  #takeMisfit(cells: readonly string[], table: Table, error: Remark): void {
    const isFluxHeader = isErrorHeader(cells) || (cells[1] === "result" && cells[2] === "table");
    if (repeatsHeader(cells, table.header) || repeatsHeader(cells, this.state.header!.trimmed)) {
      if (table.kind === "plain" && isInfluxqlHeader(cells) && table.measurement?.label === "name") return;
      this.#count(new Remark("skipped-row", "header", 0, "a repeated header is skipped"));
    } else if (table.kind === "annotated" && isFluxHeader) {
      this.#enter({ ...this.state, ...NO_TABLE });
      this.#takeHeader();
    } else if (table.kind === "plain" && !this.state.isHeaderFixed && isOtherHeader(cells, table.header)) {
      this.#takeHeader();
    } else {
      const { strayText } = this.state;
      const fault = this.#faultOf(error);
      this.#refuse(strayText && this.line <= strayText.lastLine ? { ...fault, help: strayText.help } : fault);
    }
  }

  #enter(state: CsvState): void {
    this.#collector.flush();
    this.state = state;
  }

  #keepRow(): ReturnType<typeof keepRow> {
    this.#collector.flush();
    return keepRow(this.#tokenizer, this.#bytes, this.#start, this.line);
  }

  #faultOf({ rule, cell, message, help }: Remark): Fault {
    if (this.state.isGrid) return { line: this.line, column: cell + 1, rule, message, help };
    const span = { bytes: this.#bytes, start: this.#start, end: this.#tokenizer.end, line: this.line };
    return { ...placeIn(span, this.#tokenizer.offsetOf(cell)), rule, message, help };
  }

  #count(warning: Remark): void {
    this.#context.findings.tally(warning.rule, warning.subject, 1, () => timesOver(this.#faultOf(warning)));
  }

  #refuse(fault: Fault): void {
    this.#collector.flush();
    // Without its header, no row of a table can be read.
    if (!this.state.header) throw faultError(fault);
    if (!this.state.table && !isErrorHeader(this.state.header.trimmed)) this.#completeTable();
    const bytes = this.#bytes.subarray(this.#start, this.#tokenizer.end);
    const heading = this.state.table?.heading ?? "";
    this.#context.findings.reject(fault.rule, () => fault, () => ({ format: "csv", heading, bytes }));
  }
}
