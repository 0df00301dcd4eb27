// Puts the server together, runs it until it is told to stop, and takes it apart in order.

import { plural, printable } from "../../codec/quote.ts";
import { asFailure, usageError } from "../../core/report/failure.ts";
import { fs } from "../../io/builtins.ts";
import { isLoopback } from "../../io/http_proxy.ts";
import { lockFile } from "../../io/lock.ts";
import { sleep } from "../../io/server/backoff.ts";
import { attempt } from "../../io/system_error.ts";
import type { CheckOptions } from "../../tasks/checks/policy.ts";
import { placeOf } from "../../tasks/diff/fields.ts";
import { checksForWriting } from "../../tasks/write/precheck.ts";
import { ProcessingEngine } from "../triggers/processing_engine.ts";
import type { EngineOptions } from "../triggers/runtime.ts";
import { Forwarder, type Upstream } from "./forwarder.ts";
import { Gateway, type GatewayOptions } from "./gateway.ts";
import { Listener, type ListenerOptions } from "./listener.ts";
import { Metrics } from "./metrics.ts";
import { Queue, QueueFull } from "./queue/queue.ts";

export interface ServeOptions extends GatewayOptions, ListenerOptions {
  readonly upstream: Upstream | undefined;
  readonly engine: Omit<EngineOptions, "dataDir" | "dialect" | "write" | "isOutOfRoom" | "log">;
  readonly stop: AbortSignal;
}

/** A stop ends the process after so long in any case, which is before systemd would kill it. */
export const STOP_GRACE_MS = 60_000;

/** For the requests under way, and then for forwarding. */
const [REQUESTS_GRACE_MS, FORWARDING_GRACE_MS] = [10_000, 20_000];

async function within(
  milliseconds: number,
  work: (patience: Promise<void>) => Promise<void> | undefined,
): Promise<void> {
  const control = new AbortController();
  try {
    await work(sleep(milliseconds, control.signal));
  } finally {
    control.abort();
  }
}

/** What an upstream holds is for it to judge. With none, a field keeps its first type for as long as the server runs. */
function checksOf({ checks, upstream }: ServeOptions): CheckOptions {
  const { "type-conflict": _, ...overrides } = checksForWriting(checks).overrides!;
  return upstream
    ? checksForWriting(checks)
    : { ...checks, overrides: { ...overrides, ...checks.overrides } };
}

function checkExposure({ host, token }: ServeOptions): void {
  if (token !== undefined || isLoopback(new URL(`http://${host.includes(":") ? `[${host}]` : host}`))) return;
  throw usageError(
    `${printable(host)} can be reached from other machines, and no token is set`,
    "set LPKIT_SERVE_TOKEN, or bind to 127.0.0.1",
  );
}

export async function serve(options: ServeOptions): Promise<void> {
  const { dataFolder, upstream, log, stop } = options;
  checkExposure(options);
  attempt("write", dataFolder, () => fs.mkdirSync(dataFolder, { recursive: true, mode: 0o700 }));
  const lock = await lockFile(`${dataFolder}/server`, "the data folder").catch((error: unknown) => {
    const holder = /process \d+$/.exec(asFailure(error).message)?.[0];
    if (!holder) throw error;
    throw usageError(
      `another server, ${holder}, is using ${printable(dataFolder)}`,
      "stop it, or name another --data-dir",
    );
  });
  let forwarder: Forwarder | undefined;
  try {
    const metrics = new Metrics();
    const queue: Queue = new Queue({
      folder: `${dataFolder}/queue`,
      maxBytes: options.maxQueueBytes,
      log,
      onDurable({ destination, lines, points }): void {
        metrics.accepted += points;
        forwarder?.notify();
        if (points > 0) gateway.engine?.accept(placeOf(destination), lines);
      },
    });
    const gateway = new Gateway({ ...options, checks: checksOf(options) }, queue, metrics);
    const listener = new Listener(options, gateway);
    gateway.engine = new ProcessingEngine({
      ...options.engine,
      dataDir: dataFolder,
      dialect: options.checks.target.dialect,
      write: (database, lines) => gateway.writeAll(database, lines),
      isOutOfRoom: (error) => error instanceof QueueFull,
      log,
    });
    try {
      const address = await listener.listen();
      const onward = upstream ? `forwarding to ${upstream.connection.host.href}` : "with no upstream";
      log(`listening on ${address}, ${onward}; ${plural(queue.points, "point")} queued`);
      forwarder = upstream &&
        new Forwarder({ ...upstream, queue, metrics, log, errorsPath: `${dataFolder}/rejected.lp` });
      if (!stop.aborted) await new Promise((resolve) => stop.addEventListener("abort", resolve));
      log("stopping");
      await within(REQUESTS_GRACE_MS, (patience) => listener.close(patience));
    } finally {
      await gateway.engine.close();
      await queue.close();
      await within(FORWARDING_GRACE_MS, (patience) => forwarder?.finish(patience));
    }
    log(`stopped; ${plural(queue.points, "point")} queued`);
  } finally {
    lock.release();
  }
}
