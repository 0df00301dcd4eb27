import { spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import process from "node:process";
import { jsonLines, scratch } from "./run.ts";

export async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A test that needs installed programs. Without them it is skipped, and says so; in CI it fails. */
export function testWith(programs, name, body) {
  const missing = programs.filter((program) =>
    spawnSync("sh", ["-c", 'command -v "$0"', program]).status !== 0
  );
  if (missing.length === 0) return Deno.test(name, body);
  Deno.test(`${name} (skipped: ${missing.join(", ")} is not installed)`, { ignore: !process.env.CI }, () => {
    throw new Error(`CI must install ${missing.join(", ")}`);
  });
}

/**
 * Starts a server in a scratch folder and waits for `readyUrl`. Declare the result with `await using`. `halt` kills
 * it, and `resume` starts it again on the same files.
 */
export async function startServer(program, argsFor, readyUrl) {
  const folder = scratch();
  const args = argsFor(folder);
  let child, ended;
  const halt = () => (child.kill("SIGKILL"), ended);
  const stop = async () => {
    await halt();
    folder[Symbol.dispose]();
  };
  async function resume() {
    child = spawn(program, args, { stdio: "ignore" });
    ended = new Promise((resolve) => child.on("close", resolve));
    for (let tries = 0; tries < 600 && child.exitCode === null; tries++) {
      const response = await fetch(readyUrl).catch(() => undefined);
      await response?.arrayBuffer();
      if (response?.ok) return;
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
    await stop();
    throw new Error(`${program} did not start`);
  }
  await resume();
  return { folder: folder.path, halt, resume, [Symbol.asyncDispose]: stop };
}

/** A real InfluxDB 1.x on free loopback ports. `http` and `data` are more lines for those sections of its configuration. */
export async function startInfluxd({ http = "", data = "" } = {}) {
  const [port, rpcPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const server = await startServer("influxd", ({ file }) => {
    writeFileSync(
      file("influxdb.conf"),
      `reporting-enabled = false
reporting-disabled = true
bind-address = "127.0.0.1:${rpcPort}"
[meta]
dir = "${file("meta")}"
[data]
dir = "${file("data")}"
wal-dir = "${file("wal")}"
query-log-enabled = false
${data}
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:${port}"
log-enabled = false
${http}
`,
    );
    return ["run", "-config", file("influxdb.conf")];
  }, `${url}/ping`);

  /** The series of an InfluxQL statement. Whole numbers past 2^53 come back as bigint. */
  async function query(statement, database = "") {
    const body = new URLSearchParams({ q: statement, db: database, epoch: "ns" });
    const text = await (await fetch(`${url}/query`, { method: "POST", body })).text();
    const isHuge = (value, source) =>
      typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(source);
    const reply = JSON.parse(text, (_, value, { source }) => isHuge(value, source) ? BigInt(source) : value);
    const error = reply.error ?? reply.results[0].error;
    if (error) throw new Error(`${statement}: ${error}`);
    return reply.results[0].series ?? [];
  }

  /** Sends bytes as they are. */
  async function write(database, body, precision = "n") {
    const response = await fetch(`${url}/write?${new URLSearchParams({ db: database, precision })}`, {
      method: "POST",
      body,
    });
    return { status: response.status, text: await response.text() };
  }
  return { ...server, url, port, rpcPort, query, write };
}

/** A real VictoriaMetrics on a free loopback port. */
export async function startVictoriaMetrics() {
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  const server = await startServer(
    "victoria-metrics",
    ({ file }) => ["-httpListenAddr", address, "-storageDataPath", file("data"), "-retentionPeriod", "100y"],
    `${url}/health`,
  );

  /** Every series, once `count` samples have become visible. */
  async function exported(count) {
    for (let tries = 0;; tries++) {
      await (await fetch(`${url}/internal/force_flush`)).arrayBuffer();
      const query = new URLSearchParams({ "match[]": '{__name__!=""}' });
      const series = jsonLines(await (await fetch(`${url}/api/v1/export?${query}`)).text());
      if (series.flatMap(({ values }) => values).length >= count || tries === 200) return series;
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
  return { ...server, url, exported };
}
