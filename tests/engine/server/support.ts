import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { BINARY, scratch, start } from "../../support/run.ts";

export const T = 1709625600_000_000_000n;

/** Waits until `probe` gives something truthy. */
export async function until(probe, what = String(probe)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(20)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`waited in vain for ${what}`);
}

/**
 * `lpkit serve` on a free loopback port, in `folder` or else a fresh one. Declare the result with `await using`.
 * `launch` is the program and its first arguments.
 */
export async function startGateway(flags = [], { folder, env = {}, port = 0, launch = [BINARY] } = {}) {
  const own = folder ? undefined : folder = scratch();
  const args = [
    ...launch.slice(1),
    "serve",
    "--data-dir",
    "data",
    "--http-bind",
    `127.0.0.1:${port}`,
    ...flags,
  ];
  const { child, done } = start(launch[0], args, { cwd: folder.path, env });
  let log = "";
  child.stderr.on("data", (chunk) => log += chunk);
  const url = await until(() => {
    if (child.exitCode !== null) throw new Error(`lpkit serve did not start: ${log}`);
    return /listening on (\S+),/.exec(log)?.[1];
  });
  const authorization = env.LPKIT_SERVE_TOKEN && { Authorization: `Bearer ${env.LPKIT_SERVE_TOKEN}` };

  /** A request with a body is a POST. */
  async function ask(path, body, headers = authorization) {
    const response = await fetch(url + path, { method: body === undefined ? "GET" : "POST", body, headers });
    const text = await response.text();
    const isJson = text !== "" && /json/.test(response.headers.get("content-type"));
    return { status: response.status, headers: response.headers, text, json: isJson && JSON.parse(text) };
  }
  const metric = async (name) =>
    Number(new RegExp(`^lpkit_${name} (.*)$`, "m").exec((await ask("/metrics")).text)[1]);
  // After its own `child.kill`, Deno reports the signal and not the exit status.
  const end = (
    signal,
  ) => (child.exitCode === null && child.signalCode === null && process.kill(child.pid, signal), done);
  return {
    url,
    folder,
    ask,
    metric,
    end,
    pid: child.pid,
    log: () => log,
    drained: () => until(async () => await metric("queue_points") === 0),
    async [Symbol.asyncDispose]() {
      await end("SIGKILL");
      own?.[Symbol.dispose]();
    },
  };
}
