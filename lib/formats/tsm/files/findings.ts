import type { Severity } from "../../../core/report/finding.ts";
import type { Rule } from "../../../core/rules/catalog.ts";
import type { RandomAccess } from "../../../io/random_access.ts";

/** One of InfluxDB's files, with the name that findings give it. */
export interface OpenFile extends RandomAccess {
  readonly name: string;
}

export interface StorageFinding {
  readonly file: string;
  readonly offset?: number | undefined;
  /** An error unless it is stated. */
  readonly severity?: Severity;
  readonly rule: Rule;
  readonly message: string;
  readonly help?: string | undefined;
}

/** Readers say here what they find, and go on with all that they can still read. */
export type Report = (finding: StorageFinding) => void;

/** Bytes that do not follow their format. The message continues a sentence that starts with what they are. */
export class Malformed extends Error {}

/** The reason that a `Malformed` gives. Anything else is thrown on. */
export function reasonOf(error: unknown): string {
  if (error instanceof Malformed) return error.message;
  throw error;
}

export const RESTORE = "put back a sound copy of the file, if there is one";
