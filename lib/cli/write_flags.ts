import { quote } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { targetNamed } from "../tasks/checks/targets.ts";
import type { ClientOptions } from "../tasks/write/client/client.ts";
import { APIS, type Naming } from "../tasks/write/client/endpoint.ts";
import { parseRateLimit } from "../tasks/write/client/rate_limit.ts";
import type { Routing } from "../tasks/write/destinations/router.ts";
import { CHECK_FLAGS } from "./check_flags.ts";
import type { Invocation } from "./command.ts";
import { group, wholeNumber } from "./flags.ts";
import { SERVER_FLAGS } from "./server_flags.ts";
import { BAD_RECORD_FLAGS, READING_FLAGS, TARGET_FLAG } from "./shared_flags.ts";
import { POINT_STEP_FLAGS } from "./step_flags.ts";

export const WRITE_FLAGS = {
  ...SERVER_FLAGS,
  ...group("Destination", {
    api: { value: "API", choices: APIS, help: "/write, /api/v2/write or /api/v3/write_lp; found by itself" },
    target: { ...TARGET_FLAG, help: "Check the input for this server, and not for the one that /ping names" },
    create: { help: "Make missing databases, policies or buckets, with the source's retention" },
    "skip-db": { value: "DB[/RP]", multiple: true, help: "Leave out a database or policy of the source" },
    "rename-db": { value: "OLD=NEW", multiple: true, help: "Send a database, or db/rp, to another name" },
  }),
  ...group("Sending", {
    "batch-size": { value: "N", help: "The most records in a request; by default it adapts" },
    "batch-bytes": { value: "BYTES", help: "The most bytes in a request, before gzip; by default it adapts" },
    concurrency: { value: "N", help: "The most requests at a time; by default it adapts" },
    gzip: { help: "Compress every request; by default all but large ones to this machine" },
    "no-gzip": { help: "Compress no request" },
    "rate-limit": { value: "RATE", help: 'The most bytes to send, before gzip: "5 MB / 5 min", 17kBs' },
    checkpoint: {
      value: "FILE",
      help: "Note the progress there, so that the same command sends only what is left, or new",
    },
    check: { help: "Read the server back at the end, and exit with 1 unless it holds every value" },
    follow: { help: "Keep sending what is added to the files and folders, until SIGTERM" },
  }),
  ...POINT_STEP_FLAGS,
  ...BAD_RECORD_FLAGS,
  ...READING_FLAGS,
  precision: { ...READING_FLAGS.precision, env: ["INFLUX_PRECISION"] },
  ...CHECK_FLAGS,
} as const;

export type WriteInvocation = Invocation<typeof WRITE_FLAGS>;

export function clientOptionsOf(flags: WriteInvocation["flags"], naming: Naming): ClientOptions {
  if (flags.gzip && flags["no-gzip"]) {
    throw usageError("--gzip and --no-gzip cannot both be given", "pass one of them");
  }
  return {
    naming,
    api: flags.api,
    target: targetNamed(flags.target).name,
    records: wholeNumber("batch-size", flags["batch-size"], 1),
    bytes: wholeNumber("batch-bytes", flags["batch-bytes"], 1, 1e9),
    requests: wholeNumber("concurrency", flags.concurrency, 1, 64),
    bytesPerSecond: flags["rate-limit"] === undefined ? undefined : parseRateLimit(flags["rate-limit"]),
    gzip: flags.gzip || (flags["no-gzip"] ? false : undefined),
    // A run that is meant to last waits for a server that is down.
    retries: flags.follow ? Infinity : undefined,
  };
}

export function routingOf(flags: WriteInvocation["flags"], { isForced }: Naming): Routing {
  const pairs = flags["rename-db"].map((pair) => {
    const [, old, name] = /^(.+)=([^=]+)$/s.exec(pair) ?? [];
    if (name === undefined) throw usageError(`--rename-db takes OLD=NEW, not ${quote(pair)}`);
    return [old!, name] as const;
  });
  if (isForced && pairs.length > 0) {
    throw usageError(
      "--rename-db does nothing beside --db or --bucket, which take all points",
      "pass one of them",
    );
  }
  return { skipped: flags["skip-db"], renamed: new Map(pairs) };
}
