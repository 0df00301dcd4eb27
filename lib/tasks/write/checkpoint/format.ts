// The stored format of --checkpoint: one JSON object, with a mark for each input.
//
// A checkpoint of many inputs would cost too much to write anew after each batch. So changes can follow the
// object, one on each line. A last line that is not whole was cut by a crash, and does not count.

import { printable } from "../../../codec/quote.ts";
import {
  arrayOf,
  type Check,
  isObject,
  misfitOf,
  must,
  objectOf,
  optional,
  parseJson,
  text,
} from "../../../core/json_checks.ts";
import { usageError } from "../../../core/report/failure.ts";
import type { ErrorsMark } from "../../../pipeline/errors_file.ts";

const KIND = "lpkit checkpoint";
const VERSION = 2;

export const START_AGAIN = "delete the checkpoint to write everything from the start";

/** A record from `from` up to `to` that has no time is given `at`, and a nanosecond more for each before it. */
export interface StampRange {
  readonly from: number;
  readonly to: number;
  /** In milliseconds since 1970. */
  readonly at: number;
}

/** The bytes of a file that have been read. */
export interface ContentMark {
  readonly size: number;
  readonly crc32: number;
  /** Of the first few of them, by which the file is found under another name. */
  readonly headCrc32: number;
}

/** How far one input has been dealt with. */
export interface InputMark {
  /** For a file or a folder, its absolute path. */
  readonly name: string;
  /** What it was first called. A table keeps the measurement that came from it, also once it is renamed. */
  readonly fileName: string;
  /** Of a file: what the file system knows it by. */
  readonly identity?: string | undefined;
  readonly content?: ContentMark | undefined;
  /** In place of `content`, for a folder or an archive that is read as one. */
  readonly fingerprint?: string | undefined;
  /** The CRC-32 of the options by which it was read. */
  readonly reading: number;
  /** Its first `records` are done, and the last of them is on `line`. */
  readonly records: number;
  readonly line: number;
  /** The CRC-32 of those records as they were sent, which shows a change in a pipe or in a flag. */
  readonly crc32: number;
  /** Whether those are all of its records, and the next input can be read without it. */
  readonly isWhole: boolean;
  /** The times of later records, which the server may have stored already. */
  readonly stamps: readonly StampRange[];
}

/** What covers all the runs together. */
export interface Totals {
  readonly written: number;
  readonly rejected: number;
  readonly errors: readonly ErrorsMark[];
  /** Whether the last run came to the end of its inputs. */
  readonly isFinished?: boolean;
}

interface Common extends Totals {
  /** The host and the names that were given. It never holds a credential. */
  readonly destination: string;
  /** In milliseconds since 1970. A `--retention` is counted back from it, so that each run refuses the same. */
  readonly startedAt: number;
}

export interface Checkpoint extends Common {
  readonly version: 2;
  readonly inputs: readonly InputMark[];
}

/** Version 1 takes all inputs as one run of records, of which the first `written + rejected` are done. */
export interface CheckpointV1 extends Common {
  readonly version: 1;
  readonly inputs: readonly { readonly name: string; readonly size?: number; readonly crc32?: number }[];
  readonly crc32: number;
  readonly stamps: readonly StampRange[];
}

/** The marks that have changed, each with its place among the inputs. */
export interface Change extends Totals {
  readonly inputs: readonly { readonly place: number; readonly mark: InputMark }[];
}

const countBelow = (limit: number): Check =>
  must((value) => Number.isSafeInteger(value) && Number(value) >= 0 && Number(value) < limit, "a count");

/** In milliseconds: a later time does not fit 64 bits of nanoseconds. */
const LAST_TIME = 9e12;

const count = countBelow(Infinity);
const crc32 = countBelow(2 ** 32);
const time = countBelow(LAST_TIME);
const flag = must((value) => typeof value === "boolean", "true or false");
const record = (checks: Record<string, Check>): Check => objectOf(checks, "allowed");
const stamps = arrayOf(record({ from: must(Number.isSafeInteger, "a whole number"), to: count, at: time }));

const mark = record({
  name: text,
  fileName: text,
  identity: optional(text),
  content: optional(record({ size: count, crc32, headCrc32: crc32 })),
  fingerprint: optional(text),
  reading: crc32,
  records: count,
  line: count,
  crc32,
  isWhole: flag,
  stamps,
});

const TOTALS = {
  written: count,
  rejected: count,
  errors: arrayOf(record({ path: text, format: text, size: count, crc32, heading: text })),
  isFinished: optional(flag),
};

const COMMON = { ...TOTALS, destination: text, startedAt: time };
const inputOfV1 = record({ name: text, size: optional(count), crc32: optional(crc32) });

const CHECKS = new Map<unknown, Check>([
  [1, record({ ...COMMON, inputs: arrayOf(inputOfV1), crc32, stamps })],
  [2, record({ ...COMMON, inputs: arrayOf(mark) })],
]);

const checkChange = record({ ...TOTALS, inputs: arrayOf(record({ place: count, mark })) });

/** Undefined if a line is damaged. */
function withChanges(checkpoint: Checkpoint, lines: readonly string[]): Checkpoint | undefined {
  const inputs = [...checkpoint.inputs];
  for (const line of lines) {
    const change = parseJson(line) as Change;
    if (misfitOf(checkChange, change)) return undefined;
    for (const { place, mark } of change.inputs) {
      if (place > inputs.length) return undefined;
      inputs[place] = mark;
    }
    const { written, rejected, errors, isFinished = false } = change;
    checkpoint = { ...checkpoint, written, rejected, errors, isFinished, inputs };
  }
  return checkpoint;
}

/** Throws a `Failure` for any text that is not a whole checkpoint of a known version. */
export function parseCheckpoint(source: string, path = "the file"): Checkpoint | CheckpointV1 {
  const end = source.indexOf("\n}\n");
  const value = parseJson(end < 0 ? source : source.slice(0, end + 2));
  if (!isObject(value) || value.format !== KIND) {
    throw usageError(
      `${printable(path)} is not an lpkit checkpoint, or is damaged`,
      "give --checkpoint a file that does not exist yet",
    );
  }
  if (typeof value.version === "number" && value.version > VERSION) {
    throw usageError(
      `the checkpoint ${printable(path)} has version ${value.version}, which needs a newer lpkit`,
    );
  }
  const { format: _format, ...rest } = value;
  const check = CHECKS.get(value.version);
  const saved = check && !misfitOf(check, value) ? rest as unknown as Checkpoint | CheckpointV1 : undefined;
  const lines = end < 0 ? [] : source.slice(end + 3).split("\n").slice(0, -1).filter((line) => line !== "");
  const checkpoint = saved?.version === VERSION ? withChanges(saved, lines) : saved;
  if (!checkpoint) throw usageError(`the checkpoint ${printable(path)} is damaged`, START_AGAIN);
  return checkpoint;
}

export function formatCheckpoint(checkpoint: Checkpoint | CheckpointV1): string {
  return `${JSON.stringify({ format: KIND, ...checkpoint }, undefined, 2)}\n`;
}

export function formatChange(change: Change): string {
  return `${JSON.stringify(change)}\n`;
}
