import type { SourceRecord } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { ErrorsFile } from "../../pipeline/errors_file.ts";
import type { CheckpointFile } from "./checkpoint/checkpoint_file.ts";
import { reportLate } from "./pass_reporter.ts";
import type { PackedBatch, Rejection } from "./packed_batch.ts";

export interface RecorderOptions {
  readonly reporter: Reporter;
  readonly errors: ErrorsFile | undefined;
  readonly checkpoint: CheckpointFile | undefined;
  /** Whether the run goes on past a refused record. */
  readonly skips: boolean;
  readonly asSaved: (record: SourceRecord) => SourceRecord;
  readonly onRejection?: ((rejection: Rejection) => void) | undefined;
}

/** Accounts for each batch, in order: in the count, the report, the errors file and the checkpoint. */
export class BatchRecorder {
  /** Of this run alone. */
  written = 0;
  rejected = 0;
  firstUnsent: { readonly file: string; readonly line: number } | undefined;
  readonly #options: RecorderOptions;
  /**
   * `advancing`: every batch so far is done, and the checkpoint follows. `recording`: one is being recorded, and
   * an error would leave it half done. `held`: one was left unfinished, and the checkpoint stays before it.
   */
  #state: "advancing" | "recording" | "held" = "advancing";

  constructor(options: RecorderOptions) {
    this.#options = options;
  }

  /** Comes before a batch is sent. The times that its points were given must be on the disk first. */
  announce({ steps }: PackedBatch): void {
    if (steps.filter((step) => step.progress.noteStamps(step)).length > 0) this.#options.checkpoint!.save();
  }

  record(batch: PackedBatch): void {
    const rejections = batch.rejections();
    // A record that stops the run is met again by the next one, which may have cause to take it.
    const isDone = batch.unsent === 0 && (rejections.length === 0 || this.#options.skips);
    this.#state = this.#state === "advancing" && isDone ? "recording" : "held";
    this.written += batch.stored;
    if (batch.unsent > 0) {
      this.firstUnsent ??= batch.placeOf(batch.all().findIndex((it) => batch.isUnsent(it)));
    }
    if (rejections.length > 0) this.reject(rejections);
    if (this.#state === "held") return;
    for (const step of batch.steps) step.progress.note(step);
    this.#save();
    this.#state = "advancing";
  }

  #save(): void {
    const { checkpoint, errors } = this.#options;
    checkpoint?.save({
      written: checkpoint.resumed.written + this.written,
      rejected: checkpoint.resumed.rejected + this.rejected,
      errors: errors?.mark() ?? [],
    });
  }

  /** Comes by itself for the records that the check refuses before anything is sent. */
  reject(rejections: readonly Rejection[]): void {
    this.rejected += rejections.length;
    const { reporter, errors, asSaved, onRejection } = this.#options;
    for (const { finding, isByServer } of rejections) if (isByServer) reportLate(reporter, finding);
    // If the errors file fails, the report is all that tells of these records.
    reporter.flush();
    for (const rejection of rejections) {
      errors?.keep(rejection.finding, asSaved(rejection.source));
      onRejection?.(rejection);
    }
    errors?.flush();
  }
}
