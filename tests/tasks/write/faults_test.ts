// Faults between `lpkit write` and a real InfluxDB, which must end with exactly the input's points.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { until } from "../../support/tmux.ts";
import { assertEnd, countOf, recordsIn, startProxy, startWrite, T0, text, write } from "./support.ts";

const COUNT = 600;

/** Every third point has no time, so that it shows if one is given a second. */
const LINES = Array.from(
  { length: COUNT },
  (_, i) => `m n=${i}i,s="a\nb"${i % 3 ? ` ${T0 + BigInt(i)}` : ""}`,
);

/** Each spoils the second write. Those that pass it on first leave the client not knowing that it was stored. */
const FAULTS = {
  "429": () => ({ status: 429 }),
  "500 after the write": async ({ pass }) => (await pass(), { status: 500, body: { error: "timeout" } }),
  "502 in HTML": () => ({ status: 502, body: "<html><title>Bad Gateway</title></html>" }),
  "503": () => ({ status: 503, body: { error: "request throttled" } }),
  "a connection that breaks before the write": ({ response }) => void response.socket.destroy(),
  "a connection that breaks after the write": async ({ pass, response }) => {
    await pass();
    response.socket.destroy();
  },
  "a reply that never comes": ({ pass }) => void pass(),
  "a reply that is not HTTP": ({ response }) => void response.socket.end("hello\r\n\r\n"),
  "413 with no body": () => ({ status: 413 }),
  "a refusal with no cause": async ({ pass }) => (await pass(), { status: 400 }),
};

testWith(["influxd"], "write to influxd through faults", async (t) => {
  await using influxd = await startInfluxd();
  let databases = 0;
  const step = (name, body) =>
    t.step(name, async () => {
      using folder = scratch({ "in.lp": text(LINES) });
      const db = `db${databases++}`;
      await influxd.query(`CREATE DATABASE ${db}`);
      await body({ db, folder, flags: ["--db", db, "--batch-size", "100"], options: { cwd: folder.path } });
      const [{ values }] = await influxd.query("SELECT n, s FROM m", db);
      const stored = values.map(([time, n, s]) => [n, s, n % 3 ? time : 0]).sort(([a], [b]) => a - b);
      assert.deepEqual(stored, LINES.map((_, n) => [n, "a\nb", n % 3 ? T0 + BigInt(n) : 0]));
    });

  for (const [name, fault] of Object.entries(FAULTS)) {
    await step(name, async ({ flags, options }) => {
      await using proxy = await startProxy(influxd.url, (it) => it.number === 1 ? fault(it) : it.pass());
      assertEnd(await write(proxy, [...flags, "in.lp", "--timeout", "2"], options), 0, { written: COUNT });
      assert.ok(proxy.writes.length > COUNT / 100);
    });
  }

  await step("both forms of Retry-After are waited for", async ({ flags, options }) => {
    const asked = { 1: () => "1", 3: () => new Date(Date.now() + 2500).toUTCString() };
    await using proxy = await startProxy(
      influxd.url,
      ({ number, pass }) =>
        asked[number] ? { status: 429, headers: { "Retry-After": asked[number]() } } : pass(),
    );
    assertEnd(await write(proxy, [...flags, "in.lp"], options), 0, { written: COUNT });
    for (const number of [1, 3]) assert.ok(proxy.writes[number + 1].at - proxy.writes[number].at > 950);
  });

  await step(
    "the size that a 413 in HTML allows is kept to, and more is tried ever more seldom",
    async ({ flags, options }) => {
      const tooLarge = { status: 413, body: "<html><h1>413 Request Entity Too Large</h1></html>" };
      await using proxy = await startProxy(
        influxd.url,
        ({ body, pass }) => body.length > 1000 ? tooLarge : pass(),
      );
      assertEnd(await write(proxy, [...flags, "in.lp"], options), 0, { written: COUNT });
      const refused = proxy.writes.flatMap(({ body }, number) => body.length > 1000 ? [number] : []);
      assert.deepEqual(refused.slice(0, 4), [0, 1, 2, 7]);
      assert.ok(refused.length < 8, `${refused}`);
    },
  );

  await step("several requests at a time", async ({ flags, options }) => {
    await using proxy = await startProxy(
      influxd.url,
      ({ number, pass }) => number === 0 ? { status: 503 } : pass(),
    );
    const result = await write(
      proxy,
      [...flags, "in.lp", "--concurrency", "4", "--checkpoint", "ck"],
      options,
    );
    assertEnd(result, 0, { written: COUNT });
  });

  for (const status of [401, 403, 404]) {
    await step(
      `${status} ends the run at once, and the checkpoint takes it up`,
      async ({ flags, options }) => {
        await using proxy = await startProxy(
          influxd.url,
          ({ number, pass }) => number === 2 ? { status } : pass(),
        );
        const args = [...flags, "in.lp", "--checkpoint", "ck"];
        assertEnd(await write(proxy, args, options), 3, { written: 200, unsent: 400 });
        assert.equal(proxy.writes.length, 3);
        assertEnd(await write(proxy, args, options), 0, { written: COUNT });
        assert.equal(proxy.writes.length, 7);
      },
    );
  }

  for (
    const [signal, from] of [["SIGKILL", "file"], ["SIGKILL", "pipe"], ["SIGINT", "file"], [
      "SIGTERM",
      "pipe",
    ]]
  ) {
    await step(`${signal} while a batch from a ${from} is stored, and a resume`, async (it) => {
      const { db, folder, flags, options } = it;
      await influxd.write(db, `other v=1 ${T0}`);
      const bad = ["m n=", `other v=true ${T0}`, "m,time=1 n=1i", `other v="x" ${T0}`];
      const input = text(LINES.flatMap((line, i) => i % 150 === 20 ? [bad[(i - 20) / 150], line] : [line]));
      writeFileSync(folder.file("in.lp"), input);
      // The first batch is cut off too, before the checkpoint has seen any reply.
      const stops = ["n=10i", "n=250i", "n=500i"];
      let held = 0;
      await using proxy = await startProxy(influxd.url, async ({ body, pass }) => {
        const reply = await pass();
        return body.includes(stops[held]) ? void held++ : reply;
      });
      const args = [...flags, "--checkpoint", "ck", "--skipRowOnError", "--errors-file", "bad.lp"];
      if (from === "file") args.push("in.lp");
      for (let round = 1; round <= stops.length; round++) {
        const { child, done } = startWrite(proxy, args, options);
        child.stdin.end(input);
        await until(() => held === round);
        process.kill(child.pid, signal);
        const result = await done;
        if (signal === "SIGKILL") continue;
        assert.equal(result.status, signal === "SIGINT" ? 130 : 143);
        assert.ok(countOf(result).unsent > 0);
      }
      const before = proxy.writes.length;
      assertEnd(await write(proxy, args, { ...options, input }), 0, { written: COUNT, rejected: 4 });
      assert.equal(proxy.writes.length - before, 2);
      assert.deepEqual(recordsIn(readFileSync(folder.file("bad.lp"), "utf8")), bad);
    });
  }
});
