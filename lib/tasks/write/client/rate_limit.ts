import { quote } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";

const BYTES_IN: Readonly<Record<string, number>> = { b: 1, kb: 1024, mb: 1024 * 1024 };

/** Time that was not used can be made up for only this far, so a pause is not followed by a burst. */
const CREDIT_MS = 1000;

/** Reads `--rate-limit` as `influx write` does, into bytes a second. */
export function parseRateLimit(text: string): number {
  const [, amount, unit, count, period] =
    /^(\d+(?:\.\d*)?|\.\d+)([km]?b)\/?(\d*)(s|sec|m|min)$/.exec(text.replace(/\s/g, "").toLowerCase()) ?? [];
  const rate = Number(amount) * BYTES_IN[unit!]! / Number(count || 1) / (period?.startsWith("m") ? 60 : 1);
  if (rate > 0 && rate < Infinity) return rate;
  throw usageError(`--rate-limit takes a rate above 0 such as "5 MB / 5 min" or 17kBs, not ${quote(text)}`);
}

/** Spaces requests out, so that the bytes sent never run ahead of a rate. */
export class Pacer {
  readonly #bytesPerSecond: number;
  #due: number | undefined;

  constructor(bytesPerSecond: number) {
    this.#bytesPerSecond = bytesPerSecond;
  }

  /** How many milliseconds to wait before sending this many bytes. */
  delay(bytes: number, now: number = performance.now()): number {
    this.#due = Math.max(this.#due ?? now, now - CREDIT_MS) + bytes / this.#bytesPerSecond * 1000;
    return Math.max(0, this.#due - now);
  }
}
