import { toBytes } from "../../../codec/bytes.ts";
import type { Context } from "../../../core/batch/batch.ts";
import { contextKey } from "../../../core/batch/context.ts";
import { crc32 } from "../../../io/crc32.ts";
import type { CheckpointFile } from "./checkpoint_file.ts";
import type { ContentMark, InputMark, StampRange } from "./format.ts";
import { type StampClock, Stamps } from "./stamps.ts";

/** The CRC-32 of records as they are sent, and of each change of their destination. */
export class RecordDigest {
  crc32 = 0;
  #destination = contextKey({});

  add(bytes: Uint8Array): void {
    this.crc32 = crc32(bytes, this.crc32);
  }

  turnTo(destination: Context): void {
    const key = contextKey(destination);
    if (key !== this.#destination) this.add(toBytes(this.#destination = key));
  }
}

/** The records at the start of an input that an earlier run has dealt with. They are read again, and not sent. */
export interface Replay {
  readonly records: number;
  readonly line: number;
  readonly stamps: readonly StampRange[];
  /** One more digest that they go into. */
  readonly digest?: RecordDigest;
  /** Called once, after the last of them or at the input's end. It throws if they are not the same as then. */
  confirm(progress: InputProgress): void;
}

/** What a checkpoint knows an input by. */
export interface Tracking {
  readonly checkpoint: CheckpointFile;
  readonly name: string;
  readonly fileName: string;
  readonly identity: string | undefined;
  readonly reading: number;
  readonly fingerprint?: string | undefined;
  readonly file?: { readonly content: ContentMark } | undefined;
  /** Among the checkpoint's marks, once it has one. */
  place: number | undefined;
}

/** How far an input had been read when a batch was closed. */
export interface Step {
  readonly progress: InputProgress;
  readonly records: number;
  readonly stampedUntil: number;
  readonly mark: Omit<InputMark, "stamps"> | undefined;
}

/** How far one input has been read. */
export class InputProgress {
  /** How many records it has had, good and bad, and the line of the last. */
  position = 0;
  line = 0;
  /** Defined for as long as its records are those that an earlier run has dealt with. */
  replay: Replay | undefined;
  replayed = 0;
  readonly stamps: Stamps;
  readonly digest: RecordDigest = new RecordDigest();
  readonly tracking: Tracking | undefined;
  #savedStamps = 0;

  constructor(clock: StampClock, tracking?: Tracking, replay?: Replay) {
    this.tracking = tracking;
    this.stamps = new Stamps(clock, replay?.stamps);
    this.replay = replay?.records ? replay : undefined;
  }

  /** The records that no earlier run has dealt with. */
  get fresh(): number {
    return this.replay ? 0 : this.position - this.replayed;
  }

  addToDigest(bytes: Uint8Array): void {
    this.digest.add(bytes);
    this.replay?.digest?.add(bytes);
  }

  turnTo(destination: Context): void {
    if (!this.tracking) return;
    this.digest.turnTo(destination);
    this.replay?.digest?.turnTo(destination);
  }

  endReplay(): void {
    this.replay!.confirm(this);
    this.replay = undefined;
    this.replayed = this.position;
    this.note(this.step(false));
  }

  step(isWhole: boolean): Step {
    const { tracking, position: records, line, digest: { crc32 } } = this;
    const mark = tracking && {
      name: tracking.name,
      fileName: tracking.fileName,
      identity: tracking.identity,
      content: tracking.file?.content,
      fingerprint: tracking.fingerprint,
      reading: tracking.reading,
      records,
      line,
      crc32,
      isWhole,
    };
    return { progress: this, records, stampedUntil: this.stamps.until, mark };
  }

  /** Takes a step whose records have all been dealt with, for the checkpoint's next save. */
  note({ records, mark }: Step): void {
    this.stamps.release(records);
    if (mark) this.#note(mark);
  }

  /** Says whether the checkpoint must be saved before a step's records are sent, for the times given to them. */
  noteStamps({ stampedUntil, mark }: Step): boolean {
    if (!mark || stampedUntil <= this.#savedStamps) return false;
    const { checkpoint, place } = this.tracking!;
    const saved = place === undefined ? { ...mark, records: 0, line: 0, crc32: 0 } : checkpoint.marks[place]!;
    this.#note({ ...saved, isWhole: false });
    this.#savedStamps = this.stamps.until;
    return true;
  }

  #note(mark: Omit<InputMark, "stamps">): void {
    const tracking = this.tracking!;
    tracking.place = tracking.checkpoint.note(tracking.place, { ...mark, stamps: this.stamps.ranges });
  }
}
