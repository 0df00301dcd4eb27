import { lastingFaultHelp, NetworkError } from "../../io/http.ts";
import { backoff, retryAfter } from "../../io/server/backoff.ts";
import { type Answer, Connection } from "../../io/server/connection.ts";
import type { TokenUse } from "../../io/server/credentials.ts";
import { judge } from "./replies.ts";

export type { Answer };

export interface Call {
  readonly url: URL;
  readonly tokenUse: TokenUse;
  readonly maxRetries: number;
  readonly gzipped?: Uint8Array;
  /** Whether to throw {@link CutOff} where the body's size may be what breaks the connection. */
  readonly canShrink?: boolean;
}

/** A proxy may hang up on a large body before its 413 can be read. */
export class CutOff extends Error {}

/** Ends a call whose outcome is no longer wanted. */
export class Cancelled extends Error {}

const LONGEST_WAIT_MS = 3_600_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A smaller body fits into a socket's buffers, so a reply to it is never missed. */
const CUT_OFF_FROM = 1 << 16;

/** Sends a batch again after a passing fault. */
export class Link extends Connection {
  readonly #sleepers = new Set<() => void>();
  #isCancelled = false;

  /** Returns the last reply, which may still ask to try later. Throws a `Failure` if there is none. */
  async call(call: Call): Promise<Answer> {
    const { origin } = call.url;
    for (let retry = 1, breaks = 0;; retry++) {
      if (this.#isCancelled) throw new Cancelled();
      const answer = await this.request({
        ...call,
        body: call.gzipped,
        headers: { "Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip" },
      }).catch((error: unknown) => {
        if (error instanceof NetworkError) return error;
        throw error;
      });
      let wait = backoff(retry);
      if (answer instanceof NetworkError) {
        const isLarge = call.canShrink && call.gzipped!.length >= CUT_OFF_FROM;
        if (isLarge && /^(EPIPE|ECONNRESET)$/.test(answer.code) && ++breaks === 3) throw new CutOff();
        if (lastingFaultHelp(answer) || retry > call.maxRetries) throw this.unreachable(answer, retry);
      } else {
        wait = Math.max(wait, retryAfter(answer.header("retry-after"), answer.header("date")));
        // A server that has no /ping may say so with 501, and will not say otherwise later.
        const isPassing = judge(answer) === "try later" &&
          (answer.status !== 501 || call.gzipped !== undefined);
        if (!isPassing || retry > call.maxRetries || wait > LONGEST_WAIT_MS) return answer;
      }
      const cause = answer instanceof NetworkError ? answer.message : `it answered ${this.describe(answer)}`;
      this.options.say?.(
        `${origin}: ${cause}; retry ${retry} of ${call.maxRetries} in ${(wait / 1000).toFixed(1)} s`,
      );
      await this.sleep(wait);
    }
  }

  /** Waits, unless the link is cancelled first. */
  sleep(milliseconds: number): Promise<void> {
    if (this.#isCancelled) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(Math.ceil(milliseconds), LONGEST_TIMER_MS));
      this.#sleepers.add(wake);
    });
  }

  /** Lets the requests that are under way finish, and starts no other. */
  cancel(): void {
    this.#isCancelled = true;
    for (const wake of this.#sleepers) wake();
  }
}
