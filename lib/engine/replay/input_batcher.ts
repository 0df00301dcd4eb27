import { NANOSECONDS_IN } from "../../codec/time.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { BasicChecks } from "../../tasks/checks/basic_checks.ts";
import type { Catalog } from "../sql/catalog.ts";
import { OneDatabase } from "../sql/one_database.ts";
import { WriteBatch } from "./write_batch.ts";

export interface BatchTaker {
  readonly maxPoints: number;
  /** Gets the database that the input names, and gives the trigger's with its columns. */
  enter(database: string | undefined): { readonly name: string; readonly catalog: Catalog };
  isForTrigger(measurement: string): boolean;
  /** It may return while the plugin is still at work, so that the next batch is made meanwhile. */
  take(batch: WriteBatch): Promise<void>;
  /** Waits for that work. */
  finish(): Promise<void>;
}

/** Checks the input as InfluxDB 3 would, and cuts it into writes. */
export class InputBatcher implements Consumer {
  readonly #taker: BatchTaker;
  readonly #reporter: Reporter;
  readonly #checks: BasicChecks;
  readonly #database = new OneDatabase();
  readonly #full: WriteBatch[] = [];
  #open: WriteBatch | undefined;
  #firstSecond = Infinity;
  #firstNanosecond = 0;
  #lastSecond = -Infinity;
  #lastNanosecond = 0;

  constructor(taker: BatchTaker, reporter: Reporter) {
    this.#taker = taker;
    this.#reporter = reporter;
    this.#checks = new BasicChecks(reporter);
  }

  /** The first and the last time of the points, if any has one. */
  get span(): readonly [bigint, bigint] | undefined {
    if (this.#firstSecond === Infinity) return undefined;
    const time = (second: number, nanosecond: number): bigint =>
      BigInt(second) * NANOSECONDS_IN.s + BigInt(nanosecond);
    return [time(this.#firstSecond, this.#firstNanosecond), time(this.#lastSecond, this.#lastNanosecond)];
  }

  batch(batch: Batch): void {
    const taker = this.#taker;
    this.#database.check(batch.context);
    const { name, catalog } = taker.enter(batch.context.database);
    if (this.#open && !this.#open.fits(batch)) this.#close();
    for (let record = 0; record < batch.count; record++) {
      // Only for its warning of times in another unit: the catalog refuses a duplicate tag itself.
      this.#checks.refuses(batch, record);
      if (!catalog.admits(batch, record, this.#reporter)) continue;
      const open = this.#open ??= new WriteBatch(name, batch, record);
      open.add(batch, record, taker.isForTrigger(batch.shape(record).measurement));
      if (batch.hasTime(record)) this.#widenSpan(batch.seconds(record), batch.nanoseconds(record));
      if (!open.isFull(taker.maxPoints)) continue;
      open.leave(batch, record);
      this.#close();
    }
    this.#open?.leave(batch, batch.count - 1);
  }

  async flush(idle: boolean): Promise<void> {
    if (idle) this.#close();
    for (const batch of this.#full.splice(0)) await this.#taker.take(batch);
    if (idle) await this.#taker.finish();
  }

  #close(): void {
    if (this.#open) this.#full.push(this.#open);
    this.#open = undefined;
  }

  #widenSpan(second: number, nanosecond: number): void {
    if (second < this.#firstSecond || (second === this.#firstSecond && nanosecond < this.#firstNanosecond)) {
      this.#firstSecond = second;
      this.#firstNanosecond = nanosecond;
    }
    if (second > this.#lastSecond || (second === this.#lastSecond && nanosecond > this.#lastNanosecond)) {
      this.#lastSecond = second;
      this.#lastNanosecond = nanosecond;
    }
  }
}
