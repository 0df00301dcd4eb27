import type { Batch } from "../../core/batch/batch.ts";
import { type Finding, type SourceRecord, Stopped } from "../../core/report/finding.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/pipeline.ts";
import type { Checker } from "../checks/checker.ts";
import type { Bookmark } from "./bookmark.ts";
import type { Dispatcher } from "./dispatcher.ts";
import { Packer, type PackerOptions } from "./packer.ts";
import type { Parcel } from "./parcel.ts";
import type { Router } from "./router.ts";

export interface WriterOptions extends Omit<PackerOptions, "onParcel" | "resumesAt"> {
  readonly checker: Checker;
  readonly router: Router;
  readonly dispatcher: Dispatcher;
  readonly bookmark: Bookmark | undefined;
  /** Whether the run goes on past a refused record. */
  readonly skips: boolean;
  /** How long a record waits for its parcel to fill, when a pipe is slow. */
  readonly patienceMs: number;
}

/** Takes the records that the pipeline reads, and passes the good ones on to be sent. */
export class Writer implements Consumer {
  /** How many of the records so far came from inputs that were checked whole first. */
  fromFiles = 0;
  readonly #options: WriterOptions;
  readonly #packer: Packer;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #readsFile = false;

  constructor(options: WriterOptions) {
    this.#options = options;
    this.#packer = new Packer({
      ...options,
      resumesAt: options.bookmark?.position,
      onParcel: (parcel) => this.#pass(parcel),
    });
  }

  /** How many records it has been given, good and bad. */
  get position(): number {
    return this.#packer.position;
  }

  begin(input: Input): void {
    this.#options.checker.file = input.name;
    this.#readsFile = input.size !== undefined;
  }

  batch(batch: Batch): void {
    const { checker, router } = this.#options;
    const packer = this.#packer;
    const destination = router.route(batch);
    packer.enter(batch, checker.file);
    try {
      for (let record = 0; record < batch.count; record++) {
        if (!checker.passes(batch, record)) continue;
        packer.add(batch, record, destination);
        if (this.#readsFile) this.fromFiles++;
      }
    } finally {
      packer.leave();
    }
  }

  /** Takes a record that the reader or the checks have refused. */
  refuse(finding: Finding, record: SourceRecord): void {
    const { skips, bookmark } = this.#options;
    const stops = !skips && this.position >= (bookmark?.position ?? 0);
    // The good records before it make a parcel of their own, which the checkpoint can pass.
    if (stops) this.#packer.close();
    this.#packer.setAside(finding, record);
    if (this.#readsFile) this.fromFiles++;
    if (stops) throw new Stopped();
  }

  async flush(): Promise<void> {
    const { dispatcher, patienceMs } = this.#options;
    await dispatcher.room();
    if (patienceMs === 0) this.close();
    if (!this.#packer.isEmpty) this.#timer ??= setTimeout(() => this.close(), patienceMs);
  }

  /** Passes on the records that are waiting for more. */
  close(): void {
    try {
      this.#packer.close();
    } catch (error) {
      this.#options.dispatcher.halt(error);
    }
  }

  #pass(parcel: Parcel): void {
    const { bookmark, dispatcher } = this.#options;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (bookmark?.covers(parcel)) parcel.release();
    else dispatcher.add(parcel);
  }
}
