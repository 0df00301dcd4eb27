import { Stopped } from "../../core/report/finding.ts";
import { takeTurn } from "../../io/interrupt.ts";
import type { Ledger } from "./ledger.ts";
import { Cancelled } from "./link.ts";
import type { Parcel } from "./parcel.ts";

/** Takes parcels to a server or, in a dry run, to standard output. */
export interface Carrier {
  /** Does what can be done ahead, while the parcel before is under way. */
  prepare?(parcel: Parcel): void;
  /** Marks each record as stored or refused, as far as it gets before it throws. */
  deliver(parcel: Parcel): void | Promise<void>;
  /** Makes the deliveries that are under way end early. */
  cancel?(): void;
}

/** Keeps up to `concurrency` parcels under way, and enters them in the ledger in their order. */
export class Dispatcher {
  /** Settles once something has ended the run, and nothing is under way any more. */
  readonly halted: Promise<void>;
  readonly #carrier: Carrier;
  readonly #ledger: Ledger;
  readonly #concurrency: number;
  readonly #stopsAtRefusal: boolean;
  /** The parcels that are not in the ledger yet. The first `#started` have been given to the carrier. */
  readonly #queue: Parcel[] = [];
  readonly #ended = new Set<Parcel>();
  #started = 0;
  #cause: { readonly thrown: unknown } | undefined;
  #onHalt = (): void => {};
  #waiters: (() => void)[] = [];

  constructor(carrier: Carrier, ledger: Ledger, concurrency: number, stopsAtRefusal: boolean) {
    this.#carrier = carrier;
    this.#ledger = ledger;
    this.#concurrency = concurrency;
    this.#stopsAtRefusal = stopsAtRefusal;
    this.halted = new Promise((resolve) => this.#onHalt = resolve);
  }

  add(parcel: Parcel): void {
    this.#queue.push(parcel);
    this.#advance();
  }

  /** Waits until there is room for more input. Throws what has ended the run, if anything has. */
  async room(): Promise<void> {
    const hasRoom = (): boolean => this.#queue.length <= this.#concurrency;
    const wasFull = !hasRoom();
    await this.#until(hasRoom);
    // The next request is about to leave. If reading went on first, the server would stand idle meanwhile.
    if (wasFull) await takeTurn();
  }

  /** Waits until every parcel is in the ledger. Throws what has ended the run, if anything has. */
  drain(): Promise<void> {
    return this.#until(() => this.#queue.length === 0);
  }

  /** Enters what is known of the parcels that will never be finished. */
  abandon(): void {
    this.#cause ??= { thrown: new Stopped() };
    for (const parcel of this.#queue.splice(0)) this.#ledger.enter(parcel);
  }

  /** Ends the run for a cause outside the deliveries. */
  halt(thrown: unknown): void {
    this.#stop(thrown);
    this.#advance();
  }

  get #underWay(): number {
    return this.#started - this.#ended.size;
  }

  async #until(isMet: () => boolean): Promise<void> {
    while (this.#cause ? this.#underWay > 0 : !isMet()) {
      await new Promise<void>((resolve) => this.#waiters.push(resolve));
    }
    if (this.#cause) throw this.#cause.thrown;
  }

  #stop(thrown: unknown): void {
    if (thrown instanceof Cancelled) return;
    // A refused record lets the parcels under way finish. A failure is graver, and does not.
    if (!this.#cause || this.#cause.thrown instanceof Stopped) this.#cause = { thrown };
    if (!(thrown instanceof Stopped)) this.#carrier.cancel?.();
  }

  #advance(): void {
    const queue = this.#queue;
    try {
      while (this.#ended.delete(queue[0]!)) {
        this.#started--;
        this.#settle(queue.shift()!);
      }
      // Refused records alone have nothing to wait for, and a bad input has a great many.
      while (!this.#cause && this.#started === 0 && queue[0]?.count === 0) this.#settle(queue.shift()!);
      while (!this.#cause && this.#started < Math.min(queue.length, this.#concurrency)) {
        this.#ledger.announce(queue[this.#started]!);
        this.#deliver(queue[this.#started++]!);
      }
      if (!this.#cause && this.#started < queue.length) this.#carrier.prepare?.(queue[this.#started]!);
    } catch (error) {
      this.#stop(error);
    }
    if (this.#cause && this.#underWay === 0) this.#onHalt();
    for (const wake of this.#waiters.splice(0)) wake();
  }

  #settle(parcel: Parcel): void {
    this.#ledger.enter(parcel);
    parcel.release();
  }

  #deliver(parcel: Parcel): void {
    Promise.resolve().then(() => this.#carrier.deliver(parcel)).then(
      () => this.#stopsAtRefusal && parcel.refusals.size > 0 && this.#stop(new Stopped()),
      (error: unknown) => this.#stop(error),
    ).then(() => {
      this.#ended.add(parcel);
      this.#advance();
    });
  }
}
