import type { Finding, SourceRecord } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { ErrorsMark } from "../../pipeline/errors_file.ts";
import type { Bookmark } from "./bookmark.ts";
import type { Parcel } from "./parcel.ts";
import type { Stamps } from "./stamps.ts";

/** The errors file. */
export interface Keeper {
  keep(finding: Finding, record: SourceRecord): void;
  flush(): void;
  mark(): ErrorsMark[];
}

export interface LedgerOptions {
  readonly reporter: Reporter;
  readonly keeper: Keeper | undefined;
  readonly bookmark: Bookmark | undefined;
  readonly stamps: Stamps;
  /** Whether the run goes on past a refused record. */
  readonly skips: boolean;
}

/** Accounts for each parcel: in the count, the report, the errors file and the checkpoint. */
export class Ledger {
  written: number;
  rejected: number;
  firstUnsent: { readonly file: string; readonly line: number } | undefined;
  readonly #options: LedgerOptions;
  /** Once a parcel has been left unfinished, the checkpoint stays before it. */
  #isHeldBack = false;
  #savedStamps = 0;

  constructor(options: LedgerOptions) {
    this.#options = options;
    this.written = options.bookmark?.resumed.written ?? 0;
    this.rejected = options.bookmark?.resumed.rejected ?? 0;
  }

  /** Comes before a parcel is sent. The times that its points were given must be on the disk first. */
  announce(parcel: Parcel): void {
    if (parcel.stampedUntil > this.#savedStamps) this.#save({});
  }

  enter(parcel: Parcel): void {
    const { keeper, bookmark, stamps, skips } = this.#options;
    const rejections = parcel.rejections();
    const wasHeldBack = this.#isHeldBack;
    this.#isHeldBack = true;
    this.written += parcel.stored;
    this.rejected += rejections.length;
    if (parcel.unsent > 0) this.firstUnsent ??= parcel.firstUnsent();
    for (const { finding, source, isByServer } of rejections) {
      if (isByServer) this.#report(finding, source);
    }
    // If the errors file fails, the report is all that tells of these records.
    this.#options.reporter.flush();
    for (const { finding, source } of rejections) keeper?.keep(finding, source);
    keeper?.flush();
    // A record that stops the run is met again by the next one, which may have cause to take it.
    if (wasHeldBack || parcel.unsent > 0 || (rejections.length > 0 && !skips)) return;
    stamps.release(parcel.position);
    if (bookmark) {
      this.#save({
        written: this.written,
        rejected: this.rejected,
        crc32: parcel.crc32,
        errors: keeper?.mark() ?? [],
      });
    }
    this.#isHeldBack = false;
  }

  #save(progress: Parameters<Bookmark["save"]>[0]): void {
    const { bookmark, stamps } = this.#options;
    bookmark?.save({ ...progress, stamps: stamps.ranges });
    this.#savedStamps = stamps.until;
  }

  /** The reporter may be some files further on by now. */
  #report(finding: Finding, source: SourceRecord): void {
    const { reporter } = this.#options;
    const { file } = reporter;
    reporter.file = finding.file;
    reporter.reject(finding.rule, () => finding, () => source);
    reporter.file = file;
  }
}
