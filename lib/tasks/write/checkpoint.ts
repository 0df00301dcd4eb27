// The stored format of --checkpoint.

import { printable } from "../../codec/quote.ts";
import {
  arrayOf,
  type Check,
  isObject,
  misfitOf,
  must,
  objectOf,
  oneOf,
  optional,
  parseJson,
  text,
} from "../../core/json_checks.ts";
import { usageError } from "../../core/report/failure.ts";
import type { ErrorsMark } from "../../pipeline/errors_file.ts";

const KIND = "lpkit checkpoint";
const VERSION = 1;

export const START_AGAIN = "delete the checkpoint to write everything from the start";

export interface InputMark {
  readonly name: string;
  /** The length and CRC-32 of an input that can be read twice. A pipe has neither. */
  readonly size?: number | undefined;
  readonly crc32?: number | undefined;
}

/** A record from `from` up to `to` that has no time is given `at`, and a nanosecond more for each before it. */
export interface StampRange {
  readonly from: number;
  readonly to: number;
  /** In milliseconds since 1970. */
  readonly at: number;
}

export interface Checkpoint {
  /** The host and the names that were given. It never holds a credential. */
  readonly destination: string;
  readonly inputs: readonly InputMark[];
  /** In milliseconds since 1970. A `--retention` is counted back from it, so that each run refuses the same. */
  readonly startedAt: number;
  /** The first `written + rejected` records of the inputs are done. */
  readonly written: number;
  readonly rejected: number;
  /** The CRC-32 of those records as they were sent, which shows a change in a pipe or in a flag. */
  readonly crc32: number;
  /** The times of later records, which the server may have stored already. */
  readonly stamps: readonly StampRange[];
  readonly errors: readonly ErrorsMark[];
}

const countBelow = (limit: number): Check =>
  must((value) => Number.isSafeInteger(value) && Number(value) >= 0 && Number(value) < limit, "a count");

/** In milliseconds: a later time does not fit 64 bits of nanoseconds. */
const LAST_TIME = 9e12;

const count = countBelow(Infinity);
const crc32 = countBelow(2 ** 32);
const time = countBelow(LAST_TIME);
const record = (checks: Record<string, Check>): Check => objectOf(checks, "allowed");

const checkCheckpoint = record({
  version: must((value) => value === VERSION, `the number ${VERSION}`),
  destination: text,
  inputs: arrayOf(record({ name: text, size: optional(count), crc32: optional(crc32) })),
  startedAt: time,
  written: count,
  rejected: count,
  crc32,
  stamps: arrayOf(record({ from: count, to: count, at: time })),
  errors: arrayOf(
    record({ path: text, format: oneOf(["lp", "csv", "json"]), size: count, crc32, heading: text }),
  ),
});

/** Throws a `Failure` for any text that is not a whole checkpoint of a known version. */
export function parseCheckpoint(source: string, path = "the file"): Checkpoint {
  const value = parseJson(source);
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
  if (misfitOf(checkCheckpoint, value)) {
    throw usageError(`the checkpoint ${printable(path)} is damaged`, START_AGAIN);
  }
  const { format: _format, version: _version, ...checkpoint } = value;
  return checkpoint as unknown as Checkpoint;
}

export function formatCheckpoint(checkpoint: Checkpoint): string {
  return `${JSON.stringify({ format: KIND, version: VERSION, ...checkpoint }, undefined, 2)}\n`;
}
