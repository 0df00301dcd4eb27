import assert from "node:assert/strict";
import { startVictoriaMetrics, testWith } from "../../support/servers.ts";
import { assertEnd, serve, T0, text, write } from "./support.ts";

testWith(
  ["victoria-metrics"],
  "write to VictoriaMetrics, and read numbers and escaped tags back",
  async () => {
    await using server = await startVictoriaMetrics();
    const line = (name) => `${name},site=a\\ b\\,c\\=d flow=-1.25,count=42i 1700000000`;
    for (const [name, ...flags] of [["one", "--db", "plant"], ["two", "--bucket", "plant"], ["bare"]]) {
      assertEnd(await write(server, [...flags, "-p", "s", line(name)]), 0, { written: 1 });
    }
    // It answers 204 to a bad line, so only the checks can name one.
    assertEnd(await write(server, ["--skipRowOnError", "bad flow=oops"]), 0, { rejected: 1 });
    const found = (await server.exported(6)).map(({ metric, values, timestamps }) =>
      `${metric.__name__} ${metric.site} ${values} ${timestamps}`
    );
    const expected = ["bare", "one", "two"].flatMap((name) => [
      `${name}_count a b,c=d 42 1700000000000`,
      `${name}_flow a b,c=d -1.25 1700000000000`,
    ]);
    assert.deepEqual(found.sort(), expected);
  },
);

testWith(["victoria-metrics"], "VictoriaMetrics gets no line twice, and keeps databases apart", async () => {
  await using server = await startVictoriaMetrics();
  const lines = Array.from({ length: 7 }, (_, i) => `m v=${i} ${T0 + BigInt(i) * 1_000_000_000n}`);
  const long = `long ${Array.from({ length: 60_000 }, (_, i) => `f${i}=1`).join()} ${T0}`;
  assertEnd(await write(server, ["--skipRowOnError"], { input: text(lines.toSpliced(4, 0, long)) }), 0, {
    written: 7,
    rejected: 1,
  });
  const part = (
    database,
    policy,
  ) => [`# CONTEXT-DATABASE:${database}`, `# CONTEXT-RETENTION-POLICY:${policy}`, `${policy} v=1 ${T0}`];
  const input = text(["# DML", ...part("a", "week"), ...part("b", "week"), ...part("a", "year")]);
  const merged = await write({ url: `${server.url}/influx` }, ["--api", "v2"], { input });
  assertEnd(merged, 0, { written: 3 });
  assert.match(merged.stderr, /"a\/year" and of "a\/week" both go to "a"[^]*--rename-db/);
  const found = (await server.exported(10)).map(({ metric, values }) =>
    `${metric.__name__} ${metric.db} ${values.length}`
  );
  assert.deepEqual(found.sort(), ["m_v undefined 7", "week_v a 1", "week_v b 1", "year_v a 1"]);
  const withDefault = text(["# DML", ...part("c", "week"), ...part("c", "autogen")]);
  assert.match(
    (await write(server, [], { input: withDefault })).stderr,
    /--rename-db '?c\/autogen=c_autogen/,
  );
  assert.match((await write(server, ["m v=1 -1000000000000000000"])).stderr, /1 rejected/);
});

Deno.test("VictoriaMetrics is asked for its retention, and a resend names its duplicates and their cure", async () => {
  let writes = 0;
  await using server = await serve(({ path }) =>
    path === "/metrics"
      ? { status: 200, body: 'flag{name="retentionPeriod", value="1", is_set="false"} 1\n' }
      : { status: path === "/write" && writes++ === 0 ? 503 : 204, headers: { "X-Server-Hostname": "vm" } }
  );
  const [first, second] = [await write(server, [`m v=1 ${T0}`]), await write(server, [`m v=1 ${T0}`])];
  assert.match(
    first.stderr,
    /older than the retention of the server, 31d[^]*duplicates may exist.*-dedup\.minScrapeInterval/,
  );
  assert.doesNotMatch(second.stderr, /duplicates/);
});
