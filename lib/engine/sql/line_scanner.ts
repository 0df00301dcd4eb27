import { Byte } from "../../codec/bytes.ts";
import { diagnose } from "../../codec/diagnose.ts";
import { type DialectName, DIALECTS } from "../../codec/dialect.ts";
import { Scan } from "../../codec/scanner.ts";
import type { ReadPrecision } from "../../codec/time.ts";
import type { Batch, Origin } from "../../core/batch/batch.ts";
import { Batcher } from "../../core/batch/batcher.ts";
import type { Findings } from "../../core/report/finding.ts";

/** Fewer bytes are done before the SIMD code would be compiled. */
const SIMD_FROM = 1 << 14;

/** For lines that have been checked, or whose faults are of no interest. */
export const NO_FINDINGS: Findings = {
  warn(): void {},
  reject(): void {},
  error(): void {},
  tally(): void {},
};

const SCANNERS = new Map<string, LineScanner>();

/** Scans whole lines that are in memory. The callbacks of one scan must not start another. */
export class LineScanner {
  readonly #batcher: Batcher;
  #use: (batch: Batch) => void = () => {};
  #findings = NO_FINDINGS;

  private constructor(dialect: DialectName, precision: ReadPrecision) {
    const origin: Origin = {
      isVerbatim: true,
      line: (_, lines) => lines + 1,
      place: (start, lines, at) => ({ line: lines + 1, column: at - start + 1 }),
      source: (start, end) => ({
        format: "lp",
        heading: "",
        bytes: this.#batcher.batch.bytes.subarray(start, end),
      }),
    };
    this.#batcher = new Batcher(
      { dialect: DIALECTS[dialect], precision, maxLength: Infinity },
      SIMD_FROM,
      origin,
      {
        batch: (batch) => this.#use(batch),
        other: (found, from, lines) => {
          if (found !== Scan.Fault) return;
          const { scanner, end } = this.#batcher;
          const { rule, words } = diagnose(scanner);
          const [message, help] = words();
          const lineEnd = scanner.bytes.subarray(0, end).indexOf(Byte.LineFeed, from);
          const detail = { line: lines + 1, column: 1, message, help };
          this.#findings.reject(rule, () => detail, () => origin.source(from, lineEnd < 0 ? end : lineEnd));
        },
      },
    );
  }

  /** Each has a megabyte or two of its own, and has learnt its shapes, so they are shared. */
  static for(dialect: DialectName, precision: ReadPrecision = "ns"): LineScanner {
    const key = `${dialect} ${precision}`;
    if (!SCANNERS.has(key)) SCANNERS.set(key, new LineScanner(dialect, precision));
    return SCANNERS.get(key)!;
  }

  scan(lines: Uint8Array, findings: Findings, use: (batch: Batch) => void): void {
    this.#use = use;
    this.#findings = findings;
    this.#batcher.run(lines, true);
  }
}
