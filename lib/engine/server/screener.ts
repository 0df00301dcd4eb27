import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, NO_BYTES, toBytes, toText } from "../../codec/bytes.ts";
import { floorDivide, NANOSECONDS_IN, type ReadPrecision } from "../../codec/time.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { LineRun } from "../../core/batch/line_run.ts";
import type { Detail, Findings, SourceRecord } from "../../core/report/finding.ts";
import type { Rule } from "../../core/rules/catalog.ts";
import { LpReader } from "../../formats/lp/reader.ts";
import { Checker } from "../../tasks/checks/checker.ts";
import type { CheckOptions } from "../../tasks/checks/policy.ts";

export interface RefusedLine extends Pick<Detail, "line" | "column" | "message" | "help"> {
  readonly rule: Rule;
  /** The start of the line. */
  readonly text: string;
}

export interface Part {
  /** Each has a time in nanoseconds and a line feed. */
  readonly lines: Uint8Array;
  readonly points: number;
}

export interface Screened {
  /** The good lines. They last until the next body. */
  readonly parts: readonly Part[];
  readonly points: number;
  readonly refusedCount: number;
  /** The first of them. */
  readonly refused: readonly RefusedLine[];
}

/** As many as InfluxDB Clustered names, and enough of each to know it by. */
const [MAX_NAMED, MAX_TEXT_BYTES] = [100, 256];

const BLOCK_BYTES = 1 << 18;

/** A large body is queued in parts of about this size, since those who read the queue take a part at a time. */
const PART_BYTES = 2 << 20;

/** Checks the bodies of write requests as `verify` would, and spells their good lines as they are queued. */
export class Screener {
  readonly #checks: CheckOptions;
  readonly #findings: Findings;
  readonly #checker: Checker;
  readonly #readers = new Map<ReadPrecision, LpReader>();
  readonly #output = new ByteWriter();
  readonly #run = new LineRun();
  #refused: RefusedLine[] = [];
  #refusedCount = 0;
  #points = 0;
  /** The time of the body's lines that have none, with its space. */
  #stamp = NO_BYTES;
  #lastArrival = 0n;

  /** `onWarning` gets the first warning of each rule. */
  constructor(checks: CheckOptions, onWarning: (rule: Rule, detail: Detail) => void) {
    const warned = new Set<Rule>();
    const warn = (rule: Rule, describe: () => Detail): void => {
      if (warned.has(rule) || checks.overrides?.[rule] === "off") return;
      warned.add(rule);
      onWarning(rule, describe());
    };
    this.#checks = checks;
    this.#findings = {
      warn,
      tally: (rule, _subject, count, describe) => warn(rule, () => describe()(count)),
      reject: (rule, describe, record) => this.#refuse(rule, describe, record),
      // A record's further errors add nothing that its first one does not settle.
      error: () => {},
    };
    this.#checker = new Checker(checks, this.#findings);
    this.#checker.file = "an earlier request";
  }

  screen(body: Uint8Array, destination: Context, precision: ReadPrecision): Screened {
    const reader = this.#readerFor(precision);
    // In the section `plain`, no comment of a client can name another database.
    reader.state = {
      ...reader.state,
      export: { section: "plain", context: destination, policyIsUsed: true },
    };
    reader.line = 1;
    this.#refused = [];
    this.#refusedCount = this.#points = this.#output.length = 0;
    this.#stamp = toBytes(` ${this.#arrival(precision)}`);
    // Growing step by step would leave as much again behind.
    this.#output.reserve(body.length + 1);
    const cuts = [{ end: 0, points: 0 }];
    const cut = (): void => void cuts.push({ end: this.#output.length, points: this.#points });
    for (let at = 0, length = BLOCK_BYTES; at < body.length;) {
      const used = reader.read(body.subarray(at, at + length), at + length >= body.length);
      if (at + length >= body.length) break;
      at += used;
      if (used === 0) length *= 2;
      if (this.#output.length - cuts.at(-1)!.end >= PART_BYTES) cut();
    }
    if (this.#points > cuts.at(-1)!.points) cut();
    return {
      parts: cuts.slice(1).map(({ end, points }, i) => ({
        lines: this.#output.bytes.subarray(cuts[i]!.end, end),
        points: points - cuts[i]!.points,
      })),
      points: this.#points,
      refusedCount: this.#refusedCount,
      refused: this.#refused,
    };
  }

  /** One time for a request, cut to its precision, as InfluxDB gives. No two requests share a nanosecond. */
  #arrival(precision: ReadPrecision): bigint {
    const now = BigInt(Date.now()) * NANOSECONDS_IN.ms;
    this.#lastArrival = now > this.#lastArrival ? now : this.#lastArrival + NANOSECONDS_IN.us;
    const unit = NANOSECONDS_IN[precision === "auto" ? "ns" : precision];
    return floorDivide(this.#lastArrival, unit) * unit;
  }

  #readerFor(precision: ReadPrecision): LpReader {
    let reader = this.#readers.get(precision);
    if (reader) return reader;
    // The limit on a body is the only one on a line.
    const settings = {
      dialect: this.#checks.target.dialect,
      precision,
      maxLineLength: Infinity,
      simdFrom: 0,
    };
    reader = new LpReader({
      settings,
      findings: this.#findings,
      sink: { batch: (batch) => this.#batch(batch) },
    }, {
      export: { section: "plain", context: {}, policyIsUsed: true },
      returnEndsLine: false,
    });
    this.#readers.set(precision, reader);
    return reader;
  }

  #batch(batch: Batch): void {
    const [output, run, checker] = [this.#output, this.#run, this.#checker];
    for (let record = 0; record < batch.count; record++) {
      if (!checker.passes(batch, record)) continue;
      this.#points++;
      if (batch.precision === "ns" && batch.hasTime(record)) {
        run.add(batch, record, output);
        continue;
      }
      run.flush(output);
      output.copy(batch.bytes, batch.start(record), batch.timeStart(record));
      if (batch.hasTime(record)) batch.writeTime(output, record, "ns");
      else output.copy(this.#stamp);
      output.byte(Byte.LineFeed);
    }
    run.flush(output);
  }

  #refuse(rule: Rule, describe: () => Detail, record: () => SourceRecord): void {
    if (this.#refusedCount++ >= MAX_NAMED) return;
    const { line, column, message, help } = describe();
    const { bytes } = record();
    const text = toText(bytes, 0, Math.min(bytes.length, MAX_TEXT_BYTES));
    this.#refused.push({ rule, line, column, message, help, text });
  }
}
