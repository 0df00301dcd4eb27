import { compareUtf8 } from "../../codec/bytes.ts";
import { Kind } from "../../codec/grammar.ts";
import type { FieldValue } from "../../codec/values.ts";
import type { FieldName } from "./fields.ts";
import { Count, type Matcher, Pair } from "./matcher.ts";
import { hashKey, type TextLog } from "./text_log.ts";
import { ABSENT, joinWords, NO_TIME, Word } from "./value_record.ts";

/** Each counts values: one field of one series at one time. */
export interface Counts {
  same: number;
  changed: number;
  onlyA: number;
  onlyB: number;
}

export interface MeasurementCounts extends Counts, Omit<FieldName, "key"> {}

export interface Difference extends FieldName {
  /** The measurement and tags, as one of the sources spells them. */
  readonly series: string;
  readonly time: bigint | undefined;
  readonly a: FieldValue | undefined;
  readonly b: FieldValue | undefined;
}

export function addCounts(sum: Counts, { same, changed, onlyA, onlyB }: Counts): Counts {
  return Object.assign(sum, {
    same: sum.same + same,
    changed: sum.changed + changed,
    onlyA: sum.onlyA + onlyA,
    onlyB: sum.onlyB + onlyB,
  });
}

export function countsByMeasurement({ counts }: Matcher, names: readonly FieldName[]): MeasurementCounts[] {
  const rows = new Map<string, MeasurementCounts>();
  names.forEach(({ place, measurement }, field) => {
    const [same = 0, changed = 0, onlyA = 0, onlyB = 0] = counts.subarray(field * Count.Width);
    if (same + changed + onlyA + onlyB === 0) return;
    const row = { place, measurement, same, changed, onlyA, onlyB };
    const earlier = rows.get(`${place}\n${measurement}`);
    if (earlier) addCounts(earlier, row);
    else rows.set(`${place}\n${measurement}`, row);
  });
  return [...rows.values()].sort((a, b) =>
    compareUtf8(a.place, b.place) || compareUtf8(a.measurement, b.measurement)
  );
}

function valueAt(pair: Int32Array, side: Pair, texts: ReadonlyMap<string, string>): FieldValue | undefined {
  const [kind = ABSENT, low = 0, high = 0] = pair.subarray(side);
  if (kind === ABSENT) return undefined;
  if (kind === Kind.Float) {
    return { type: "float", value: new Float64Array(Int32Array.of(low, high).buffer)[0]! };
  }
  if (kind === Kind.Boolean) return { type: "boolean", value: low === 1 };
  if (kind === Kind.String) return { type: "string", value: texts.get(hashKey(low, high))! };
  const value = joinWords(low, high);
  return kind === Kind.Integer
    ? { type: "integer", value }
    : { type: "unsigned", value: BigInt.asUintN(64, value) };
}

export function differencesOf({ shown }: Matcher, names: readonly FieldName[], log: TextLog): Difference[] {
  const texts = log.find(
    shown.flatMap((pair) =>
      [Word.SeriesLow, Pair.LowA, Pair.LowB].map((at) => [pair[at]!, pair[at + 1]!] as const)
    ),
  );
  return shown.map((pair) => {
    const [seriesLow = 0, seriesHigh = 0, timeLow = 0, timeHigh = 0] = pair;
    return {
      ...names[pair[Pair.Field]!]!,
      series: texts.get(hashKey(seriesLow, seriesHigh))!,
      time: timeLow === 0 && timeHigh === NO_TIME ? undefined : joinWords(timeLow, timeHigh),
      a: valueAt(pair, Pair.KindA, texts),
      b: valueAt(pair, Pair.KindB, texts),
    };
  });
}
