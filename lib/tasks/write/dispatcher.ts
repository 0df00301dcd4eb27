import { Stopped } from "../../core/report/finding.ts";
import { takeTurn } from "../../io/interrupt.ts";
import type { BatchRecorder } from "./batch_recorder.ts";
import type { Load } from "./client/flow_control.ts";
import { PackedBatch } from "./packed_batch.ts";

/** Takes batches to a server or, in a dry run, to standard output. */
export interface BatchSender {
  readonly flow: Load;
  /** Marks each record as stored or refused, as far as it gets before it throws. */
  send(batch: PackedBatch, signal: AbortSignal): void | Promise<void>;
}

interface Entry {
  readonly batch: PackedBatch;
  state: "waiting" | "under-way" | "ended";
  /** The latest earlier batch that it must not race, once that has been looked for. */
  follows?: Entry | null;
}

function mustFollow(later: PackedBatch, earlier: PackedBatch): boolean {
  return later.hasMixedTypes || later.footprint.overlaps(earlier.footprint);
}

/**
 * Keeps several batches under way, and has them recorded in their order. They start in their order too, and one
 * waits while an earlier one may write the same value. So the server ends up as if they had gone one by one.
 */
export class Dispatcher {
  /** Settles once something has ended the run, and nothing is under way any more. */
  readonly halted: Promise<void>;
  readonly #sender: BatchSender;
  readonly #recorder: BatchRecorder;
  readonly #stopsAtRefusal: boolean;
  readonly #control = new AbortController();
  /** The batches that are not recorded yet. The first `#started` have been given to the sender. */
  readonly #queue: Entry[] = [];
  readonly #spares: PackedBatch[] = [];
  #started = 0;
  #underWay = 0;
  #cause: { readonly thrown: unknown } | undefined;
  #onHalt = (): void => {};
  readonly #waiters: (() => void)[] = [];

  constructor(sender: BatchSender, recorder: BatchRecorder, stopsAtRefusal: boolean) {
    this.#sender = sender;
    this.#recorder = recorder;
    this.#stopsAtRefusal = stopsAtRefusal;
    this.halted = new Promise((resolve) => this.#onHalt = resolve);
  }

  spareBatch(): PackedBatch {
    return this.#spares.pop() ?? new PackedBatch();
  }

  recycle(batch: PackedBatch): void {
    batch.clear();
    this.#spares.push(batch);
  }

  add(batch: PackedBatch): void {
    this.#queue.push({ batch, state: "waiting" });
    this.#advance();
  }

  /** Waits until there is room for more input. Throws what has ended the run, if anything has. */
  async room(): Promise<void> {
    const hasRoom = (): boolean => this.#started === this.#queue.length;
    const wasFull = !hasRoom();
    await this.#until(hasRoom);
    // The next request is about to leave. If reading went on first, the server would stand idle meanwhile.
    if (wasFull) await takeTurn();
  }

  /** Waits until every batch is recorded. Throws what has ended the run, if anything has. */
  drain(): Promise<void> {
    return this.#until(() => this.#queue.length === 0);
  }

  /** Records what is known of the batches that will never be finished. */
  abandon(): void {
    this.#cause ??= { thrown: new Stopped() };
    this.#control.abort();
    for (const { batch } of this.#queue.splice(0)) this.#recorder.record(batch);
  }

  /** Ends the run for a cause outside the sending. */
  halt(thrown: unknown): void {
    this.#stop(thrown);
    this.#advance();
  }

  async #until(isMet: () => boolean): Promise<void> {
    while (this.#cause ? this.#underWay > 0 : !isMet()) {
      await new Promise<void>((resolve) => this.#waiters.push(resolve));
    }
    if (this.#cause) throw this.#cause.thrown;
  }

  #stop(thrown: unknown): void {
    // A refused record lets the batches under way finish. A failure is graver, and does not.
    if (this.#control.signal.aborted) return;
    this.#cause = { thrown };
    if (!(thrown instanceof Stopped)) this.#control.abort();
  }

  #advance(): void {
    const queue = this.#queue;
    try {
      do {
        while (queue[0]?.state === "ended") {
          const { batch } = queue.shift()!;
          this.#started--;
          this.#recorder.record(batch);
          this.recycle(batch);
        }
      } while (this.#startNext());
    } catch (error) {
      this.#stop(error);
    }
    if (this.#cause && this.#underWay === 0) this.#onHalt();
    for (const wake of this.#waiters.splice(0)) wake();
  }

  #startNext(): boolean {
    const entry = this.#queue[this.#started];
    const { requests } = this.#sender.flow;
    // Those that have ended behind a slow one still take memory.
    if (!entry || this.#cause || this.#underWay >= requests || this.#started >= requests * 2) return false;
    const { batch } = entry;
    while (entry.follows === undefined || entry.follows?.state === "ended") {
      entry.follows = this.#queue.findLast((it) => it.state === "under-way" && mustFollow(batch, it.batch)) ??
        null;
    }
    if (entry.follows) return false;
    this.#recorder.announce(batch);
    this.#started++;
    // Refused records alone have nothing to wait for, and a bad input has a great many.
    if (batch.count === 0) entry.state = "ended";
    else this.#send(entry);
    return true;
  }

  #send(entry: Entry): void {
    entry.state = "under-way";
    this.#underWay++;
    Promise.resolve().then(() => this.#sender.send(entry.batch, this.#control.signal)).then(
      () => this.#stopsAtRefusal && entry.batch.refusals.size > 0 && this.#stop(new Stopped()),
      (error: unknown) => this.#stop(error),
    ).then(() => {
      entry.state = "ended";
      this.#underWay--;
      this.#advance();
    });
  }
}
