import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import assert from "node:assert/strict";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import process from "node:process";
import { Point } from "../../lib/codec/point.ts";
import { formatTime, MAX_TIME, MIN_TIME } from "../../lib/codec/time.ts";
import { testOnEachHost } from "../support/hosts.ts";
import { BINARY, inProcess, jsonLines, lpkit, scratch, start } from "../support/run.ts";
import { until } from "./server/support.ts";

const POINTS = `cpu,host=a v=1.5,n=1i,s="up" 1704067200000000001
cpu,host=b v=10,n=4i,u=18446744073709551615u,ok=t 1704067260000000000
cpu,host=a v=2.5 1704067200000000001
mem,host=a used=7i 1704067200000000001
`;

/** The lines of CSV below the header. */
async function rows(sql, input = POINTS, ...flags) {
  const { status, stdout, stderr } = await inProcess(["query", sql, "--to", "csv", ...flags], input);
  assert.equal(status, 0, `${sql}: ${stderr}`);
  return stdout.split("\n").slice(1, -1);
}

async function refusal(sql, input = POINTS, ...flags) {
  const { status, stdout, stderr } = await inProcess(["query", sql, ...flags], input);
  assert.deepEqual([status, stdout], [2, ""], `${sql}: ${stderr}`);
  return stderr;
}

testOnEachHost("query: a measurement is a table, in which the last value of a field wins", async (host) => {
  const { child, done } = host.start(["query", "SELECT * FROM cpu ORDER BY host"]);
  child.stdin.end(POINTS);
  const { stdout, stderr } = await done;
  assert.equal(
    stdout,
    '{"host":"a","n":1,"ok":null,"s":"up","time":"2024-01-01T00:00:00.000000001Z","u":null,"v":2.5}\n' +
      '{"host":"b","n":4,"ok":true,"s":null,"time":"2024-01-01T00:01:00Z","u":18446744073709551615,"v":10.0}\n',
    stderr,
  );
});

Deno.test("query: any points come back as a model of InfluxDB has them", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab ,=\"'é€😀"), minLength: 1, maxLength: 20 });
  const value = (type, arbitrary) => arbitrary.map((value) => ({ type, value }));
  const point = fc.record({
    measurement: fc.constant("m"),
    tags: fc.record({ a: fc.constantFrom("x", "x y,z=ä longer than 12"), b: text }, { requiredKeys: [] }),
    fields: fc.record({
      f: value("float", fc.double({ noNaN: true, noDefaultInfinity: true })),
      i: value("integer", fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
      u: value("unsigned", fc.bigInt(0n, 2n ** 64n - 1n)),
      s: value("string", fc.string({ unit: fc.constantFrom(...'a\\"\n\t😀 '), maxLength: 30 })),
      t: value("boolean", fc.boolean()),
    }, { requiredKeys: ["f"] }),
    time: fc.oneof(fc.constantFrom(-1n, 0n, MIN_TIME, MAX_TIME), fc.bigInt(MIN_TIME, MAX_TIME)),
  });
  const points = fc.sample(point, { seed: 19, numRuns: 5000 });
  const model = new Map();
  for (const { tags, fields, time } of points) {
    const key = JSON.stringify([tags.a, tags.b, `${time}`]);
    const row = model.get(key) ??
      { a: null, b: null, ...tags, time: `${time}`, f: null, i: null, u: null, s: null, t: null };
    for (const [name, { value }] of Object.entries(fields)) {
      row[name] = typeof value === "bigint" ? `${value}` : value;
    }
    model.set(key, row);
  }
  assert.ok(model.size < points.length - 100, "too few points overwrite others");
  const sql = "SELECT a, b, epoch_ns(time)::TEXT AS time, f, i::TEXT AS i, u::TEXT AS u, s, t FROM m";
  const input = points.map((it) => `${new Point(it)}\n`).join("");
  const { stdout, stderr } = await lpkit(["query", sql, "-q", "--block-size", "20000"], { input });
  const sorted = (list) =>
    list.toSorted((x, y) => `${x.time} ${x.a} ${x.b}` < `${y.time} ${y.a} ${y.b}` ? -1 : 1);
  assert.deepEqual(sorted(jsonLines(stdout)), sorted([...model.values()]), stderr);
  const times = [MIN_TIME + 10n ** 15n, -1n, MAX_TIME];
  assert.deepEqual(
    await rows("SELECT time FROM m ORDER BY 1", times.map((t) => `m f=1 ${t}\n`).join("")),
    times.map(formatTime),
  );
});

Deno.test("query: a column or a tag that first turns up late is null in the rows before", async () => {
  const early = Array.from({ length: 60_000 }, (_, i) => `m f=${i} ${1700000000000000000n + BigInt(i)}\n`)
    .join("");
  const late = "m,k=v f=-1,g=2i 1700000000000000000\nm g=3i 1700000000000000000\n";
  assert.deepEqual(await rows("SELECT k, f, g FROM m WHERE g > 0 ORDER BY g", early + late), [
    "v,-1.0,2",
    ",0.0,3",
  ]);
});

Deno.test("query: DataFusion's spellings mean what they mean there", async () => {
  const cases = {
    "7 / 2, 7.0 / 2, 0.1 + 0.2, 'abc' ~ 'b'": "3,3.5,0.30000000000000004,true",
    "time + INTERVAL '1 hour' - INTERVAL 1 SECOND": "2024-01-01T00:59:59.000000001Z",
    "time - INTERVAL '1 month'": "2023-12-01T00:00:00.000000001Z",
    "'2024-01-01T02:00:00.000000001+02:00'::timestamp = time, CAST('1970-01-01 00:00:00.000000005' AS TIMESTAMP)":
      "true,1970-01-01T00:00:00.000000005Z",
    "date_bin('1h', TIMESTAMP '1969-12-31 23:59:59.999999999')": "1969-12-31T23:00:00Z",
    "date_bin(INTERVAL '3 months', TIMESTAMP '2024-05-31 12:00:00')": "2024-04-01T00:00:00Z",
    "date_bin(INTERVAL '1 day', time, '2000-01-01T06:00:00Z')": "2023-12-31T06:00:00Z",
    "to_timestamp(1704067200), to_timestamp_millis(1500), to_timestamp('2024-01-01T00:00:00Z')":
      "2024-01-01T00:00:00Z,1970-01-01T00:00:01.5Z,2024-01-01T00:00:00Z",
    "arrow_cast('12', 'Int64') + 1, 'first_value(x) 0.5 -- as it is' AS timestamp":
      "13,first_value(x) 0.5 -- as it is",
    "selector_last(used, time)['value'], median(used), first_value(used ORDER BY time)": "7,7,7",
    "time::bigint - CAST(mem.time AS BIGINT), arrow_cast(time, 'Int64')": "0,1704067200000000001",
    "regexp_like('abc', 'b'), regexp_like('abc', 'B', 'i'), host ~* 'A', host !~* 'A'":
      "true,true,true,false",
    "selector_first(used, time).value, selector_min(used, time).value, selector_max(used, time).time":
      "7,7,2024-01-01T00:00:00.000000001Z",
    "approx_distinct(used), var(used), nvl(NULL, 2), to_unixtime(max(time)), from_unixtime(1)":
      "1,,2,1704067200,1970-01-01T00:00:01Z",
    "(used / 2.0)::INT, CAST(-2.7 AS BIGINT), 2.7::DOUBLE::INT, arrow_cast(0.9, 'Int64'), TRY_CAST('x' AS INT)":
      "3,-2,2,0,",
    "max(time)::BIGINT, (SELECT 9007199254740993)::BIGINT, CAST(CAST(1.9 AS INT) + 0.9 AS INT), 86400 * 1000000":
      "1704067200000000001,9007199254740993,1,86400000000",
    "avg(used + 0.9) OVER ()::INT, count(*) OVER ()::TEXT::INT, [1.0]::INT[], '12'::INT, true::INT":
      "7,1,[1],12,1",
    "time > TIMESTAMP WITH TIME ZONE '2024-01-01T02:00:00+02:00', time = '2024-01-01T00:00:00Z'::timestamptz":
      "true,false",
    "signum(-used), nanvl('nan'::DOUBLE, 1), btrim(' a '), btrim('xax', 'x'), to_char(time, '%Y/%m')":
      "-1.0,1.0,a,a,2024/01",
    "median(used) OVER (), last_value(used) OVER ()": "7.0,7",
  };
  for (const [items, row] of Object.entries(cases)) {
    assert.deepEqual(await rows(`SELECT ${items} FROM iox.mem;`), [row], items);
  }
  const times =
    "to_timestamp($t), to_timestamp_nanos(time), $t + INTERVAL '1h', '2024-01-01' - INTERVAL '1h', " +
    "INTERVAL '1h' + INTERVAL '1h', to_timestamp(1.5), approx_percentile_cont(used, 0.5) FROM mem GROUP BY time";
  assert.deepEqual(await rows(`SELECT ${times}`, POINTS, "--param", "t=2024-01-01T02:00:00+02:00"), [
    "2024-01-01T00:00:00Z,2024-01-01T00:00:00.000000001Z,2024-01-01T01:00:00Z,2023-12-31T23:00:00Z,02:00:00,1970-01-01T00:00:01.5Z,7",
  ]);
  assert.deepEqual(await rows("SELECT now(), current_date, today()", "", "--now", "2024-03-05"), [
    "2024-03-05T00:00:00Z,2024-03-05,2024-03-05",
  ]);
  assert.deepEqual(await rows("SHOW TABLES"), ["public,iox,cpu,BASE TABLE", "public,iox,mem,BASE TABLE"]);
  assert.deepEqual((await rows("show columns from mem")).map((row) => row.split(",")[3]), [
    "host",
    "time",
    "used",
  ]);
});

Deno.test("query: a series is the same however its tags are spelt", async () => {
  const input = "m,a=1,b=2 x=1,y=1 1700000000000000000\nm,b=2,a=1 y=2 1700000000000000000\n";
  assert.deepEqual(await rows("SELECT x, y FROM m", input), ["1.0,2.0"]);
});

Deno.test("query: names that differ only in case stay apart", async () => {
  const input = "t a=1,A=2 1700000000000000000\nT a=3 1700000000000000000\n";
  assert.deepEqual(await rows('SELECT x.a, x."A", y.a FROM t x, "T" y', input), ["1.0,2.0,3.0"]);
  const { stdout } = await inProcess(["query", "SELECT * EXCLUDE (time) FROM t"], input);
  assert.equal(stdout, '{"A":2.0,"a":1.0}\n');
});

Deno.test("query: only what the statement names is read, however it names it", async () => {
  const input = `${POINTS}other v=1 1\nother v="a conflict" 2\n`;
  for (
    const sql of [
      "SELECT #3 FROM mem",
      "SELECT c FROM mem m(a, b, c)",
      "SELECT COLUMNS('us.*') FROM mem",
      "WITH mem AS (SELECT used FROM mem) FROM mem",
      "SELECT to_json(m)->>'used' FROM mem m",
    ]
  ) {
    assert.deepEqual(await rows(sql, input), ["7"], sql);
  }
  const { status, stderr } = await inProcess(
    ["query", "SELECT count(*) FROM other", "--report", "json"],
    input,
  );
  assert.equal(status, 1);
  assert.deepEqual(
    jsonLines(stderr).filter((it) => it.severity === "error").map((it) => [it.line, it.rule]),
    [[6, "type-conflict"]],
  );
  assert.deepEqual(await rows("SELECT count(*) FROM other", input, "--skip-row-on-error"), ["1"]);
  assert.equal((await rows("SHOW TABLES", input)).length, 3);
});

Deno.test("query: two databases are not mixed, and --from-db and --from-rp choose", async () => {
  const part = (db, rp, v) =>
    `# CONTEXT-DATABASE:${db}\n# CONTEXT-RETENTION-POLICY:${rp}\nm v=${v}i 1700000000000000000\n`;
  const input = `# DML\n${part("a", "x", 1)}${part("b", "x", 2)}${part("b", "y", 3)}`;
  assert.match(await refusal("SELECT v FROM m", input), /"a\/x" and "b\/x"; choose one, as with --from-db a/);
  assert.match(await refusal("SELECT v FROM m", input, "--from-db", "b"), /--from-rp x/);
  assert.deepEqual(await rows("SELECT v FROM m", input, "--from-db", "b", "--from-rp", "y"), ["3"]);
});

Deno.test("query: SQL reaches no file, extension or setting, and a parameter stays a value", async () => {
  using folder = scratch({ "a.csv": "secret\n1\n" });
  const [file, made] = [folder.file("a.csv"), folder.file("made")];
  const refused = [
    `FROM '${file}'`,
    `SELECT * FROM read_text('${file}')`,
    `SELECT * FROM query('FROM read_csv(''${file}'')')`,
    `SELECT (SELECT count(*) FROM glob('${folder.path}/*'))`,
    `COPY (SELECT 1) TO '${made}'`,
    `SELECT 1; COPY (SELECT 1) TO '${made}'`,
    `SELECT 1) TO '${made}' --`,
    `ATTACH '${made}'`,
    "LOAD json",
    "SET enable_external_access = true",
    "SELECT 1; SELECT 2",
    "SELECT * FROM stored_rows.rows_0",
    "",
  ];
  for (const sql of refused) assert.match(await refusal(sql), /^lpkit: SQL: /, sql);
  assert.equal(existsSync(made), false);
  const settings = "SELECT current_setting('enable_external_access'), current_setting('lock_configuration')";
  assert.deepEqual(await rows(settings), ["false,true"]);
  assert.deepEqual(
    await rows("SELECT count(*) FROM cpu WHERE host = $h", POINTS, "--param", "h=a' OR '1'='1"),
    ["0"],
  );
  assert.deepEqual(
    await rows("SELECT n FROM cpu WHERE v > $v", POINTS, "--param", "v=3", "--param", "unused=1"),
    ["4"],
  );
});

Deno.test("query: a mistake is named, and a late failure prints no rows", async () => {
  assert.equal(await refusal("FROM cpus"), 'lpkit: SQL: table "cpus" not found; did you mean "cpu"?\n');
  assert.match(await refusal("SELECT usd FROM mem"), /"usd" not found.*did you mean "used"/);
  assert.match(await refusal("SELECT $x"), /parameter "\$x" has no value/);
  assert.match(await refusal("SELECT 1\nFORM cpu c"), /syntax error at or near "cpu", on line 2/);
  const late = "SELECT if(range = 999999, 'x', '1')::INT FROM range(1000000)";
  assert.match(await refusal(late, "", "--to", "csv"), /Could not convert string 'x'/);
});

Deno.test("query: each format keeps text as text, and times to the nanosecond", async () => {
  const input = 'm s="=1+1",t="a,\\"b\\"\n",e="",n=-1i 1700000000000000001\n';
  const run = (...flags) =>
    inProcess(["query", "SELECT s, t, e, n, time, 'inf'::DOUBLE AS inf FROM m", ...flags], input);
  const csv = await run("--to", "csv");
  assert.equal(csv.stdout, 's,t,e,n,time,inf\n\'=1+1,"a,""b""\n","",-1,2023-11-14T22:13:20.000000001Z,inf\n');
  assert.match(csv.stderr, /guarded-formula/);
  assert.match((await run("--to", "csv", "--no-formula-guard")).stdout, /\n=1\+1,/);
  assert.equal(jsonLines((await run()).stdout)[0].inf, "inf");
  assert.match(
    (await run("--to", "table")).stdout,
    /\n=1\+1 {2}a,"b"\\n +-1 {2}2023-11-14T22:13:20.000000001Z {2}inf\n$/,
  );
  using folder = scratch();
  const path = folder.file("out.parquet");
  await lpkit(["query", "SELECT time, sum(n) AS n FROM m GROUP BY 1", "-o", path], { input });
  const database = await DuckDBInstance.create();
  const read = await (await database.connect()).runAndReadAll(
    "SELECT epoch_ns(time), n FROM read_parquet($1)",
    [path],
  );
  assert.deepEqual(read.getRows(), [[1700000000000000001n, -1n]]);
  database.closeSync();
});

Deno.test("query: past --memory-limit it works on disk, and leaves nothing there", async () => {
  using folder = scratch();
  // Each hash takes 48 bytes, so the sort holds more than the limit.
  const sql =
    "SELECT count(*) AS n FROM (SELECT md5(range::TEXT) AS h FROM range(2000000) ORDER BY h OFFSET 1)";
  const own = folder.file(`lpkit-${process.getuid()}`);
  // Code must not be loaded from a folder that others can write to.
  mkdirSync(own);
  chmodSync(own, 0o777);
  const env = { TMPDIR: folder.path, XDG_CACHE_HOME: folder.file("cache") };
  const { stdout, stderr } = await lpkit(["query", sql, "--memory-limit", "64MB"], { env, cwd: folder.path });
  assert.equal(stdout, '{"n":1999999}\n', stderr);
  assert.deepEqual([readdirSync(folder.path).length, readdirSync(own)], [2, []]);
});

Deno.test("query: kill -9 leaves no folder behind", async () => {
  using folder = scratch();
  const { child, done } = start(BINARY, ["query", "FROM m"], { env: { TMPDIR: folder.path } });
  const spills = () => readdirSync(folder.path).filter((name) => name.startsWith("lpkit-sql-"));
  const children = () => readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, "utf8");
  await until(() => spills().length === 1 && children() !== "");
  child.kill("SIGKILL");
  await done;
  await until(() => spills().length === 0);
});

Deno.test("query: strings that do not fit in memory are merged too", async () => {
  const line = (i, fields) => `m ${fields} ${1700000000000000000n + BigInt(i)}\n`;
  const long = Array.from({ length: 70_000 }, (_, i) => line(i, `s="${"x".repeat(1000)}${i}",n=1i`)).join("");
  const input = long + line(7, 's="late"') + line(8, "n=2i") + line(-1, "n=3i");
  const sql = "SELECT count(*) AS rows, count(s) AS texts, min(s) AS least, sum(n) AS n FROM m";
  const { stdout, stderr } = await lpkit(["query", sql, "--memory-limit", "100MB"], { input });
  assert.equal(stdout, '{"rows":70001,"texts":70000,"least":"late","n":70004}\n', stderr);
});
