import { parseDuration } from "../codec/duration.ts";
import { quote } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { APIS } from "../tasks/write/endpoint.ts";
import { parseRateLimit } from "../tasks/write/rate_limit.ts";
import { CHECK_FLAGS } from "./check_flags.ts";
import type { Invocation } from "./command.ts";
import { type FlagValues, group, wholeNumber } from "./flags.ts";
import { BAD_RECORD_FLAGS, READING_FLAGS, TARGET_FLAG } from "./shared_flags.ts";

export const WRITE_FLAGS = {
  ...group("Destination", {
    host: {
      value: "URL",
      env: ["INFLUX_HOST", "INFLUXDB3_HOST_URL"],
      help: "The server, with any path prefix; http://localhost:8086 by default",
    },
    bucket: { short: "b", value: "NAME", env: ["INFLUX_BUCKET_NAME"], help: "The bucket" },
    "bucket-id": { value: "ID", env: ["INFLUX_BUCKET_ID"], help: "The bucket, by its ID" },
    org: { short: "o", value: "NAME", env: ["INFLUX_ORG"], help: "The bucket's organization" },
    "org-id": { value: "ID", env: ["INFLUX_ORG_ID"], help: "The organization, by its ID" },
    db: {
      short: "d",
      value: "NAME",
      aliases: ["database"],
      env: ["INFLUXDB3_DATABASE_NAME"],
      help: "The database",
    },
    rp: { value: "NAME", help: "The retention policy" },
    api: { value: "API", choices: APIS, help: "/write, /api/v2/write or /api/v3/write_lp; found by itself" },
    target: { ...TARGET_FLAG, help: "Check the input for this server, and not for the one that /ping names" },
  }),
  ...group("Credentials", {
    token: { short: "t", value: "TOKEN", env: ["INFLUX_TOKEN", "INFLUXDB3_AUTH_TOKEN"], help: "The token" },
    username: { value: "NAME", env: ["INFLUX_USERNAME"], help: "The user, for Basic authentication" },
    password: { value: "TEXT", env: ["INFLUX_PASSWORD"], help: "The user's password" },
    "active-config": {
      short: "c",
      value: "NAME",
      env: ["INFLUX_ACTIVE_CONFIG"],
      help: "Take host, token and organization from this config, and not from the active one",
    },
    "configs-path": {
      value: "FILE",
      env: ["INFLUX_CONFIGS_PATH"],
      help: "The configs file of the influx command; ~/.influxdbv2/configs by default",
    },
    "tls-ca": { value: "FILE", env: ["INFLUXDB3_TLS_CA"], help: "Trust the certificates in this PEM file" },
    "skip-verify": {
      aliases: ["tls-no-verify"],
      env: ["INFLUX_SKIP_VERIFY", "INFLUXDB3_TLS_NO_VERIFY"],
      help: "Do not check the server's certificate",
    },
  }),
  ...group("Sending", {
    "batch-size": { value: "N", help: "The most records in a request; 5000 by default" },
    "batch-bytes": { value: "BYTES", help: "The most bytes in a request, before gzip; 4000000 by default" },
    concurrency: { value: "N", help: "Requests at a time; more than 1 gives up their order" },
    "rate-limit": { value: "RATE", help: 'The most bytes to send, before gzip: "5 MB / 5 min", 17kBs' },
    "max-retries": { value: "N", help: "How often a request is tried again; 7 by default" },
    timeout: {
      value: "DURATION",
      help: "How long to wait for a reply: seconds, or 500ms, 2m; 60s by default",
    },
    checkpoint: {
      value: "FILE",
      help: "Note the progress there, so that the same command can go on from it",
    },
    "http-debug": { help: "Print the address and status of each request" },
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

const DAY_MS = 86_400_000;

function timeoutOf(text: string): number {
  const milliseconds = Number(parseDuration(/^[\d.]+$/.test(text) ? `${text}s` : text)?.nanoseconds) / 1e6;
  if (milliseconds >= 1 && milliseconds <= DAY_MS) return milliseconds;
  throw usageError(
    `--timeout takes seconds or a duration such as 500ms or 2m, up to 24h, not ${quote(text)}`,
  );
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
