// `lpkit write` against a real InfluxDB 1.x, with the values read back.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { assertEnd, numbered, recordsIn, startProxy, T0, text, write } from "./support.ts";

testWith(["influxd"], "write to influxd", async (t) => {
  await using influxd = await startInfluxd();
  let databases = 0;
  const step = (name, body, settings = "") =>
    t.step(name, async () => {
      using folder = scratch();
      const db = `db${databases++}`;
      await influxd.query(`CREATE DATABASE ${db} ${settings}`);
      const run = (content, args = [], server = influxd) => {
        writeFileSync(folder.file("in.lp"), content);
        return write(server, ["--db", db, "in.lp", ...args], { cwd: folder.path });
      };
      const rows = async (statement) => (await influxd.query(statement, db)).flatMap(({ values }) => values);
      await body({ db, run, rows, folder, read: (name) => readFileSync(folder.file(name), "utf8") });
    });

  await step("numbers, limits, escapes and multi-line strings arrive as written", async ({ run, rows }) => {
    const strings = ['a\n# no comment\nb \\"q\\" \\\\', "cr\r\nlf", "\n", "é😀"];
    const input = "\ufeff" + [
      `n,site=a\\ b\\,c\\=d low=-9223372036854775808i,high=9223372036854775807i,f=-1.25e-7,ok=t ${T0}`,
      '# a comment that would swallow a line: a="b',
      ...strings.map((value, i) => `s v="${value}" ${T0 + BigInt(i)}`),
    ].join("\r\n");
    assertEnd(await run(input, ["--batch-size", "2", "--block-size", "16"]), 0, { written: 5 });
    assert.deepEqual(await rows("SELECT low, high, f, ok, site FROM n"), [
      [T0, -(2n ** 63n), 2n ** 63n - 1n, -1.25e-7, true, "a b,c=d"],
    ]);
    const stored = (await rows("SELECT v FROM s")).map(([, value]) => value);
    assert.deepEqual(stored, ['a\n# no comment\nb "q" \\', "cr\r\nlf", "\n", "é😀"]);
  });

  await step("every precision is sent as nanoseconds", async ({ run, rows }) => {
    for (
      const [unit, time] of [["us", 1700000000000001], ["ms", 1700000000002], ["s", 1700000003], [
        "h",
        472223,
      ]]
    ) {
      assertEnd(await run(`m v=1 ${time}`, ["-p", unit]), 0, { written: 1 });
    }
    const times = (await rows("SELECT v FROM m")).map(([time]) => time - T0);
    assert.deepEqual(times, [1000n, 2_000_000n, 3_000_000_000n, 2800_000_000_000n]);
  });

  await step("points of one series with no time do not overwrite each other", async ({ run, rows }) => {
    const before = BigInt(Date.now()) * 1_000_000n;
    assertEnd(await run("m n=0i\nm n=1i\nm n=2i\n"), 0, { written: 3 });
    const stored = await rows("SELECT n FROM m");
    assert.deepEqual(stored.map(([, n]) => n), [0, 1, 2]);
    assert.ok(stored[0][0] >= before && stored[2][0] <= BigInt(Date.now() + 1) * 1_000_000n);
  });

  await step("a file with an error sends nothing", async ({ run, rows, read }) => {
    const input = text([...numbered(6000), "m n=oops", "m,time=1 n=1i"]);
    const result = await run(input, ["--errors-file", "bad.lp"]);
    assertEnd(result, 1, { rejected: 2, unsent: 6000 });
    assert.match(result.stderr, /in\.lp:6001:5: error.*\n[^]*in\.lp:6002:3: error/);
    assert.deepEqual(await rows("SELECT n FROM m"), []);
    assert.deepEqual(recordsIn(read("bad.lp")), ["m n=oops", "m,time=1 n=1i"]);
  });

  const now = BigInt(Date.now()) * 1_000_000n;
  const fresh = Array.from({ length: 3000 }, (_, i) => `m n=${i}i ${now + BigInt(i)}`);

  await step("a type conflict and an old point are in the errors file, and nothing else", async (it) => {
    const { db, run, rows, read, folder } = it;
    await influxd.write(db, `m level=1.5,other=1.5 ${now - 1n}`);
    const bad = [
      `m level=2i,other=2i ${now}`,
      `m n=-1i ${T0}`,
      `m level="high" ${now}`,
      "m n=",
      `m u=1u ${now}`,
    ];
    const lines = fresh.flatMap((line, i) => i % 700 === 3 ? [line, bad[(i - 3) / 700]] : [line]);
    const flags = ["--skipRowOnError", "--errors-file", "bad.lp"];
    assertEnd(await run(text(lines), flags), 0, { written: 3000, rejected: 5 });
    assert.deepEqual(await rows("SELECT count(n), sum(n) FROM m"), [[0, 3000, 2999 * 1500]]);
    const errors = read("bad.lp");
    assert.deepEqual(recordsIn(errors), bad);
    assert.match(errors, /line 5: .*field type conflict.*\n.*\n# .* line 706: .*beyond retention policy/);

    writeFileSync(folder.file("bad.lp"), errors.replace("2i,other=2i", "2,other=2").replace(/n=$/m, "n=7i"));
    const again = await write(influxd, ["--db", db, "bad.lp", ...flags], { cwd: folder.path });
    assertEnd(again, 0, { written: 2, rejected: 3 });
    assert.deepEqual(recordsIn(read("bad.lp")), [bad[1], bad[2], bad[4]]);
  }, "WITH DURATION 7d");

  await step("a refusal stops the run after its batch is stored", async ({ db, run, rows, read }) => {
    await influxd.write(db, `m level=1.5 ${T0}`);
    const lines = numbered(30).with(12, `m level=1i ${T0}`);
    const result = await run(text(lines), ["--batch-size", "10", "--errors-file", "bad.lp"]);
    assertEnd(result, 1, { written: 19, rejected: 1, unsent: 10 });
    assert.match(result.stderr, /in\.lp:13:1: error: the server refused the point: field type conflict/);
    assert.deepEqual(await rows("SELECT count(n) FROM m"), [[0, 19]]);
    assert.deepEqual(recordsIn(read("bad.lp")), [lines[12]]);
  });

  await step("the last point for a time still wins after a refusal", async ({ db, run, rows }) => {
    await influxd.write(db, `m level=1.5 ${T0}`);
    const lines = Array.from(
      { length: 40 },
      (_, i) => i % 9 === 1 ? `m level=true ${T0}` : `m n=${i}i ${T0}`,
    );
    assertEnd(await run(text(lines), ["--skipRowOnError"]), 0, { written: 35, rejected: 5 });
    assert.deepEqual(await rows("SELECT n FROM m"), [[T0, 39]]);
  });

  await step("a type is refused only in the shard that holds another", async ({ db, run, rows }) => {
    await influxd.write(db, `m n=1.5 ${T0}`);
    const lines = numbered(20).flatMap((line, i) => [line, `m n=${i}i ${now + BigInt(i)}`]);
    assertEnd(await run(text(lines), ["--skipRowOnError"]), 0, { written: 20, rejected: 20 });
    assert.deepEqual(await rows(`SELECT count(n) FROM m WHERE time >= ${now}`), [[now, 20]]);
  });

  await step("thousands of refused points take few requests", async ({ db, run }) => {
    await influxd.write(db, `c n=1.5 ${now}`);
    await using proxy = await startProxy(influxd.url, ({ pass }) => pass());
    const old = numbered(3000);
    const lines = fresh.flatMap((line, i) => [line, old[i], line.replace("m", "c"), `u v=${i}u ${now}`]);
    const result = await run(text(lines), ["--skipRowOnError", "--errors-file", "bad.lp"], proxy);
    assertEnd(result, 0, { written: 3000, rejected: 9000 });
    assert.ok(proxy.writes.length < 100, `${proxy.writes.length} requests`);
  }, "WITH DURATION 7d");

  await step("an export goes where its CONTEXT lines say", async ({ db, folder, rows, read }) => {
    await influxd.query(`CREATE RETENTION POLICY "a week&more" ON ${db} DURATION INF REPLICATION 1`);
    const context = (policy) => [`# CONTEXT-DATABASE:${db}`, `# CONTEXT-RETENTION-POLICY:${policy}`];
    const lines = [
      "# DDL",
      `CREATE DATABASE ${db} WITH NAME autogen`,
      "# DML",
      ...context("autogen"),
      `m v=1 ${T0}`,
    ];
    lines.push(...context("a week&more"), `m v=2 ${T0}`, `m v=true ${T0}`);
    writeFileSync(folder.file("export.gz"), gzipSync(text(lines)));
    const options = { cwd: folder.path, env: { INFLUX_BUCKET_NAME: "elsewhere" } };
    const result = await write(
      influxd,
      ["export.gz", "--skipRowOnError", "--errors-file", "bad.lp"],
      options,
    );
    assertEnd(result, 0, { written: 2, rejected: 1 });
    writeFileSync(folder.file("bad.lp"), read("bad.lp").replace("v=true", "w=3"));
    assertEnd(await write(influxd, ["bad.lp"], options), 0, { written: 1 });
    assert.deepEqual(await rows("SELECT * FROM autogen.m"), [[T0, 1]]);
    assert.deepEqual(await rows('SELECT * FROM "a week&more".m'), [[T0, 2, 3]]);
  });

  await step("a missing database or policy says how to create it", async ({ db }) => {
    for (const names of [["--db", "new db"], ["--db", db, "--rp", "new"], ["--bucket", "other/week"]]) {
      const result = await write(influxd, [...names, "m v=1"]);
      assertEnd(result, 3, { unsent: 1 });
      assert.doesNotMatch(result.stderr, /retry/);
      await influxd.query(/create it with: influx -execute '(.*)'/.exec(result.stderr)[1]);
      assertEnd(await write(influxd, [...names, "m v=1"]), 0, { written: 1 });
    }
  });
});

testWith(["influxd"], "write to an influxd with a password and a small max-body-size", async () => {
  await using influxd = await startInfluxd({ http: "auth-enabled = true\nmax-body-size = 2000" });
  const password = "pä ss:w@rd";
  const ask = async (q) =>
    (await fetch(`${influxd.url}/query`, {
      method: "POST",
      body: new URLSearchParams({ q, db: "d" }),
      headers: { Authorization: `Basic ${globalThis.Buffer.from(`ops:${password}`).toString("base64")}` },
    })).json();
  await ask(`CREATE USER ops WITH PASSWORD '${password}' WITH ALL PRIVILEGES`);
  await ask("CREATE DATABASE d");
  const input = text(numbered(3000));
  const login = ["--db", "d", "--username", "ops", "--password"];
  assertEnd(await write(influxd, [...login, "wrong", "m v=1"]), 3, { unsent: 1 });
  assertEnd(await write(influxd, [...login, password], { input }), 0, { written: 3000 });
  assert.equal((await ask("SELECT count(n) FROM m")).results[0].series[0].values[0][1], 3000);
  const url = influxd.url.replace("//", `//ops:${encodeURIComponent(password)}@`);
  assertEnd(await write({ url }, ["--db", "d", "m v=1"]), 0, { written: 1 });
  await ask("CREATE USER two WITH PASSWORD 'plain' WITH ALL PRIVILEGES");
  assertEnd(await write(influxd, ["--bucket", "d", "--token", "two:plain", "m v=1"]), 0, { written: 1 });
});
