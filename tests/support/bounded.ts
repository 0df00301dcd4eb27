import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { BINARY, start } from "./run.ts";

const POLL_MS = 20;

/** Linux keeps the peak, so that no poll need catch it. Elsewhere only the deadline holds. */
function peakMegabytes(pid) {
  try {
    return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

export const WATCHES_MEMORY = existsSync("/proc/self/status");

/**
 * As `start`, but the program is killed and `done` fails if it passes a deadline or a cap on memory. Both are many
 * times what a sound run needs: they catch a hang or a leak, and leave speed to the benchmark.
 */
export function startBounded(args, { seconds = 90, megabytes = 700 } = {}) {
  const { child, done } = start(BINARY, args);
  const deadline = performance.now() + seconds * 1000;
  let fault;
  const timer = setInterval(() => {
    if (performance.now() > deadline) fault = `took more than ${seconds} s`;
    if (peakMegabytes(child.pid) > megabytes) fault = `took more than ${megabytes} MB`;
    if (fault) child.kill("SIGKILL");
  }, POLL_MS);
  const checked = done.finally(() => clearInterval(timer)).then((result) => {
    assert.ok(!fault, `${args.join(" ")} ${fault}`);
    return result;
  });
  return { child, done: checked };
}
