import { groupDigits } from "../../codec/quote.ts";
import type { Rule } from "../rules/catalog.ts";

export type Severity = "error" | "warning";

/** A source line, in two parts around the place that a caret points at. */
export interface Excerpt {
  readonly before: string;
  readonly after: string;
}

export interface Place {
  /** From 1. */
  readonly line: number;
  /** From 1, in bytes. */
  readonly column: number;
  readonly excerpt?: Excerpt | undefined;
  /** In a workbook, where `line` is the row and `column` counts cells. */
  readonly sheet?: string | undefined;
  /** In a binary file, from 0. */
  readonly offset?: number | undefined;
}

export interface Detail extends Place {
  readonly message: string;
  readonly help?: string | undefined;
}

export interface Finding extends Detail {
  readonly file: string;
  readonly severity: Severity;
  readonly rule: Rule;
}

/** A name in the table of formats. */
export type Format = string;

/** A record as it stood in the input, with what it needs above it to be read again. */
export interface SourceRecord {
  readonly format: Format;
  /** Whole lines: an export's CONTEXT lines, or a table's annotations and header. Often empty. */
  readonly heading: string;
  /** The record, without its line end. Valid only until the next record is read. */
  readonly bytes: Uint8Array;
}

/**
 * Where readers and checks say what they find. Details are passed as functions, which are called at once
 * or never: of a million findings, a text report prints a few and counts the rest.
 */
export interface Findings {
  warn(rule: Rule, describe: () => Detail): void;
  /** Refuses a record. This throws {@link Stopped} unless the run goes on past bad records. */
  reject(rule: Rule, describe: () => Detail, record: () => SourceRecord): void;
  /** An error outside any record or, if `isFurther`, one more in the record that has just been refused. */
  error(rule: Rule, describe: () => Detail, isFurther?: boolean): void;
  /**
   * Counts occurrences that make one warning at the end of the input. `describe` is called for the first,
   * and returns the function that words the total.
   */
  tally(rule: Rule, subject: string, count: number, describe: () => (total: number) => Detail): void;
}

/** A fault after which the rest of an input cannot be read. */
export class InputError extends Error {
  readonly rule: Rule;
  readonly detail: Detail;

  constructor(rule: Rule, detail: Detail) {
    super(detail.message);
    this.rule = rule;
    this.detail = detail;
  }
}

/** Ends a run because of bad data that has already been reported. */
export class Stopped extends Error {}

/** Words a tally as its first occurrence, and how many more there are. */
export function timesOver(first: Detail): (total: number) => Detail {
  return (total) =>
    total === 1 ? first : { ...first, message: `${first.message} (and ${groupDigits(total - 1)} more)` };
}
