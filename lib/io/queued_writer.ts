// A write to a pipe waits for as long as its reader likes, and no signal could be handled meanwhile. So such
// writes are queued and done by a pool thread, and a job that writes much waits for them between its blocks.

import { ByteWriter } from "../codec/byte_writer.ts";
import { fs } from "./builtins.ts";
import { sleepSync, waitingCall, writeAll } from "./descriptor.ts";
import { attempt, errorCode, fileFailure, PipeClosed } from "./system_error.ts";

/** Any pipe has room for this much, so a short run needs no second thread. */
const SURE_ROOM = 1 << 12;

/** A job waits once this much is queued. As much again may be on its way, which keeps both sides busy. */
const HIGH_WATER = 1 << 19;

/** Work that never takes a turn writes in its own thread past this, so that memory stays bounded. */
const MAX_QUEUED = 1 << 25;

/** How long the last words of an interrupted run are given to reach a reader. */
const LAST_WRITE_MS = 25;

interface DenoStream {
  write(bytes: Uint8Array): Promise<number>;
}

/** Deno's `fs.write` works in the calling thread, but its own streams do not. */
function writeInPool(descriptor: number, bytes: Uint8Array): Promise<number> {
  const deno = (globalThis as { Deno?: Record<"stdout" | "stderr", DenoStream> }).Deno;
  const stream = descriptor === 1 ? deno?.stdout : descriptor === 2 ? deno?.stderr : undefined;
  return waitingCall((done) =>
    stream
      ? stream.write(bytes).then((length) => done(undefined, length), (error: unknown) => done(error, 0))
      : fs.write(descriptor, bytes, 0, bytes.length, null, done)
  );
}

const busy = new Set<QueuedWriter>();
let isEnding = false;

export class QueuedWriter {
  readonly #name: string;
  readonly #open: (() => Promise<number>) | undefined;
  #descriptor: number | undefined;
  #queued = new ByteWriter(0);
  #spare = new ByteWriter(0);
  #room = SURE_ROOM;
  #underWay: Promise<void> | undefined;
  #isClosing = false;
  #failure: Error | undefined;

  /** A function is called to open the target, which this then owns. */
  constructor(name: string, target: number | (() => Promise<number>)) {
    this.#name = name;
    if (typeof target === "number") this.#descriptor = target;
    else this.#open = target;
  }

  get length(): number {
    return this.#queued.length;
  }

  /** Throws what an earlier write has met. */
  write(bytes: Uint8Array): void {
    if (this.#failure) throw this.#failure;
    const descriptor = this.#underWay ? undefined : this.#descriptor;
    this.#queued.copy(bytes);
    this.#room -= bytes.length;
    if (descriptor !== undefined && !isEnding && (this.#room >= 0 || this.length > MAX_QUEUED)) {
      attempt("write", this.#name, () => writeAll(descriptor, this.#queued.take()));
    } else this.#schedule();
  }

  /** Closes a target that was opened here, once all is written. */
  close(): void {
    this.#isClosing = true;
    this.#schedule();
  }

  /** Starts to write what is queued, unless a write is under way. Resolves when that one is done. */
  step(): Promise<void> {
    return this.#underWay ??= this.#writeQueued().catch((error: unknown) => {
      const isGone = errorCode(error) === "EPIPE" || errorCode(error) === "ECONNRESET";
      this.#failure = isGone ? new PipeClosed() : fileFailure("write", this.#name, error);
      if (!isGone) lateFailure ??= this.#failure;
      this.#queued.length = 0;
    }).then(() => {
      this.#underWay = undefined;
      if (this.length > 0) return void this.step();
      busy.delete(this);
      if (this.#isClosing && this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
      if (this.#isClosing) this.#descriptor = undefined;
    });
  }

  #schedule(): void {
    if (busy.has(this)) return;
    busy.add(this);
    globalThis.setImmediate(() => busy.has(this) && this.step());
  }

  async #writeQueued(): Promise<void> {
    if (this.#failure) return;
    const descriptor = this.#descriptor ??= await this.#open!();
    [this.#queued, this.#spare] = [this.#spare, this.#queued];
    for (let bytes = this.#spare.take(); bytes.length > 0;) {
      bytes = bytes.subarray(await writeInPool(descriptor, bytes));
    }
  }
}

let lateFailure: Error | undefined;

export function isBackedUp(): boolean {
  for (const writer of busy) if (writer.length >= HIGH_WATER) return true;
  return false;
}

/** Waits until the queues are short or, at the end of a run, empty: it then throws what a last write has met. */
export async function whenDrained(how: "mostly" | "wholly"): Promise<void> {
  for (const writer of busy) {
    while (how === "wholly" ? busy.has(writer) : writer.length >= HIGH_WATER) await writer.step();
  }
  if (how === "wholly" && lateFailure) throw lateFailure;
}

/** Runs `say` just before the process exits, and waits only a moment for what it writes. */
export function lastWrites(say: () => void): void {
  isEnding = true;
  say();
  for (const writer of busy) writer.step();
  if (busy.size > 0) sleepSync(LAST_WRITE_MS);
}
