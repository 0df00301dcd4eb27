import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toText } from "../../codec/bytes.ts";
import { Quirk } from "../../codec/grammar.ts";
import { plural } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import type { Hasher } from "../../core/hash/hasher.ts";
import { NameHasher } from "../../core/hash/name_hasher.ts";
import type { WideStep } from "./chain.ts";
import type { Outlet, Remark, Stage } from "./stage.ts";

/** A line grows no longer than this, so that every server takes it in one request. */
const MAX_JOINED_LENGTH = 1 << 20;

/** Field keys are remembered afresh after this many. */
const MAX_KEYS = 500_000;

function sameBytes(held: ByteWriter, length: number, bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start !== length) return false;
  // Neighbouring keys and times differ most often at their ends.
  for (let i = length - 1; i >= 0; i--) if (held.bytes[i] !== bytes[start + i]) return false;
  return true;
}

function tagOrderOf(names: RecordNames): number {
  let hash = 0;
  for (let tag = 0; tag < names.tagCount; tag++) hash = Math.imul(hash, 0x9e3779b1 | 0) + names.low(tag) | 0;
  return hash;
}

/** A hash of each byte with the next, which is the same for any order of a series key's tags. */
function sumOfPairs(bytes: Uint8Array, start: number, end: number): number {
  let sum = 0;
  for (let i = start; i < end; i++) {
    const pair = Math.imul(bytes[i]! << 8 | (i + 1 < end ? bytes[i + 1]! : Byte.Comma), 0x9e3779b1 | 0);
    sum = sum + (pair ^ pair >>> 15) | 0;
  }
  return sum;
}

function sortedKey(bytes: Uint8Array, start: number, end: number): string {
  const [measurement, ...tags] = toText(bytes, start, end).split(/(?<!\\),/);
  return [measurement, ...tags.sort()].join();
}

/** Joins neighbouring lines of one series and time. A line that repeats a field starts a new one. */
export class Join implements WideStep, Stage {
  readonly #scope: Hasher | undefined;
  #outlet!: Outlet;
  #joined = 0;
  #repeats = 0;
  /** The open line, without its time. */
  readonly #held = new ByteWriter();
  readonly #time = new ByteWriter();
  #keyLength = 0;
  #line = 0;
  #isOpen = false;
  /** The hash of the keys of its tags, in their order. */
  #tagOrder = 0;
  #context: Context | undefined;
  readonly #names = new RecordNames();
  /** For each field key, the last open line that had it. */
  #lastUses = new HashTable(1);
  #turn = 0;

  constructor(scope: string | undefined) {
    this.#scope = scope === undefined ? undefined : new NameHasher().nameText(scope);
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
      const names = this.#names.pointAt(batch, record);
      const fieldsEnd = batch.valueEnd(record, names.columnCount - 1);
      if (this.#continues(names, fieldsEnd)) {
        this.#held.byte(Byte.Comma);
        this.#held.copy(batch.bytes, names.keyStart(names.tagCount), fieldsEnd);
        this.#joined++;
      } else this.#open(names, fieldsEnd);
      const lastUses = this.#lastUses;
      for (let field = names.tagCount; field < names.columnCount; field++) {
        const slot = lastUses.add(names.low(field), names.high(field));
        lastUses.words[slot + PAYLOAD] = this.#turn;
      }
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

  #continues(names: RecordNames, fieldsEnd: number): boolean {
    const { batch, record, bytes } = names;
    const keyEnd = batch.keyEnd(record);
    const end = batch.end(record);
    if (!this.#isOpen || keyEnd - batch.start(record) !== this.#keyLength) return false;
    if (this.#held.length + end - keyEnd > MAX_JOINED_LENGTH) return false;
    if (!sameBytes(this.#time, this.#time.length, bytes, fieldsEnd, end) || !this.#isSameSeries(names)) {
      return false;
    }
    const lastUses = this.#lastUses;
    for (let field = names.tagCount; field < names.columnCount; field++) {
      const slot = lastUses.find(names.low(field), names.high(field));
      if (slot < 0 || lastUses.words[slot + PAYLOAD] !== this.#turn) continue;
      this.#repeats++;
      return false;
    }
    return true;
  }

  #isSameSeries(names: RecordNames): boolean {
    const { batch, record, bytes } = names;
    const start = batch.start(record);
    const end = start + this.#keyLength;
    const held = this.#held;
    return sameBytes(held, this.#keyLength, bytes, start, end) ||
      (tagOrderOf(names) !== this.#tagOrder && (batch.quirks(record) & Quirk.InvalidUtf8) === 0 &&
        sumOfPairs(bytes, start, end) === sumOfPairs(held.bytes, 0, this.#keyLength) &&
        sortedKey(bytes, start, end) === sortedKey(held.bytes, 0, this.#keyLength));
  }

  #open(names: RecordNames, fieldsEnd: number): void {
    const { batch, record, measurementLow, measurementHigh } = names;
    this.#release();
    this.#turn = this.#turn + 1 | 0;
    if (this.#lastUses.size > MAX_KEYS || this.#turn === 0) this.#lastUses = new HashTable(1);
    this.#held.copy(batch.bytes, batch.start(record), fieldsEnd);
    this.#time.copy(batch.bytes, fieldsEnd, batch.end(record));
    this.#keyLength = batch.keyEnd(record) - batch.start(record);
    this.#line = batch.line(record);
    this.#tagOrder = tagOrderOf(names);
    this.#isOpen = true;
    const scope = this.#scope;
    const isInScope = !scope || (scope.low === measurementLow && scope.high === measurementHigh);
    // Points with no time need not get the same one from a server.
    if (!batch.hasTime(record) || !isInScope) this.#release();
  }

  #release(): void {
    if (!this.#isOpen) return;
    const { buffer } = this.#outlet;
    buffer.copy(this.#held.bytes, 0, this.#held.length);
    buffer.copy(this.#time.bytes, 0, this.#time.length);
    buffer.byte(Byte.LineFeed);
    this.#outlet.mark(this.#line);
    this.#held.length = this.#time.length = 0;
    this.#isOpen = false;
  }
}
