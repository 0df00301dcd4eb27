// The stored format of --checkpoint.

import { printable } from "../../codec/quote.ts";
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

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string";
const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isCrc: Test = (value) => isCount(value) && (value as number) < 2 ** 32;
const isTime: Test = (value) => isCount(value) && (value as number) < 9e12;
const optional = (test: Test): Test => (value) => value === undefined || test(value);
const listOf = (test: Test): Test => (value) => Array.isArray(value) && value.every(test);

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function objectOf(tests: Readonly<Record<string, Test>>): Test {
  return (value) => isObject(value) && Object.entries(tests).every(([key, test]) => test(value[key]));
}

const isCheckpoint = objectOf({
  version: (value) => value === VERSION,
  destination: isText,
  inputs: listOf(objectOf({ name: isText, size: optional(isCount), crc32: optional(isCrc) })),
  startedAt: isTime,
  written: isCount,
  rejected: isCount,
  crc32: isCrc,
  stamps: listOf(objectOf({ from: isCount, to: isCount, at: isTime })),
  errors: listOf(objectOf({
    path: isText,
    format: (value) => value === "lp" || value === "csv" || value === "json",
    size: isCount,
    crc32: isCrc,
    heading: isText,
  })),
});

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Throws a `Failure` for any text that is not a whole checkpoint of a known version. */
export function parseCheckpoint(text: string, path = "the file"): Checkpoint {
  const value = parseJson(text);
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
  if (!isCheckpoint(value)) throw usageError(`the checkpoint ${printable(path)} is damaged`, START_AGAIN);
  const { format: _format, version: _version, ...checkpoint } = value;
  return checkpoint as unknown as Checkpoint;
}

export function formatCheckpoint(checkpoint: Checkpoint): string {
  return `${JSON.stringify({ format: KIND, version: VERSION, ...checkpoint }, undefined, 2)}\n`;
}
