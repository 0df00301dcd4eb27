import { NO_BYTES } from "../../codec/bytes.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { gzip } from "../../io/gzip.ts";
import { failureFor, refusalFor, TOO_LARGE } from "./advice.ts";
import { type Blame, blame } from "./blame.ts";
import type { Carrier } from "./dispatcher.ts";
import { type Endpoint, writeUrl } from "./endpoint.ts";
import { tokenUse } from "../../io/server/ping.ts";
import { type Answer, CutOff, type Link } from "./link.ts";
import type { Parcel } from "./parcel.ts";
import type { Pacer } from "./rate_limit.ts";
import { messageOf } from "../../io/server/messages.ts";
import { judge } from "./replies.ts";

/** Records of a parcel, in their order. */
type Records = readonly number[];

function halves(records: Records): Records[] {
  const middle = Math.ceil(records.length / 2);
  return [records.slice(0, middle), records.slice(middle)].filter((half) => half.length > 0);
}

/**
 * Sends a parcel until each of its records is known to be stored or refused.
 *
 * After a refusal, all the records that were not refused are sent again, from first to last. That is right
 * whether the server kept them or not: a point that is stored twice replaces itself, and since none is left
 * out, the last of several points for one series and time still wins.
 */
export class Courier implements Carrier {
  readonly #link: Link;
  readonly #endpoint: Endpoint;
  readonly #maxRetries: number;
  readonly #pacer: Pacer | undefined;
  readonly #prepared = new WeakMap<Parcel, Promise<Uint8Array>>();
  /** The latest destination for which the request itself is known to be in order. */
  #provenDestination: string | undefined;
  /** The most bytes, before gzip, that a request may have since the last 413. */
  #room = Infinity;

  constructor(link: Link, endpoint: Endpoint, maxRetries: number, pacer?: Pacer) {
    this.#link = link;
    this.#endpoint = endpoint;
    this.#maxRetries = maxRetries;
    this.#pacer = pacer;
  }

  prepare(parcel: Parcel): void {
    if (parcel.count === 0 || this.#prepared.has(parcel) || parcel.body.length > this.#room) return;
    this.#prepared.set(parcel, gzip(parcel.body));
  }

  async deliver(parcel: Parcel): Promise<void> {
    const stack: Records[] = parcel.count > 0 ? [parcel.ends.map((_, record) => record)] : [];
    for (let records = stack.pop(); records; records = stack.pop()) {
      const fitting = this.#fitting(parcel, records);
      if (fitting < records.length) stack.push(records.slice(fitting));
      const left = await this.#attempt(parcel, records.slice(0, fitting));
      stack.push(...left.reverse());
    }
  }

  cancel(): void {
    this.#link.cancel();
  }

  /** How many of the first records fit into a request. */
  #fitting(parcel: Parcel, records: Records): number {
    if (parcel.body.length <= this.#room) return records.length;
    let size = 0;
    const count = records.findIndex((record) => (size += parcel.size(record)) > this.#room);
    return count < 0 ? records.length : Math.max(1, count);
  }

  /** Sends records once, and returns what is left to send. */
  async #attempt(parcel: Parcel, records: Records): Promise<Records[]> {
    const answer = await this.#post(parcel, records);
    if (answer === "stored") return parcel.markStored(records), [];
    if (answer === "too large") {
      if (records.length === 1) return parcel.refusals.set(records[0]!, TOO_LARGE), [];
      const size = records.reduce((sum, record) => sum + parcel.size(record), 0);
      this.#room = Math.min(this.#room, size - 1, Math.ceil(size * 0.55));
      return [records];
    }
    const { keptRest, suspects = [] } = this.#applyBlame(parcel, records, answer);
    const rest = (): Records => records.filter((record) => !parcel.refusals.has(record));
    if (keptRest) return parcel.markStored(rest()), [];
    if (suspects.length > 0) {
      const group = suspects.map((index) => records[index]!);
      const second = await this.#post(parcel, group);
      if (typeof second !== "string") this.#applyBlame(parcel, group, second);
    }
    // Halving also where some are known keeps the work low with a server that names one fault at a time.
    return halves(rest());
  }

  #applyBlame(parcel: Parcel, records: Records, answer: Answer): Blame {
    const found = blame(answer.text, records.map((record) => parcel.record(record)));
    const reasons = new Map([...new Set(found.refused.values())].map((words) => [
      words,
      refusalFor(this.#link.tell(words), answer.status),
    ]));
    for (const [index, words] of found.refused) parcel.refusals.set(records[index]!, reasons.get(words)!);
    return found;
  }

  /** Returns the reply if it refuses records. Throws a `Failure` if it ends the run. */
  async #post(parcel: Parcel, records: Records): Promise<"stored" | "too large" | Answer> {
    const { destination } = parcel;
    const body = parcel.bodyOf(records);
    const gzipped = await ((body === parcel.body && this.#prepared.get(parcel)) || gzip(body));
    if (this.#pacer) await this.#link.sleep(this.#pacer.delay(body.length));
    let answer: Answer;
    try {
      answer = await this.#call(destination, gzipped, records.length > 1);
    } catch (error) {
      if (error instanceof CutOff) return "too large";
      throw error;
    }
    const verdict = judge(answer);
    if (verdict === "too large") return verdict;
    const isFatal = verdict === "fatal" || verdict === "try later" ||
      (verdict === "refused" && await this.#refusesAnything(destination, answer));
    if (isFatal) throw failureFor(answer, destination, this.#endpoint, this.#link);
    this.#provenDestination = contextKey(destination);
    return verdict === "stored" ? verdict : answer;
  }

  /** If a request with no points gets the same refusal, the points are not to blame. */
  async #refusesAnything(destination: Context, refusal: Answer): Promise<boolean> {
    if (this.#provenDestination === contextKey(destination)) return false;
    const { status, text } = await this.#call(destination, await gzip(NO_BYTES), false);
    return status === refusal.status && messageOf(text) === messageOf(refusal.text);
  }

  #call(destination: Context, gzipped: Uint8Array, canShrink: boolean): Promise<Answer> {
    const endpoint = this.#endpoint;
    return this.#link.call({
      url: writeUrl(destination, endpoint),
      tokenUse: tokenUse(endpoint.api, endpoint.server),
      maxRetries: this.#maxRetries,
      gzipped,
      canShrink,
    });
  }
}
