import { readOptions } from "../../codec/options.ts";
import { libraryError } from "../../pipeline/library_options.ts";
import { type DataSource, SOURCE_KEYS, type SourceOptions } from "./options.ts";

/**
 * One thing that is wrong or doubtful. It has the keys of a line of `--report json`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const [first]: Finding[] = (await verify(new Blob(["pump state=idle\n"]))).findings;
 * assert.deepEqual([first?.line, first?.column, first?.rule], [1, 12, "unquoted-string"]);
 * ```
 */
export interface Finding {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** In a workbook. */
  readonly sheet?: string | undefined;
  /** In a binary file. */
  readonly offset?: number | undefined;
  readonly severity: "error" | "warning";
  readonly rule: string;
  readonly message: string;
  readonly help?: string | undefined;
}

/**
 * What `verify` checks, besides how its sources are read.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const options: VerifyOptions = { duplicates: true, strict: true };
 * assert.equal((await verify(new Blob(["m f=1 1709596800000000000\n".repeat(2)]), options)).ok, false);
 * ```
 */
export interface VerifyOptions extends SourceOptions {
  /** Warn of points that overwrite others, in memory that grows with the points. */
  duplicates?: boolean;
  /** Count warnings as failure. */
  strict?: boolean;
  ignoreRules?: string | readonly string[];
  /** Gets every finding as it is made. */
  onFinding?: (finding: Finding) => void;
}

/**
 * What `verify` has found.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const { ok, points, errors }: Verdict = await verify(new Blob(["pump flow=1\npump flow=\n"]));
 * assert.deepEqual([ok, points, errors], [false, 1, 1]);
 * ```
 */
export interface Verdict {
  /** Whether `lpkit verify` would exit with 0. */
  readonly ok: boolean;
  /** Those with no error. */
  readonly points: number;
  readonly errors: number;
  readonly warnings: number;
  /** The first 1,000 errors and the first 1,000 warnings, in their order. */
  readonly findings: Finding[];
}

const KEYS = [...SOURCE_KEYS, "duplicates", "strict", "ignoreRules", "onFinding"] as const;

/**
 * Checks every record of any format that lpkit reads, as `lpkit verify` does. Bad data is a finding: the promise
 * fails only for wrong options, a source that cannot be opened, or the signal.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const { ok, findings } = await verify(new Blob(["pump,flow=a flow=1\n"]), { target: "v3" });
 * assert.deepEqual([ok, findings[0]?.rule], [false, "tag-field-clash"]);
 * ```
 */
export async function verify(
  sources: DataSource | readonly DataSource[],
  options: VerifyOptions = {},
): Promise<Verdict> {
  const { runVerify } = await import("./runs.ts");
  return await runVerify(sources, readOptions("verify", options, KEYS)).catch((error: unknown) => {
    throw libraryError(error, "verify", Error);
  });
}
