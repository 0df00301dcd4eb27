import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toText } from "../../codec/bytes.ts";
import { Quirk } from "../../codec/grammar.ts";
import { plural } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import type { WideStep } from "./chain.ts";
import type { Outlet, Remark, Stage } from "./stage.ts";

/** A line grows no longer than this, so that every server takes it in one request. */
const MAX_JOINED_LENGTH = 1 << 20;

/** Field keys are numbered afresh after this many, or this many characters. */
const MAX_KEYS = 100_000;
const MAX_KEY_TEXT = 4 << 20;

interface Names {
  /** The measurement and the tag keys, as they stand and sorted. */
  readonly order: string;
  readonly set: string;
  readonly fields: readonly number[];
}

function sameBytes(held: ByteWriter, length: number, bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== length) return false;
  // Neighbouring keys and times differ most often at their ends.
  for (let i = length - 1; i >= 0; i--) if (held.bytes[i] !== bytes[start + i]) return false;
  return true;
}

function sortedKey(bytes: Uint8Array, start: number, end: number): string {
  const [measurement, ...tags] = toText(bytes, start, end).split(/(?<!\\),/);
  return [measurement, ...tags.sort()].join();
}

/** Joins neighbouring lines of one series and time. A line that repeats a field starts a new one. */
export class Join implements WideStep, Stage {
  readonly #scope: string | undefined;
  #outlet!: Outlet;
  #joined = 0;
  #repeats = 0;
  /** The open line, without its time. */
  readonly #held = new ByteWriter();
  readonly #time = new ByteWriter();
  #keyLength = 0;
  #line = 0;
  #heldNames: Names | undefined;
  #context: Context | undefined;
  readonly #names = new ShapeCache<Names>();
  readonly #numbers = new Map<string, number>();
  #keyText = 0;
  /** For each field key, the last open line that had it. */
  readonly #lastUse: number[] = [];
  #turn = 0;

  constructor(scope: string | undefined) {
    this.#scope = scope;
  }

  connect(outlet: Outlet): Stage {
    this.#outlet = outlet;
    return this;
  }

  summary(): string {
    const apart = this.#repeats > 0
      ? `, ${plural(this.#repeats, "line")} left apart for repeating a field`
      : "";
    return `${plural(this.#joined, "line")} joined to the one before${apart}`;
  }

  batch(batch: Batch): void {
    if (batch.context !== this.#context) this.#release();
    this.#outlet.enter(this.#context = batch.context, batch.line(0));
    for (let record = 0; record < batch.count; record++) {
      const shape = batch.shape(record);
      const fieldsEnd = batch.valueEnd(record, shape.columnCount - 1);
      if (this.#continues(batch, record)) {
        this.#held.byte(Byte.Comma);
        this.#held.copy(batch.bytes, batch.keyStart(record, shape.tagCount), fieldsEnd);
        this.#joined++;
      } else this.#open(batch, record, fieldsEnd);
      const { fields } = this.#namesOf(shape);
      for (let i = 0; i < fields.length; i++) this.#lastUse[fields[i]!] = this.#turn;
    }
    this.#outlet.drain();
  }

  remark(remark: Remark): void {
    this.#release();
    this.#outlet.remark(remark);
  }

  end(): void {
    this.#release();
    this.#outlet.drain();
  }

  #continues(batch: Batch, record: number): boolean {
    const { bytes } = batch;
    const [start, keyEnd, end] = [batch.start(record), batch.keyEnd(record), batch.end(record)];
    const held = this.#heldNames;
    if (!held || keyEnd - start !== this.#keyLength) return false;
    if (this.#held.length + end - keyEnd > MAX_JOINED_LENGTH) return false;
    const fieldsEnd = batch.valueEnd(record, batch.shape(record).columnCount - 1);
    if (!sameBytes(this.#time, this.#time.length, bytes, fieldsEnd, end)) return false;
    const { order, set, fields } = this.#namesOf(batch.shape(record));
    const isSameSeries = sameBytes(this.#held, this.#keyLength, bytes, start, keyEnd) ||
      (order !== held.order && set === held.set && (batch.quirks(record) & Quirk.InvalidUtf8) === 0 &&
        sortedKey(bytes, start, keyEnd) === sortedKey(this.#held.bytes, 0, this.#keyLength));
    if (!isSameSeries) return false;
    for (let i = 0; i < fields.length; i++) {
      if (this.#lastUse[fields[i]!] !== this.#turn) continue;
      this.#repeats++;
      return false;
    }
    return true;
  }

  #open(batch: Batch, record: number, fieldsEnd: number): void {
    this.#release();
    if (this.#numbers.size > MAX_KEYS || this.#keyText > MAX_KEY_TEXT) {
      this.#numbers.clear();
      this.#names.clear();
      this.#keyText = 0;
    }
    const shape = batch.shape(record);
    this.#held.copy(batch.bytes, batch.start(record), fieldsEnd);
    this.#time.copy(batch.bytes, fieldsEnd, batch.end(record));
    this.#keyLength = batch.keyEnd(record) - batch.start(record);
    this.#line = batch.line(record);
    this.#heldNames = this.#namesOf(shape);
    this.#turn++;
    // Points with no time need not get the same one from a server.
    if (!batch.hasTime(record) || (this.#scope ?? shape.measurement) !== shape.measurement) this.#release();
  }

  #release(): void {
    if (!this.#heldNames) return;
    const { buffer } = this.#outlet;
    buffer.copy(this.#held.bytes, 0, this.#held.length);
    buffer.copy(this.#time.bytes, 0, this.#time.length);
    buffer.byte(Byte.LineFeed);
    this.#outlet.mark(this.#line);
    this.#held.length = this.#time.length = 0;
    this.#heldNames = undefined;
  }

  #namesOf(shape: Shape): Names {
    return this.#names.get(shape) ?? this.#names.set(shape, this.#number(shape));
  }

  #number({ measurement, keys, tagCount }: Shape): Names {
    const tags = keys.slice(0, tagCount);
    const fields = keys.slice(tagCount).map((key) => {
      if (!this.#numbers.has(key)) {
        this.#numbers.set(key, this.#numbers.size);
        this.#keyText += key.length;
      }
      return this.#numbers.get(key)!;
    });
    return {
      order: [measurement, ...tags].join("\n"),
      set: [measurement, ...tags.sort()].join("\n"),
      fields,
    };
  }
}
