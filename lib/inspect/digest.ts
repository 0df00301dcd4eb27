import { Row } from "../codec/grammar.ts";
import type { Batch, Context } from "../input/batch.ts";
import type { Shape } from "../input/shape.ts";
import type { Task } from "../input/task.ts";
import type { Findings } from "../report/finding.ts";
import { BasicChecks } from "../verify/basic_checks.ts";
import { findRepeatedKey } from "../verify/name_checks.ts";
import { hasUsualTime, usualDigits } from "../verify/precision.ts";
import type { Hints } from "./hints.ts";
import { seedsOf, SeriesList } from "./series.ts";
import { signatureOf } from "./signature.ts";
import { emptySpan, includeTime, type Span } from "./span.ts";

/** The records of one shape in a block. */
export interface Group {
  readonly signature: string;
  /** Where the first of them stands. */
  readonly line: number;
  readonly span: Span;
}

/** What is left of a block's records, which all have one context. It refers to no earlier block. */
export interface Digest {
  /** In the order of their first records. */
  readonly groups: readonly Group[];
  /** The entries of a {@link SeriesList}. Their lines count from that of the first group. */
  readonly series: Int32Array;
  /** A second and a number of points, for each run of points within one bucket of the timeline. */
  readonly runs: readonly number[];
}

interface KnownShape {
  readonly signature: string;
  readonly seeds: readonly number[];
  readonly repeatsTag: boolean;
  /** The index of its group, which holds only in the digest with this number. */
  group: number;
  digest: number;
}

const NANOSECOND_DIGITS = usualDigits("ns");

/** The number that four digits spell. */
function fourDigits(view: DataView, at: number): number {
  const digits = view.getInt32(at, true) & 0x0f0f0f0f;
  const pairs = Math.imul(digits, 10) + (digits >>> 8) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >>> 16);
}

/** Compares two keys of one length, which is 4 or more. */
function areSame(view: DataView, first: number, second: number, length: number): boolean {
  for (let at = length - 4; at > 0; at -= 4) {
    if (view.getInt32(first + at, true) !== view.getInt32(second + at, true)) return false;
  }
  return view.getInt32(first, true) === view.getInt32(second, true);
}

/** Boils records down to a {@link Digest}: the part of inspect's work that any thread can do. */
export class Digester implements Task<Digest> {
  readonly #hints: Hints;
  readonly #checks: BasicChecks;
  readonly #series: SeriesList;
  #view: DataView = new DataView(new ArrayBuffer(0));
  #shapes: readonly Shape[] = [];
  #known: (KnownShape | undefined)[] = [];
  #digest = 0;
  #groups: Group[] = [];
  #runs: number[] = [];

  constructor(hints: Hints, home: Context, findings: Findings) {
    this.#hints = hints;
    this.#checks = new BasicChecks(findings);
    this.#series = new SeriesList(hints, home);
  }

  start(): void {
    this.#digest++;
    this.#groups = [];
    this.#runs = [];
    this.#series.take();
  }

  /** The digest's series hold until the next batch. */
  take(): Digest {
    const digest = { groups: this.#groups, series: this.#series.take(), runs: this.#runs };
    this.start();
    return digest;
  }

  finish(): Digest {
    const digest = this.take();
    // Posting a view would copy all the memory behind it.
    return { ...digest, series: digest.series.slice() };
  }

  batch(batch: Batch): void {
    this.#prepare(batch);
    const { rows, bytes, count } = batch;
    const [view, series, groups, runs] = [this.#view, this.#series, this.#groups, this.#runs];
    const digits = usualDigits(batch.precision);
    const width = this.#hints.bucketSeconds;
    let bucket = Infinity;
    let inBucket = 0;
    let lastKnown: KnownShape | undefined;
    let lastKey = 0;
    let lastKeyLength = 0;
    for (let record = 0, row = 0; record < count; record++, row += Row.Width) {
      const known = this.#known[rows[row + Row.Shape]!] ?? this.#learn(rows[row + Row.Shape]!);
      const isUsual = hasUsualTime(batch, record, digits);
      if ((known.repeatsTag || !isUsual) && this.#checks.refuses(batch, record)) {
        this.#checks.report(batch, record);
        continue;
      }
      if (known.digest !== this.#digest) this.#openGroup(known, batch.line(record));
      const { span } = groups[known.group]!;
      const start = rows[row + Row.Start]!;
      const time = rows[row + Row.Time]!;
      const end = rows[row + Row.End]!;
      span.points++;
      span.bytes += end - start + 1;

      const keyLength = rows[row + Row.KeyEnd]! - start;
      const repeatsKey = known === lastKnown && keyLength === lastKeyLength && keyLength >= 4 &&
        areSame(view, lastKey, start, keyLength);
      if (!repeatsKey && !series.isCounted(view, start, start + keyLength, known.seeds)) {
        series.add(batch, view, record, known.seeds, known.group, batch.line(record) - groups[0]!.line);
      }
      lastKnown = known;
      lastKey = start;
      lastKeyLength = keyLength;

      if (time === end) {
        span.untimed++;
        continue;
      }
      let second: number;
      if (isUsual && digits === NANOSECOND_DIGITS) {
        second = (fourDigits(view, time) * 1e4 + fourDigits(view, time + 4)) * 100 +
          (bytes[time + 8]! & 15) * 10 + (bytes[time + 9]! & 15);
        const fraction = (bytes[time + 10]! & 15) * 1e8 + fourDigits(view, time + 11) * 1e4 +
          fourDigits(view, time + 15);
        includeTime(span, second, fraction);
      } else includeTime(span, second = batch.seconds(record), batch.nanoseconds(record));
      if (second < bucket || second >= bucket + width) {
        if (inBucket > 0) runs.push(bucket, inBucket);
        bucket = Math.floor(second / width) * width;
        inBucket = 0;
      }
      inBucket++;
    }
    if (inBucket > 0) runs.push(bucket, inBucket);
  }

  #prepare({ bytes, shapes, context }: Batch): void {
    if (bytes.buffer !== this.#view.buffer) this.#view = new DataView(bytes.buffer, bytes.byteOffset);
    if (shapes !== this.#shapes) this.#known = [];
    this.#shapes = shapes;
    this.#series.enter(context);
  }

  #learn(index: number): KnownShape {
    const shape = this.#shapes[index]!;
    const signature = signatureOf(shape);
    return this.#known[index] = {
      signature,
      seeds: seedsOf(shape, signature),
      repeatsTag: findRepeatedKey(shape, 0, shape.tagCount) >= 0,
      group: 0,
      digest: -1,
    };
  }

  #openGroup(known: KnownShape, line: number): void {
    known.digest = this.#digest;
    known.group = this.#groups.push({ signature: known.signature, line, span: emptySpan() }) - 1;
  }
}
