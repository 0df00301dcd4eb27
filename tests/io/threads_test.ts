import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { goodLines } from "../support/hosts.ts";
import { BINARY, start } from "../support/run.ts";
import { until } from "../support/tmux.ts";

/** The clock ticks that a process's worker threads have run for, as Linux counts them. */
function workerTicks(pid) {
  const ticksOf = (thread) => {
    try {
      const [, name, ...numbers] = readFileSync(`/proc/${pid}/task/${thread}/stat`, "utf8").split(" ");
      return name === "(Worker)" ? Number(numbers[11]) : 0;
    } catch {
      // The thread has ended since it was listed.
      return 0;
    }
  };
  return readdirSync(`/proc/${pid}/task`).map(ticksOf).reduce((sum, ticks) => sum + ticks);
}

// If the worker were left out of the build, the main thread would quietly do all the work.
if (existsSync("/proc/self/task")) {
  Deno.test("the executable's worker takes a share of a long input", async () => {
    const { child, done } = start(BINARY, ["verify", "--threads", "2"]);
    const lines = new TextEncoder().encode(goodLines(100_000));
    const feed = (error) => error || !child.stdin.writable || child.stdin.write(lines, feed);
    feed();
    await until(() => workerTicks(child.pid) >= 15).finally(() => child.stdin.end());
    assert.equal((await done).status, 0);
  });
}
