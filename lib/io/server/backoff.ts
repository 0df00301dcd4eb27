const FIRST_MS = 250;
const LONGEST_MS = 30_000;

/** The milliseconds to wait before a retry, counted from 1. They double, and up to half is left to chance. */
export function backoff(retry: number, chance: number = Math.random()): number {
  return Math.min(LONGEST_MS, FIRST_MS * 2 ** (retry - 1)) * (1 - chance / 2);
}

/** An HTTP date is always in GMT, also in the one old form that does not say so. */
function parseDate(text: string): number {
  return /^[a-z]{3}/i.test(text) ? Date.parse(text.endsWith("GMT") ? text : `${text} GMT`) : NaN;
}

/**
 * The milliseconds that a `Retry-After` header asks for, in seconds or as a date. A date is held against the
 * reply's own `Date` if it has one, since the server's clock may differ from ours.
 */
export function retryAfter(header = "", date = "", now: number = Date.now()): number {
  if (/^\d+(\.\d+)?$/.test(header)) return Number(header) * 1000;
  return Math.max(0, parseDate(header) - (parseDate(date) || now)) || 0;
}

/** A timer that is set for longer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Waits, unless the signal comes first. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  if (signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, Math.min(Math.ceil(milliseconds), LONGEST_TIMER_MS));
    signal?.addEventListener("abort", wake);
  });
}
