import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { serve } from "../../support/http.ts";
import { BINARY, lpkit, ROOT, scratch } from "../../support/run.ts";
import { startGateway, T, until } from "./support.ts";
import { startUpstream } from "./upstream.ts";

const line = (number) => `m,n=${number} s="${"x".repeat(200)}" ${T}`;
const numbersIn = ({ lines }) => lines.map((text) => Number(/n=(\d+)/.exec(text)[1]));
const range = (count) => [...Array(count).keys()];
const segmentsIn = (folder) =>
  readdirSync(folder.file("data/queue")).filter((name) => name.endsWith(".log")).sort()
    .map((name) => folder.file(`data/queue/${name}`));

Deno.test("at its limit the queue answers 503, and takes writes again once the upstream is back", async () => {
  await using upstream = await startUpstream();
  upstream.status = 503;
  await using gateway = await startGateway(["--forward", upstream.url, "--max-queue-size", "10kB"]);
  let [taken, reply] = [0];
  while ((reply = await gateway.ask("/api/v2/write?bucket=b", line(taken))).status === 204) taken++;
  assert.deepEqual([reply.status, reply.headers.get("retry-after"), reply.json.code], [
    503,
    "5",
    "unavailable",
  ]);
  assert.equal(await gateway.metric("queue_points"), taken);
  assert.ok(taken > 30 && await gateway.metric("queue_age_seconds") > 0);
  upstream.status = 204;
  await gateway.drained();
  assert.equal((await gateway.ask("/write?db=b", line(taken))).status, 204);
  await gateway.drained();
  assert.deepEqual(numbersIn(upstream), range(taken + 1));
  assert.ok(await gateway.metric("queue_bytes") < 2000);
  assert.equal(gateway.log().match(/reached its limit/g).length, 1);
});

Deno.test("a write that the disk refuses gets 503, and is never forwarded", async () => {
  using folder = scratch();
  // A limit on the size of a file fails a write halfway, as a full disk does.
  const launch = ["bash", "-c", 'trap "" XFSZ; ulimit -f 4; exec "$0" "$@"', BINARY];
  const acknowledged = [];
  {
    await using gateway = await startGateway(["--query-window", "0"], { folder, launch });
    for (const number of range(40)) {
      const { status } = await gateway.ask("/write?db=b", line(number));
      if (status === 204) acknowledged.push(number);
      else assert.equal(status, 503);
    }
  }
  assert.ok(acknowledged.length > 30 && acknowledged.length < 40);
  await using upstream = await startUpstream();
  await using gateway = await startGateway(["--forward", upstream.url], { folder });
  await gateway.drained();
  assert.deepEqual(numbersIn(upstream), acknowledged);
});

Deno.test("a torn entry and a damaged one cost no other, and the damage is kept", async () => {
  using folder = scratch();
  {
    await using gateway = await startGateway([], { folder });
    for (const number of range(6)) await gateway.ask("/write?db=b", line(number));
  }
  const [path] = segmentsIn(folder);
  const bytes = readFileSync(path);
  bytes[bytes.indexOf("n=1") + 20] ^= 1;
  bytes[bytes.indexOf("m,n=3") - 20] ^= 1;
  writeFileSync(path, bytes);
  truncateSync(path, bytes.length - 9);
  await using upstream = await startUpstream();
  await using gateway = await startGateway(["--forward", upstream.url], { folder });
  await until(() => segmentsIn(folder).length === 0);
  assert.deepEqual(numbersIn(upstream), [0, 2, 4]);
  const kept = readdirSync(folder.file("data/queue")).filter((name) => name.includes("damaged"));
  assert.match(
    kept.map((name) => readFileSync(folder.file(`data/queue/${name}`), "latin1")).sort().join(),
    /n=[13]/,
  );
  assert.deepEqual([kept.length, await gateway.metric("queue_damage_total")], [2, 2]);
});

Deno.test("SIGTERM forwards what was accepted, and a restart sends none of it again", async () => {
  using folder = scratch();
  await using upstream = await startUpstream();
  const flags = ["--forward", upstream.url];
  await using first = await startGateway(flags, { folder });
  const second = await lpkit(["serve", "--data-dir", "./data/", "--http-bind", "127.0.0.1:0"], {
    cwd: folder.path,
  });
  assert.equal(second.status, 2);
  assert.match(second.stderr, new RegExp(`another server, process ${first.pid}, is using`));
  await Promise.all(range(200).map((number) => first.ask("/write?db=b", line(number))));
  assert.ok(await first.metric("queue_syncs_total") < 200, "no two requests shared a sync");
  const { status, signal, stderr } = await first.end("SIGTERM");
  assert.deepEqual([status, signal], [0, null], stderr);
  assert.match(stderr, /stopped; 0 points queued\n$/);
  await using again = await startGateway(flags, { folder });
  await again.ask("/write?db=b", line(200));
  await again.drained();
  assert.deepEqual(numbersIn(upstream).sort((a, b) => a - b), range(201));
});

Deno.test("a data folder of version 1 is forwarded from its cursor, and a later version is refused", async () => {
  using folder = scratch();
  const copy = () =>
    cpSync(`${ROOT}tests/engine/server/queue_v1`, folder.file("data/queue"), { recursive: true });
  copy();
  {
    await using upstream = await startUpstream();
    await using gateway = await startGateway(["--forward", upstream.url], { folder });
    await gateway.drained();
    assert.deepEqual(upstream.lines, [`plant/week: pump flow=2 ${T}`, `plant: pump flow=3 ${T}`]);
  }
  copy();
  const [path] = segmentsIn(folder);
  writeFileSync(path, readFileSync(path).fill(2, 12, 13));
  await assert.rejects(startGateway([], { folder }), /has version 2.*use a newer lpkit/);
});

Deno.test("an upstream that is replaced by another generation is asked anew, and gets the points", async () => {
  let version = "1.8.10";
  const stored = [];
  await using upstream = await serve((request, reply) => {
    const path = request.url.replace(/\?.*/, "");
    const isTaken = path === (version.startsWith("1") ? "/write" : "/api/v2/write");
    if (isTaken) stored.push(path);
    request.resume();
    reply.writeHead(isTaken || path === "/ping" ? 204 : 404, { "X-Influxdb-Version": version }).end();
  });
  await using gateway = await startGateway(["--forward", upstream.url, "--org", "acme"]);
  for (version of ["1.8.10", "2.7.12"]) {
    await gateway.ask("/write?db=b", line(1));
    await gateway.drained();
  }
  assert.deepEqual([stored, await gateway.metric("points_rejected_total")], [["/write", "/api/v2/write"], 0]);
});
