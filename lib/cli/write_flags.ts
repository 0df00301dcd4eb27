import { APIS } from "../tasks/write/endpoint.ts";
import { parseRateLimit } from "../tasks/write/rate_limit.ts";
import { CHECK_FLAGS } from "./check_flags.ts";
import type { Invocation } from "./command.ts";
import { type FlagValues, group, wholeNumber } from "./flags.ts";
import { timeoutOf } from "./http_flags.ts";
import { SERVER_FLAGS } from "./server_flags.ts";
import { BAD_RECORD_FLAGS, READING_FLAGS, TARGET_FLAG } from "./shared_flags.ts";

export const WRITE_FLAGS = {
  ...SERVER_FLAGS,
  ...group("Destination", {
    api: { value: "API", choices: APIS, help: "/write, /api/v2/write or /api/v3/write_lp; found by itself" },
    target: { ...TARGET_FLAG, help: "Check the input for this server, and not for the one that /ping names" },
  }),
  ...group("Sending", {
    "batch-size": { value: "N", help: "The most records in a request; 5000 by default" },
    "batch-bytes": { value: "BYTES", help: "The most bytes in a request, before gzip; 4000000 by default" },
    concurrency: { value: "N", help: "Requests at a time; more than 1 gives up their order" },
    "rate-limit": { value: "RATE", help: 'The most bytes to send, before gzip: "5 MB / 5 min", 17kBs' },
    checkpoint: {
      value: "FILE",
      help: "Note the progress there, so that the same command can go on from it",
    },
  }),
  ...BAD_RECORD_FLAGS,
  ...READING_FLAGS,
  precision: { ...READING_FLAGS.precision, env: ["INFLUX_PRECISION"] },
  ...CHECK_FLAGS,
} as const;

export type WriteInvocation = Invocation<typeof WRITE_FLAGS>;

export interface Sending {
  readonly maxRecords: number;
  readonly maxBytes: number;
  readonly concurrency: number;
  readonly bytesPerSecond: number | undefined;
  readonly maxRetries: number;
  readonly pingRetries: number;
  readonly timeoutMs: number;
}

export function sendingOf(flags: FlagValues<typeof WRITE_FLAGS>): Sending {
  const bytesPerSecond = flags["rate-limit"] === undefined ? undefined : parseRateLimit(flags["rate-limit"]);
  const maxBytes = wholeNumber("batch-bytes", flags["batch-bytes"], 1, 1e9) ?? 4_000_000;
  const maxRetries = wholeNumber("max-retries", flags["max-retries"]);
  return {
    maxRecords: wholeNumber("batch-size", flags["batch-size"], 1) ?? 5000,
    // Under a rate limit, a request holds no more than a second's worth.
    maxBytes: Math.min(maxBytes, bytesPerSecond ?? Infinity),
    concurrency: wholeNumber("concurrency", flags.concurrency, 1, 64) ?? 1,
    bytesPerSecond,
    maxRetries: maxRetries ?? 7,
    // A server that has never answered is more likely misspelt than restarting.
    pingRetries: maxRetries ?? 4,
    timeoutMs: timeoutOf(flags.timeout ?? "60"),
  };
}
