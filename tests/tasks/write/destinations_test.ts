// Making, renaming and leaving out databases, and what their retention would drop.

import assert from "node:assert/strict";
import { jsonLines, lpkit, scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { startStandIn, TOKEN } from "./stand_in.ts";
import { assertEnd, serve, T0, text, write } from "./support.ts";

const NOW = BigInt(Date.now()) * 1_000_000n;
const WEEK_SECONDS = 604_800;
const token = ["-t", TOKEN];

function part(database, policy, ...lines) {
  return [
    `# CONTEXT-DATABASE:${database}`,
    `# CONTEXT-RETENTION-POLICY:${policy}`,
    ...lines.length ? lines : [`m v=1 ${NOW}`],
  ];
}

/** The default policy is not the first to have points. */
const EXPORT = text([
  "# DDL",
  'CREATE DATABASE "plant" WITH DURATION 168h SHARD DURATION 2h NAME "week"',
  'CREATE RETENTION POLICY "ever" ON "plant" DURATION 0s REPLICATION 1',
  "CREATE DATABASE lab WITH NAME autogen",
  "# DML",
  ...part("plant", "ever"),
  ...part("plant", "week"),
  ...part("lab", "autogen"),
]);

testWith(["influxd"], "destinations on influxd", async (t) => {
  await using influxd = await startInfluxd();
  const policies = async (database) =>
    (await influxd.query(`SHOW RETENTION POLICIES ON "${database.replace(/"/g, '\\"')}"`))[0].values
      .map(([name, duration, shard, , isDefault]) => `${name} ${duration} ${shard} ${isDefault}`).sort();

  await t.step("--create copies the source's policies, and a second run changes nothing", async () => {
    for (const created of [2, 0]) {
      const result = await write(influxd, ["--create"], { input: EXPORT });
      assertEnd(result, 0, { written: 3 });
      assert.equal(result.stderr.split(/^created /m).length - 1, created, result.stderr);
      assert.deepEqual(await policies("plant"), ["ever 0s 168h0m0s false", "week 168h0m0s 2h0m0s true"]);
    }
    assert.deepEqual(await policies("lab"), ["autogen 0s 168h0m0s true"]);
  });

  await t.step("--create takes names as text, and follows --rename-db, --skip-db and --from-rp", async () => {
    const name = 'a"; DROP DATABASE lab; --';
    const result = await write(influxd, [
      "--create",
      "--rename-db",
      `plant/week=${name}`,
      "--skip-db",
      "plant/ever",
      "--skip-db",
      "lba",
    ], { input: EXPORT });
    assertEnd(result, 0, { written: 2 });
    assert.match(result.stderr, /left out 1 point\nno point belongs to "lba"/);
    assert.deepEqual([await policies(name), (await policies("lab")).length], [[
      "autogen 168h0m0s 2h0m0s true",
    ], 1]);
    assertEnd(await write(influxd, ["--create", "--from-rp", "ever", "--db", "one"], { input: EXPORT }), 0, {
      written: 1,
    });
    assert.deepEqual(await policies("one"), ["autogen 0s 168h0m0s true"]);
  });

  await t.step("points that the retention would drop are named before sending", async () => {
    using folder = scratch({ "in.lp": text([`old v=1 ${NOW}`, `old v=2 ${T0}`, `old v=3 ${T0 + 1n}`]) });
    const result = await write(influxd, ["--db", "plant", "in.lp", "--strict"], { cwd: folder.path });
    assertEnd(result, 1, { unsent: 3 });
    assert.match(result.stderr, /in\.lp:2:1: warning: .* retention of "plant", 7d, and so .* 1 more point/);
    assert.deepEqual(await influxd.query("SELECT * FROM old", "plant"), []);
    assertEnd(
      await write(influxd, ["--db", "plant", "--rp", "ever", "in.lp", "--strict"], { cwd: folder.path }),
      0,
      { written: 3 },
    );
  });

  await t.step("--db a/b suggests --db a --rp b", async () => {
    for (const flags of [[], ["--create"]]) {
      assert.match(
        (await write(influxd, ["--db", "plant/week", "m v=1", ...flags])).stderr,
        /--db plant --rp week\?/,
      );
    }
  });

  await t.step("--check finds what is missing or changed, and allows what the server had", async () => {
    using folder = scratch({ "export.lp": EXPORT, "old.lp": text([`m v=5 ${NOW + 1n}`, `m v=5 ${T0}`]) });
    const options = { cwd: folder.path };
    const same = await write(
      influxd,
      ["export.lp", "--check", "--create", "--rename-db", "lab=lab2"],
      options,
    );
    assertEnd(same, 0, { written: 3 });
    assert.match(same.stderr, /^same: 3 values/m);
    const short = await write(influxd, ["old.lp", "--db", "plant", "--check", "--skipRowOnError"], options);
    assertEnd(short, 1, { written: 1, rejected: 1 });
    assert.match(short.stderr, /^different: 1 only in A/m);
    assert.equal((await write(influxd, ["--db", "plant", "--check"], { input: "m v=1\n" })).status, 2);
  });

  await t.step("a table follows the types that the server holds", async () => {
    await influxd.write("lab", `tank level=1i,state="on" ${T0}`);
    const input = "time,level,state\n2023-11-14T22:13:21Z,2,1\n2023-11-14T22:13:22Z,Bad,2\n";
    const result = await write(influxd, ["--db", "lab", "--measurement", "tank", "--skipRowOnError"], {
      input,
    });
    assertEnd(result, 0, { written: 1, rejected: 1 });
    assert.deepEqual((await influxd.query("SELECT level, state FROM tank", "lab"))[0].values[1].slice(1), [
      2,
      "1",
    ]);
  });
});

testWith(["influxd"], "a user who may only write is told what could not be asked or made", async () => {
  await using influxd = await startInfluxd({ http: "auth-enabled = true" });
  for (
    const q of [
      "CREATE USER boss WITH PASSWORD 'secret' WITH ALL PRIVILEGES",
      "CREATE DATABASE d",
      "CREATE USER ops WITH PASSWORD 'secret'",
      "GRANT WRITE ON d TO ops",
    ]
  ) {
    await (await fetch(`${influxd.url}/query?u=boss&p=secret`, {
      method: "POST",
      body: new URLSearchParams({ q }),
    })).text();
  }
  const run = (database) =>
    write(influxd, [
      "--db",
      database,
      "--create",
      "--username",
      "ops",
      "--password",
      "secret",
      "--measurement",
      "m",
    ], { input: "time,v\n2024-03-05,1\n" });
  const [known, missing] = [await run("d"), await run("e")];
  assertEnd(known, 0, { written: 1 });
  assert.match(known.stderr, /cannot ask .* for the types of its fields .* guessed/);
  assertEnd(missing, 3, { unsent: 1 });
  assert.match(missing.stderr, /cannot create "e".*administrator/);
});

for (const kind of ["v2", "core"]) {
  Deno.test(`--create on ${kind} makes db/rp with the source's retention`, async () => {
    await using server = await startStandIn(kind, ["lab/autogen"]);
    assertEnd(await write(server, [...token, "-o", "o", "--create"], { input: EXPORT }), 0, { written: 3 });
    assert.deepEqual(server.retentions(), { "lab/autogen": 0, "plant/ever": 0, "plant/week": WEEK_SECONDS });
    assert.deepEqual(
      server.mappings.map((it) => [it.bucketID, it.default]),
      kind === "v2" ? [["id-plant/week", true]] : [],
    );
    const old = await write(server, [...token, "-o", "o", "-b", "plant/week", `m v=1 ${T0}`]);
    assert.match(old.stderr, /older than the retention of "plant\/week", 7d/);
  });
}

Deno.test("a sixth database on Core ends the run, and names the ways out", async () => {
  await using server = await startStandIn("core", ["a", "b", "c", "d", "e"]);
  const result = await write(server, [...token, "--create"], { input: EXPORT });
  assert.deepEqual([result.status, server.writes.length], [3, 0]);
  assert.match(result.stderr, /limit of 5 databases.*--skip-db/);
});

Deno.test("a name that the target refuses stops the run before anything is sent, and the named fix works", async () => {
  using folder = scratch({
    "in.lp": text(["# DML", ...part("plant", "autogen"), ...part("_internal", "monitor")]),
  });
  for (const kind of ["core", "v2"]) {
    await using server = await startStandIn(kind, ["plant/autogen", "internal_monitor"]);
    const run = (...flags) =>
      write(server, [...token, "-o", "o", "in.lp", "--skipRowOnError", ...flags], { cwd: folder.path });
    const result = await run();
    assertEnd(result, 1, { unsent: 2 });
    assert.equal(server.writes.length, 0);
    const [, rename] = /in\.lp:7:1: error: .*\n.*\n.*\n.*--rename-db '?([^' ,]+)'?, .* --skip-db _internal\n/
      .exec(result.stderr);
    assertEnd(await run("--skip-db", "_internal"), 0, { written: 1 });
    assertEnd(await run("--rename-db", rename), 0, { written: 2 });
    assert.equal(server.stored("internal_monitor").length, 1);
  }
  assert.equal((await lpkit(["write", "dryrun", "--target", "v3", "--db", "my plant", "m v=1"])).status, 2);
});

Deno.test("a source that is read once is stopped by a name in its statements, before its first point is sent", async () => {
  await using server = await startStandIn("core", []);
  const statements = [
    "# DDL",
    "CREATE DATABASE a WITH NAME autogen",
    'CREATE DATABASE "b c" WITH NAME autogen',
    "# DML",
  ];
  const input = text([...statements, ...part("a", "autogen"), ...part("b c", "autogen")]);
  const { status, stderr } = await write(server, token, { input });
  assert.deepEqual([status, server.writes.length], [1, 0]);
  assert.match(stderr, /--rename-db 'b c\/autogen=b_c'/);
  assertEnd(await write(server, [...token, "--from-db", "a"], { input }), 0, { written: 1 });
});

Deno.test("a listener that answers every query with an empty list gets a table at once", async () => {
  await using server = await serve(({ path }) => ({
    status: path === "/query" ? 200 : 204,
    headers: { "X-Influxdb-Version": "1.0" },
    body: path === "/query" ? { results: [] } : "",
  }));
  const result = await write(server, ["--db", "d", "--measurement", "m"], {
    input: "time,v\n2024-03-05,1\n",
  });
  assertEnd(result, 0, { written: 1 });
  assert.doesNotMatch(result.stderr, /retry/);
});

Deno.test("InfluxDB 3 takes 500 columns beside time and 100 fields of a family, and reserves __chunk_order", async () => {
  const line = (prefix, from, to) =>
    `m ${Array.from({ length: to - from }, (_, i) => `${prefix}${from + i}=1`).join()}`;
  for (
    const [lines, expected] of [
      [[line("f", 0, 500), line("f", 500, 501)], ["1 warning too-many-columns", "2 error too-many-columns"]],
      [[
        line("a::", 0, 60),
        line("a::", 50, 101),
        line("a::", 60, 100),
        line("b::", 0, 100),
        line("::", 0, 101),
      ], ["2 error too-many-columns"]],
      [["m __chunk_order=1"], ["1 error reserved-key"]],
    ]
  ) {
    const { stdout } = await lpkit(["verify", "--target", "v3", "--report", "json"], { input: text(lines) });
    assert.deepEqual(jsonLines(stdout).map((it) => `${it.line} ${it.severity} ${it.rule}`), expected);
  }
});

Deno.test("Core 3.5 gets a name with a slash through /write, unless --api rules that out", async () => {
  await using server = await startStandIn("core", [], { version: "3.5.0" });
  const input = text(["# DML", ...part("plant", "autogen")]);
  const refused = await write(server, [...token, "--api", "v3"], { input });
  assert.deepEqual([refused.status, server.writes.length], [1, 0]);
  assert.match(refused.stderr, /--rename-db '?plant\/autogen=plant/);
  assertEnd(await write(server, token, { input }), 0, { written: 1 });
  assertEnd(await write(server, [...token, "--rename-db", "plant/autogen=plant"], { input }), 0, {
    written: 1,
  });
  assert.deepEqual(server.writes.map(({ path, query }) => `${path} ${query.db}`), [
    "/write plant/autogen",
    "/api/v3/write_lp plant",
  ]);
});

Deno.test("names from a table keep their backslashes on InfluxDB 3, and its strings stay as they are", async () => {
  const input = 'time,a\\b,note\n2024-03-05,\\\\nas,"x\\y"\n2024-03-06,c\\ d,z\n2024-03-07,e,\n';
  const { stdout, stderr } = await lpkit([
    "write",
    "dryrun",
    "--target",
    "v3",
    "--tag",
    "a\\b",
    "--measurement",
    "m",
  ], { input });
  assert.deepEqual(stdout.replace(/ \d+$/gm, "").split("\n").slice(0, 2), [
    String.raw`m,a\\b=\\\\nas note="x\\y"`,
    String.raw`m,a\\b=c\\\ d note="z"`,
  ], stderr);
});
