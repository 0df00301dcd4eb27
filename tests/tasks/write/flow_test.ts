// How much is sent at a time, in what form, and that the result is that of sending in order.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { inProcess, scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { startStandIn, TOKEN } from "./stand_in.ts";
import {
  assertEnd,
  linesSent,
  numbered,
  serve,
  serveWrites,
  startProxy,
  T0,
  text,
  valuesOf,
  write,
} from "./support.ts";

const db = ["--db", "d"];
const SECOND = 1_000_000_000n;

/** A server that counts the requests under way. `answer` gets each one's number. */
async function counting(answer) {
  let open = 0;
  const seen = [];
  const server = await serveWrites(async (request, number) => {
    seen.push(++open);
    const reply = await answer(number, request);
    open--;
    return reply ?? { status: 204 };
  });
  return Object.assign(server, { seen });
}

Deno.test("a million lines take at most 6 of Core's flushes, without no_sync", async () => {
  // A flush comes once the client has fallen silent, so that a slow machine gets as many requests into it.
  let [flushes, lines, waiting, timer] = [0, 0, [], undefined];
  await using server = await serve(({ method, raw, body, query }) => {
    if (method === "GET") return { status: 200, headers: { "X-Influxdb-Version": "3.10.1" }, body: [] };
    if (!query.db) return { status: 404 };
    assert.ok(raw.length <= 10 * 2 ** 20 && query.no_sync === undefined);
    for (let at = 0; (at = body.indexOf("\n", at) + 1) > 0;) lines++;
    clearTimeout(timer);
    timer = setTimeout(
      () => (flushes++, waiting.splice(0).forEach((answer) => answer({ status: 204 }))),
      1000,
    );
    return new Promise((resolve) => waiting.push(resolve));
  });
  const line = (i) =>
    `air,sensor=TLM${i % 100} temperature=${i % 997}.5,humidity=${i % 89}i ${
      1e9 + Math.floor(i / 100)
    }123456789`;
  using folder = scratch({ "in.lp": text(Array.from({ length: 1_000_000 }, (_, i) => line(i))) });
  assertEnd(await write(server, [...db, folder.file("in.lp")]), 0, { written: 1_000_000 });
  assert.ok(lines === 1_000_000 && flushes <= 6, `${lines} lines in ${flushes} flushes`);
});

Deno.test("a server that answers well gets larger batches, and several at a time", async () => {
  await using server = await counting(() => sleep(200));
  assertEnd(await write(server, db, { input: text(numbered(100_000)) }), 0, { written: 100_000 });
  const sizes = server.writes.map(({ body }) => body.split("\n").length - 1);
  assert.ok(
    sizes[0] <= 5000 && Math.max(...sizes) > 5000 && Math.max(...server.seen) > 1,
    `${sizes} ${server.seen}`,
  );
});

Deno.test("a busy server gets fewer requests at a time, retries included", async () => {
  let release;
  const allCame = new Promise((resolve) => release = resolve);
  await using server = await counting(async (number) => {
    if (number === 7) release();
    await (number < 8 ? allCame : sleep(20));
    return number < 8 ? { status: 429 } : undefined;
  });
  const flags = [...db, "--batch-size", "1", "--concurrency", "8"];
  assertEnd(await write(server, flags, { input: text(numbered(30)) }), 0, { written: 30 });
  assert.deepEqual(server.seen.slice(7, 12), [8, 1, 1, 1, 1]);
  assert.ok(Math.max(...server.seen.slice(12)) > 1, `${server.seen}`);
});

Deno.test("a server that stays down gets the retries once, and not once for each batch under way", async () => {
  await using server = await serveWrites(() => sleep(200).then(() => ({ status: 503 })));
  const flags = [...db, "--batch-size", "1", "--concurrency", "8", "--max-retries", "2"];
  assertEnd(await write(server, flags, { input: text(numbered(8)) }), 3, { unsent: 8 });
  assert.ok(server.writes.length <= 8 + 3, `${server.writes.length} requests`);
});

Deno.test("batches grow back after a 413, and a time-out halves them", async () => {
  for (const fault of [() => ({ status: 413 }), () => new Promise(() => {})]) {
    await using server = await serveWrites((_, number) => number === 0 ? fault() : { status: 204 });
    const flags = [...db, "--batch-size", "100", "--concurrency", "1", "--timeout", "2"];
    assertEnd(await write(server, flags, { input: text(numbered(2000)) }), 0, { written: 2000 });
    const sizes = server.writes.map(({ body }) => body.split("\n").length - 1);
    assert.ok(sizes[0] === 100 && sizes[1] <= 56 && sizes.slice(2).includes(100), `${sizes}`);
  }
});

Deno.test("whatever the order of the replies, the last value wins and the first type stays", async () => {
  const record = fc.tuple(
    fc.constantFrom("m,a=1,b=2", "m,b=2,a=1", "m,a=2", "n"),
    fc.constantFrom("x", "y", "z"),
    fc.integer({ min: 0, max: 5 }),
    fc.constantFrom(...Array(30).fill("i"), ""),
  );
  const scenario = fc.tuple(
    fc.array(record, { minLength: 30, maxLength: 60 }),
    fc.integer({ min: 1, max: 14 }),
  );
  let [open, most, count] = [0, 0, 0];
  const fault = async () => {
    most = Math.max(most, ++open);
    await sleep([12, 0, 6, 3][count++ % 4]);
    open--;
  };
  const names = Array.from({ length: 20 }, (_, run) => `d${run}`);
  await using server = await startStandIn("v2", names, { fault });
  const check = async ([records, batchSize]) => {
    const name = names.pop();
    const lines = records.map(([series, field, second, suffix], i) =>
      `${series} ${field}=${i}${suffix} ${T0 + BigInt(second) * SECOND}`
    );
    const [types, expected] = [new Map(), new Map()];
    for (const { measurement, field, type, key, line } of valuesOf({ body: text(lines), query: {} })) {
      if (!types.has(measurement + field)) types.set(measurement + field, type);
      if (types.get(measurement + field) === type) expected.set(key, line);
    }
    const flags = [
      "--db",
      name,
      "-t",
      TOKEN,
      "--batch-size",
      `${batchSize}`,
      "--concurrency",
      "6",
      "--skipRowOnError",
    ];
    const { status, stderr } = await inProcess(["write", "--host", server.url, ...flags], text(lines));
    assert.deepEqual([status, server.stored(name)], [0, [...expected.values()].sort()], stderr);
  };
  await fc.assert(fc.asyncProperty(scenario, check), { seed: 15, numRuns: names.length, endOnFailure: true });
  assert.ok(most > 2, "too few requests were under way together");
});

Deno.test("large requests to this machine go without gzip, unless a flag says otherwise", async () => {
  await using server = await serveWrites();
  for (const [count, ...flags] of [[3000], [3000, "--gzip"], [1], [1, "--no-gzip"]]) {
    assertEnd(await write(server, [...db, ...flags], { input: text(numbered(count)) }), 0, {
      written: count,
    });
  }
  assert.deepEqual(server.writes.map(({ headers }) => headers["content-encoding"]), [
    undefined,
    "gzip",
    "gzip",
    undefined,
  ]);
});

Deno.test("a server that answers 415 to gzip gets none", async () => {
  await using server = await serveWrites(({ headers }) => ({
    status: headers["content-encoding"] ? 415 : 204,
  }));
  const run = (...flags) =>
    write(server, [...db, "--batch-size", "1", ...flags], { input: text(numbered(3)) });
  assertEnd(await run(), 0, { written: 3 });
  assert.equal(server.writes.length, 4);
  assertEnd(await run("--gzip"), 3, { unsent: 3 });
});

Deno.test("a server that is no InfluxDB gets the lines as they are", async () => {
  await using server = await serve(() => ({ status: 204 }));
  const input = text(
    ["a", "b"].flatMap((field) => numbered(10).map((_, i) => `m ${field}=1 ${T0 + BigInt(i) * SECOND}`)),
  );
  assertEnd(await write(server, [], { input }), 0, { written: 20 });
  assert.deepEqual(server.writes.map(({ body }) => body), [input]);
});

for (const [kind, api] of [["v2", "v1"], ["v2", "v2"], ["core", "v3"]]) {
  Deno.test(`the ${api} API of ${kind} is told each coarser unit in its own words`, async () => {
    await using server = await startStandIn(kind);
    const lines = [1000n, 1_000_000n, SECOND].flatMap((step) =>
      numbered(10).map((_, i) => `m${step} v=1 ${T0 + BigInt(i) * step}`)
    );
    const flags = ["-t", TOKEN, "--db", "plant", "--org", "o", "--api", api, "--batch-size", "10"];
    assertEnd(await write(server, flags, { input: text(lines) }), 0, { written: 30 });
    const units = api === "v3" ? ["microsecond", "millisecond", "second"] : ["us", "ms", "s"];
    assert.deepEqual([server.writes.map(({ query }) => query.precision), linesSent(server)], [units, lines]);
  });
}

testWith(["influxd"], "joined lines and coarser units store what the lines themselves do", async () => {
  await using influxd = await startInfluxd();
  await using proxy = await startProxy(influxd.url, ({ pass }) => pass());
  for (const [run, step] of [SECOND, 1_000_000n, 1000n, 1n].entries()) {
    const times = Array.from({ length: 12 }, (_, i) => BigInt(i % 2 ? i : -i - 1) * step + (i > 5 ? T0 : 0n));
    const fields = ["a=1", 's="x, y=\\"z\\"\n"', "b=2i", "a=3", "wrong=true"];
    const lines = fields.flatMap((field) => times.map((time) => `m,t=a\\ b ${field} ${time}`));
    for (const name of [`plain${run}`, `light${run}`]) {
      await influxd.query(`CREATE DATABASE ${name}`);
      // Refused fields must not take the others of their joined line with them.
      if (run === 0) await influxd.write(name, times.map((time) => `m wrong=1 ${time}`).join("\n"));
    }
    await influxd.write(`plain${run}`, text(lines));
    const before = proxy.writes.length;
    const result = await write(proxy, ["--db", `light${run}`, "--skipRowOnError"], { input: text(lines) });
    assertEnd(result, 0, run === 0 ? { written: 48, rejected: 12 } : { written: 60 });
    assert.deepEqual(
      await influxd.query("SELECT * FROM m", `light${run}`),
      await influxd.query("SELECT * FROM m", `plain${run}`),
    );
    const { body, query } = proxy.writes[before];
    assert.deepEqual([body.match(/^m,/gm).length, query.precision], [24, ["s", "ms", "u", "ns"][run]]);
  }
});
