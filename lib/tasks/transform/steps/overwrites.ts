import { list, quote } from "../../../codec/quote.ts";
import { contextKey } from "../../../core/batch/context.ts";
import { Hasher } from "../../../core/hash/hasher.ts";
import { type DetectorLimits, FieldNumbers, OverwriteDetector } from "../../../core/overwrites.ts";
import type { Words } from "../../checks/policy.ts";
import { seriesHasher } from "../series_hash.ts";
import type { Edit } from "../step.ts";
import { TimeRanges } from "../time_ranges.ts";

/** 45 MB, which hold at least a million values. */
const LIMITS: DetectorLimits = { first: 1 << 20, recent: 1 << 19 };

/** How many measurements and fields are numbered: 13 MB of them. */
const MAX_NUMBERED = 1 << 19;

/** Points with no time get one time from the server, so they collide with each other and with no real time. */
const NO_TIME = 2 ** 40;

/**
 * Warns of values that a server would store over each other. `causes` are the flags that can bring that about.
 * Once the detector has had to forget, a value is known to be new only if its time widens its field's range.
 */
export function watchOverwrites(causes: readonly string[], limits: DetectorLimits = LIMITS): Edit {
  const [detector, ranges, numbers] = [new OverwriteDetector(limits), new TimeRanges(), new FieldNumbers()];
  const hasher = new Hasher();
  const after = `after ${list(causes)}`;
  const unsure = (): Words => [
    `${after}, this point may overwrite an earlier one: the input is too large and too far out of order to tell`,
    "lpkit verify --duplicates on the output tells for certain",
  ];
  const certain = (key: string) => (): Words => [
    `${after}, field ${quote(key)} has the series and time of an earlier value, which it will overwrite`,
    "both are in the output; to combine them use a plugin, and to fail the run pass --strict",
  ];
  return (draft) => {
    const hashOf = seriesHasher(draft, `${contextKey(draft.context)}\n`);
    const hasTime = draft.hasTime();
    const keys = draft.fields.map(({ key }) => key);
    const numbered = keys.map((key) => numbers.ofNames(draft.measurement, key, MAX_NUMBERED));
    const bitsByWord = new Map<number, number>();
    for (const number of numbered) {
      bitsByWord.set(number >> 5, (bitsByWord.get(number >> 5) ?? 0) | 1 << number);
    }
    const [words, bits] = [[...bitsByWord.keys()], [...bitsByWord.values()]];
    draft.each((cursor) => {
      const { low, high } = hashOf(cursor);
      const seconds = hasTime ? cursor.seconds : NO_TIME;
      const nanoseconds = hasTime ? cursor.nanoseconds : 0;
      let isOutside = true;
      for (let i = 0; i < numbered.length; i++) {
        hasher.start(low, high).seal(numbered[i]!);
        if (!ranges.widen(hasher.low, hasher.high, seconds + nanoseconds / 1e9)) isOutside = false;
      }
      hasher.start(low, high).time(seconds, nanoseconds);
      let first = -1;
      for (let i = 0; i < words.length; i++) {
        const overwritten = detector.add(hasher.low, hasher.high, words[i]!, bits[i]!, 0);
        if (overwritten !== 0 && first < 0) first = indexOfField(numbered, words[i]!, overwritten);
      }
      if (first >= 0) cursor.tally("merged-points", "", certain(keys[first]!));
      else if (!isOutside && !detector.isComplete) cursor.tally("merged-points", "perhaps", unsure);
    });
  };
}

function indexOfField(numbers: readonly number[], word: number, bits: number): number {
  let index = 0;
  while (numbers[index]! >> 5 !== word || (bits & 1 << numbers[index]!) === 0) index++;
  return index;
}
