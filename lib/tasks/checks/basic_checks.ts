import { Quirk, Row } from "../../codec/grammar.ts";
import type { Batch } from "../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { type Findings, timesOver } from "../../core/report/finding.ts";
import { Names, Trait } from "../../core/simd/layout.ts";
import { duplicateTagWords, findRepeatedKey } from "./name_checks.ts";
import { hasUsualTime, isUsualTime, likelierUnit, recordPrecisionWords, usualDigits } from "./precision.ts";
import { tallyRoundedFloats } from "./rounded_floats.ts";

/** What every command checks beyond the grammar: duplicate tags, timestamps in another unit, rounded floats. */
export class BasicChecks {
  readonly #findings: Findings;
  readonly #repeatedTag = new ShapeCache<number>();
  readonly #floatQuirk: Quirk;
  #batch: Batch | undefined;
  #digits = 0;

  /** `mayCast` says that the command can give a number another type, which keeps its digits. */
  constructor(findings: Findings, mayCast = false) {
    this.#findings = findings;
    this.#floatQuirk = mayCast ? Quirk.None : Quirk.LongFloat;
  }

  /** The first record from `from` on that {@link refuses} has anything to say about, or the batch's count. */
  skipOrdinary(batch: Batch, from: number): number {
    const { rows, names, bytes, count } = batch;
    const digits = this.#digitsOf(batch);
    const floatQuirk = this.#floatQuirk;
    let record = from;
    for (let row = from * Row.Width; record < count; record++, row += Row.Width) {
      if (
        names[rows[row + Row.Names]! + Names.Traits]! & Trait.RepeatedTag ||
        rows[row + Row.Quirks]! & floatQuirk
      ) break;
      if (!isUsualTime(bytes, rows[row + Row.Time]!, rows[row + Row.End]!, digits)) break;
    }
    return record;
  }

  /** Whether the record is refused. Call {@link report} next, once the records before it are dealt with. */
  refuses(batch: Batch, record: number): boolean {
    const repeated = batch.traits(record) & Trait.RepeatedTag
      ? this.#findRepeatedTag(batch.shape(record))
      : -1;
    if (repeated < 0 && !hasUsualTime(batch, record, this.#digitsOf(batch))) this.#checkUnit(batch, record);
    if (batch.quirks(record) & this.#floatQuirk) tallyRoundedFloats(batch, record, this.#findings);
    return repeated >= 0;
  }

  report(batch: Batch, record: number): void {
    const shape = batch.shape(record);
    const column = this.#repeatedTag.get(shape)!;
    this.#findings.reject("duplicate-tag", () => {
      const [message, help] = duplicateTagWords(shape.keys[column]!);
      return { ...batch.place(record, batch.keyStart(record, column)), message, help };
    }, () => batch.source(record));
  }

  #digitsOf(batch: Batch): number {
    if (batch !== this.#batch) this.#digits = usualDigits((this.#batch = batch).precision);
    return this.#digits;
  }

  #findRepeatedTag(shape: Shape): number {
    return this.#repeatedTag.get(shape) ??
      this.#repeatedTag.set(shape, findRepeatedKey(shape, 0, shape.tagCount));
  }

  #checkUnit(batch: Batch, record: number): void {
    const unit = likelierUnit(batch, record);
    if (!unit) return;
    this.#findings.tally("wrong-precision", unit, 1, () => {
      const [message, help] = recordPrecisionWords(batch, record, unit);
      return timesOver({ ...batch.place(record, batch.timeStart(record)), message, help });
    });
  }
}
