import { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, byteSet } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import { isTrue } from "../../codec/values.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { RecordNames } from "../../core/batch/record_names.ts";
import { SeriesHasher } from "../../core/batch/series_hasher.ts";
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

/** Series are hashed with no database, since which ones are compared is known only at the end. */
const NO_SCOPE = new Hasher();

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
  readonly #names = new RecordNames();
  readonly #series = new SeriesHasher();
  /** The hash of `#place`. */
  readonly #scope = new Hasher();
  readonly #hasher = new Hasher();
  readonly #unescaped = new ByteWriter();
  #view: DataView = new DataView(new ArrayBuffer(0));
  #context: Context | undefined;
  #place: string | undefined;
  #isPlaceNoted = false;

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
      this.#scope.start(0, 0).text(this.#place ?? "");
      this.#isPlaceNoted = false;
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

  #add(batch: Batch, record: number, timeLow: number, timeHigh: number): void {
    const { partitions, fields, texts } = this.#collection;
    const names = this.#names.pointAt(batch, record);
    const { bytes, tagCount, columnCount } = names;
    const place = this.#place!;
    if (!this.#isPlaceNoted) this.places.add(place);
    this.#isPlaceNoted = true;
    const { low: seriesLow, high: seriesHigh } = this.#series.series(names, NO_SCOPE);
    const table = this.#series.table(names, this.#scope);
    const side = this.#options.isSideB ? Label.SideB : 0;
    texts.note(seriesLow, seriesHigh, bytes, batch.start(record), batch.keyEnd(record));
    const partition = pointHash(seriesLow, timeLow, timeHigh) & PARTITION_COUNT - 1;
    const { words } = partitions;
    for (let column = tagCount; column < columnCount; column++) {
      const at = partitions.add(partition);
      const start = batch.valueStart(record, column);
      const end = batch.valueEnd(record, column);
      const kind = names.kind(column);
      words[at + Word.SeriesLow] = seriesLow;
      words[at + Word.SeriesHigh] = seriesHigh;
      words[at + Word.TimeLow] = timeLow;
      words[at + Word.TimeHigh] = timeHigh;
      words[at + Word.Label] = fields.numberOf(place, table, names, column) << Label.FieldShift | side | kind;
      if (kind === Kind.Float) number.setFloat64(0, parseFloatBytes(bytes, start, end), true);
      else if (kind === Kind.String) this.#hashString(batch, start + 1, end - 1);
      else if (kind === Kind.Boolean) storeInt64(number, 0, 0, isTrue(bytes[start]!) ? 1 : 0);
      else parseInt64Bytes(bytes, start, end - 1, number, 0);
      words[at + Word.ValueLow] = number.getInt32(0, true);
      words[at + Word.ValueHigh] = number.getInt32(4, true);
    }
  }

  /** Hashes a string as it is meant, not as it is spelt. */
  #hashString({ bytes, dialect }: Batch, start: number, end: number): void {
    let at = start;
    while (at < end && bytes[at] !== Byte.Backslash) at++;
    if (at === end && end + OVERREAD <= this.#view.byteLength) {
      return this.#noteString(this.#view, bytes, start, end);
    }
    const escapes = dialect.letterEscapes ? GO_STRING_ESCAPES : STRING_ESCAPES;
    const text = this.#unescaped.reserve(end - start + OVERREAD);
    let length = 0;
    for (at = start; at < end; at++) {
      const isEscape = bytes[at] === Byte.Backslash && escapes[bytes[at + 1]!] === 1;
      text[length++] = isEscape ? CONTROLS[bytes[++at]!] ?? bytes[at]! : bytes[at]!;
    }
    this.#noteString(new DataView(text.buffer), text, 0, length);
  }

  #noteString(view: DataView, bytes: Uint8Array, start: number, end: number): void {
    const { low, high } = this.#hasher.start(0, 0).bytes(view, start, end);
    number.setInt32(0, low, true);
    number.setInt32(4, high, true);
    this.#collection.texts.note(low, high, bytes, start, end);
  }
}
