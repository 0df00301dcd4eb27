import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, byteSet } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { isTrue } from "../../codec/values.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { Hasher, OVERREAD } from "../../core/hash/hasher.ts";
import { parseFloatBytes, parseInt64Bytes, storeInt64 } from "../../core/number_parsing.ts";
import { type Findings, timesOver } from "../../core/report/finding.ts";
import { BasicChecks } from "../checks/basic_checks.ts";
import { type Fields, placeOf } from "./fields.ts";
import { PARTITION_COUNT, type Partitions } from "./partitions.ts";
import type { TextLog } from "./text_log.ts";
import { Label, NO_TIME, pointHash, Word } from "./value_record.ts";

/** Where the values of both sources go. */
export interface Collection {
  readonly partitions: Partitions;
  readonly fields: Fields;
  readonly texts: TextLog;
}

export interface CollectorOptions {
  readonly isSideB: boolean;
  /** The name under which a context's points are compared; undefined leaves them out. */
  readonly rename: (context: Context) => Context | undefined;
  readonly start: bigint | undefined;
  readonly end: bigint | undefined;
  /** Set if the other source has given such points a time of its own. */
  readonly skipsUntimed: boolean;
}

const STRING_ESCAPES = byteSet('"\\');
const GO_STRING_ESCAPES = byteSet('"\\nrt');
const CONTROLS: Readonly<Record<number, number>> = { 0x6e: Byte.LineFeed, 0x72: Byte.Return, 0x74: Byte.Tab };

/** Where a number is turned into its two words. */
const number = new DataView(new ArrayBuffer(8));

const wordsOf = (
  time: bigint,
): readonly [low: number, high: number] => [Number(time & 0xffffffffn), Number(time >> 32n)];

/** Takes the records of one source apart into values. */
export class Collector {
  /** The places in which it has met points. */
  readonly places: Set<string> = new Set();
  untimed = 0;
  readonly #collection: Collection;
  readonly #options: CollectorOptions;
  readonly #findings: Findings;
  readonly #checks: BasicChecks;
  readonly #range:
    | readonly [startLow: number, startHigh: number, endLow: number, endHigh: number]
    | undefined;
  /** For a shape: the hash of its measurement, and then each tag's hash or each field's label. */
  readonly #plans = new ShapeCache<Int32Array>();
  readonly #hasher = new Hasher();
  readonly #unescaped = new ByteWriter();
  #view: DataView = new DataView(new ArrayBuffer(0));
  #context: Context | undefined;
  #place: string | undefined;

  constructor(collection: Collection, options: CollectorOptions, findings: Findings) {
    this.#collection = collection;
    const { start, end } = this.#options = options;
    this.#findings = findings;
    this.#checks = new BasicChecks(findings);
    if ((start ?? end) !== undefined) {
      this.#range = [...wordsOf(start ?? -(2n ** 63n)), ...wordsOf(end ?? 2n ** 63n)];
    }
  }

  batch(batch: Batch): void {
    if (batch.context !== this.#context) {
      const renamed = this.#options.rename(this.#context = batch.context);
      this.#place = renamed && placeOf(renamed);
      this.#plans.clear();
    }
    if (this.#place === undefined) return;
    this.#view = new DataView(batch.bytes.buffer, batch.bytes.byteOffset);
    for (let record = 0; record < batch.count; record++) {
      if (this.#checks.refuses(batch, record)) this.#checks.report(batch, record);
      else if (batch.hasTime(record)) {
        storeInt64(number, 0, batch.seconds(record), batch.nanoseconds(record));
        const low = number.getInt32(0, true);
        const high = number.getInt32(4, true);
        if (!this.#range || this.#isInRange(low >>> 0, high)) this.#add(batch, record, low, high);
      } else this.#addUntimed(batch, record);
    }
  }

  #isInRange(low: number, high: number): boolean {
    const range = this.#range!;
    return (high - range[1] || low - range[0]) >= 0 && (high - range[3] || low - range[2]) < 0;
  }

  #addUntimed(batch: Batch, record: number): void {
    const { skipsUntimed } = this.#options;
    this.untimed++;
    this.#findings.tally("uncompared-point", "", 1, () =>
      timesOver({
        ...batch.place(record),
        message: `the point has no timestamp, so ${
          skipsUntimed ? "it cannot be looked for" : "only the last such point of its series is compared"
        }`,
        help: "give it one",
      }));
    if (!skipsUntimed) this.#add(batch, record, 0, NO_TIME);
  }

  #plan(shape: Shape): Int32Array {
    const { measurement, keys, tagCount } = shape;
    const plan = new Int32Array(2 + keys.length * 2);
    const putHash = (name: string, at: number): void => {
      const { low, high } = this.#hasher.start(at === 0 ? 0 : 1, 0).text(name);
      plan.set([low, high], at);
    };
    putHash(measurement, 0);
    keys.forEach((key, column) => {
      if (column < tagCount) return putHash(key, 2 + column * 2);
      const field = this.#collection.fields.numberOf({ place: this.#place!, measurement, key });
      plan[2 + column * 2] = field << Label.FieldShift | (this.#options.isSideB ? Label.SideB : 0) |
        shape.kind(column);
    });
    this.places.add(this.#place!);
    return plan;
  }

  #add(batch: Batch, record: number, timeLow: number, timeHigh: number): void {
    const shape = batch.shape(record);
    const plan = this.#plans.get(shape) ?? this.#plans.set(shape, this.#plan(shape));
    const { partitions, texts } = this.#collection;
    const { bytes } = batch;
    const { tagCount, columnCount } = shape;
    const hasher = this.#hasher;
    // A sum is the same in any order of the tags.
    let tagsLow = 0;
    let tagsHigh = 0;
    for (let column = 0; column < tagCount; column++) {
      hasher.start(plan[2 + column * 2]!, plan[3 + column * 2]!);
      const start = batch.valueStart(record, column);
      this.#hashText(bytes, start, batch.valueEnd(record, column), batch.dialect.tagValue.escapes);
      tagsLow = tagsLow + hasher.low | 0;
      tagsHigh = tagsHigh + hasher.high | 0;
    }
    hasher.start(plan[0]!, plan[1]!).pair(tagsLow, tagsHigh);
    const { low: seriesLow, high: seriesHigh } = hasher.seal(tagCount);
    texts.note(seriesLow, seriesHigh, bytes, batch.start(record), batch.keyEnd(record));
    const partition = pointHash(seriesLow, timeLow, timeHigh) & PARTITION_COUNT - 1;
    const { words } = partitions;
    for (let column = tagCount; column < columnCount; column++) {
      const at = partitions.add(partition);
      const label = plan[2 + column * 2]!;
      const start = batch.valueStart(record, column);
      const end = batch.valueEnd(record, column);
      const kind: Kind = label & Label.KindMask;
      words[at + Word.SeriesLow] = seriesLow;
      words[at + Word.SeriesHigh] = seriesHigh;
      words[at + Word.TimeLow] = timeLow;
      words[at + Word.TimeHigh] = timeHigh;
      words[at + Word.Label] = label;
      if (kind === Kind.Float) number.setFloat64(0, parseFloatBytes(bytes, start, end), true);
      else if (kind === Kind.String) this.#hashString(batch, start + 1, end - 1);
      else if (kind === Kind.Boolean) storeInt64(number, 0, 0, isTrue(bytes[start]!) ? 1 : 0);
      else parseInt64Bytes(bytes, start, end - 1, number, 0);
      words[at + Word.ValueLow] = number.getInt32(0, true);
      words[at + Word.ValueHigh] = number.getInt32(4, true);
    }
  }

  #hashString({ bytes, dialect }: Batch, start: number, end: number): void {
    const { texts } = this.#collection;
    const hasher = this.#hasher.start(2, 0);
    const wasEscaped = this.#hashText(
      bytes,
      start,
      end,
      dialect.letterEscapes ? GO_STRING_ESCAPES : STRING_ESCAPES,
    );
    number.setInt32(0, hasher.low, true);
    number.setInt32(4, hasher.high, true);
    if (wasEscaped) texts.note(hasher.low, hasher.high, this.#unescaped.bytes, 0, this.#unescaped.length);
    else texts.note(hasher.low, hasher.high, bytes, start, end);
  }

  /** Adds a text to the hasher as it is meant, not as it is spelt. Says whether it is now in `#unescaped`. */
  #hashText(bytes: Uint8Array, start: number, end: number, escapes: Uint8Array): boolean {
    let at = start;
    while (at < end && bytes[at] !== Byte.Backslash) at++;
    if (at === end && end + OVERREAD <= this.#view.byteLength) {
      this.#hasher.bytes(this.#view, start, end);
      return false;
    }
    const text = this.#unescaped;
    text.length = 0;
    for (at = start; at < end; at++) {
      const isEscape = bytes[at] === Byte.Backslash && at + 1 < end && escapes[bytes[at + 1]!] === 1;
      text.byte(isEscape ? CONTROLS[bytes[++at]!] ?? bytes[at]! : bytes[at]!);
    }
    this.#hasher.bytes(new DataView(text.reserve(OVERREAD).buffer), 0, text.length);
    return true;
  }
}
