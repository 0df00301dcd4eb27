import assert from "node:assert/strict";
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { lpkit, ROOT, scratch } from "../support/run.ts";
import { testWith } from "../support/servers.ts";
import { startGateway, T, until } from "./server/support.ts";
import { startUpstream } from "./server/upstream.ts";
import { isAlive } from "./support.ts";

const test = (name, body) => testWith(["python3"], `triggers: ${name}`, body);
const ROUTE = "/api/v3/configure/processing_engine_trigger";

const THREE_KINDS = `
import os
def process_writes(api, batches, args):
    for row in batches[0]["rows"]:
        api.write(LineBuilder("doubled").int64_field("v", row["v"] * int(args["by"])).time_ns(row["time"]))
def process_scheduled_call(api, call_time, args):
    api.cache.put("ticks", api.cache.get("ticks", 0, use_global=True) + 1, use_global=True)
def process_request(api, query, headers, body, args):
    api.info("asked", query)
    return {"ticks": api.cache.get("ticks", 0, use_global=True), "rows": api.query("SELECT v FROM doubled ORDER BY v"),
            "secret": "authorization" in headers or "LPKIT_SERVE_TOKEN" in os.environ, "pid": os.getpid()}
`;

/** Each of its functions runs the argument `code`, or a request's body. */
const SCRIPTED = `
import os, time, urllib.request
def process_writes(api, batches, args): exec(args["code"])
def process_scheduled_call(api, call_time, args): exec(args["code"])
def process_request(api, query, headers, body, args): return eval(body)
`;

async function startEngine(folder, flags = [], env = {}) {
  const gateway = await startGateway(["--plugin-dir", "plugins", ...flags], { folder, env });
  const post = (path, body) => gateway.ask(path, JSON.stringify(body));
  const sql = async (q, db = "db") => (await post("/api/v3/query_sql", { db, q })).json;
  return Object.assign(gateway, {
    post,
    sql,
    cli: (...args) => lpkit(["trigger", ...args, "--host", gateway.url], { env }),
    create: (trigger_name, trigger_specification, more) =>
      post(ROUTE, { db: "db", trigger_name, trigger_specification, plugin_filename: "p.py", ...more }),
    logs: async (name) =>
      (await sql(`FROM system.processing_engine_logs WHERE trigger_name = '${name}' ORDER BY event_time`))
        .map((it) => it.log_text),
  });
}

test("one plugin has all three kinds, across a restart", async () => {
  using folder = scratch({ "plugins/p.py": THREE_KINDS });
  await using upstream = await startUpstream();
  const start = () => startEngine(folder, ["--forward", upstream.url], { LPKIT_SERVE_TOKEN: "s3cret" });
  const answerWith = (server, count) =>
    until(async () => {
      const { json } = await server.ask("/api/v3/engine/report?a=1");
      return json.ticks > 0 && json.rows?.length === count && json;
    });
  await using first = await start();
  for (const [name, spec] of [["w", "table:m"], ["s", "every:50ms"], ["r", "request:report"]]) {
    const made = await first.cli(
      "create",
      name,
      "--db",
      "db",
      "--trigger",
      spec,
      "--path",
      "p.py",
      "--plugin-arg",
      "by=2",
    );
    assert.deepEqual([made.status, made.stderr], [0, ""]);
  }
  await first.ask("/write?db=db", `m v=1i ${T}\nother v=5i ${T}`);
  await first.ask("/write?db=elsewhere", `m v=7i ${T}`);
  const { rows, secret, pid } = await answerWith(first, 1);
  assert.deepEqual([rows, secret], [[{ v: 2 }], false]);
  await first.end("SIGKILL");
  await until(() => !isAlive(pid));

  await using second = await start();
  await second.ask("/api/v3/write_lp?db=db", `m v=2i ${T + 1n}`);
  assert.deepEqual((await answerWith(second, 2)).rows, [{ v: 2 }, { v: 4 }]);
  assert.match((await second.cli("logs", "r", "-n", "1")).stdout, /^20\S+Z INFO r: asked \{'a': '1'\}\n$/);
  assert.match((await second.cli("list")).stdout, /\ndb +s +every:50ms +p\.py +log +enabled\n/);
  // A stop runs the trigger for what was accepted, and forwards what that writes.
  await second.ask("/write?db=db", `m v=3i ${T + 2n}`);
  assert.equal((await second.end("SIGTERM")).status, 0);
  const doubled = new Set(upstream.lines.filter((line) => line.includes("doubled")));
  assert.deepEqual([...doubled], [2, 4, 6].map((v, i) => `db: doubled v=${v}i ${T + BigInt(i)}`));
  assert.equal(statSync(folder.file("data/triggers.json")).mode & 0o077, 0);
});

test("they are created, switched and deleted with InfluxDB 3's routes", async () => {
  using folder = scratch({ "plugins/p.py": SCRIPTED });
  await using server = await startEngine(folder);
  const status = async (reply) => (await reply).status;
  const count = () =>
    server.ask(
      "/api/v3/engine/a/b",
      "api.cache.put('n', api.cache.get('n', 0) + 1) or [api.cache.get('n'), args]",
    );
  assert.equal(await status(server.create("r", "request:a/b", { trigger_arguments: null })), 200);
  assert.equal(await status(server.create("r", "all_tables")), 409);
  assert.equal(await status(server.create("r", "request:a/b", { db: "other" })), 409);
  assert.equal(await status(server.create("x", "every:often")), 500);
  assert.equal(await status(server.create("x", "all_tables", { trigger_arguments: { n: 1 } })), 400);
  assert.deepEqual([(await count()).json, (await count()).json], [[1, null], [2, null]]);
  for (let i = 0; i < 2; i++) {
    assert.equal(await status(server.ask(`${ROUTE}/disable?db=db&trigger_name=r`, "")), 200);
  }
  assert.equal(await status(count()), 404);
  assert.deepEqual(await server.sql("SELECT trigger_name, disabled FROM system.processing_engine_triggers"), [
    { trigger_name: "r", disabled: true },
  ]);
  assert.equal((await server.cli("enable", "r", "-d", "db")).status, 0);
  assert.deepEqual((await count()).json, [1, null]);
  assert.deepEqual(
    await server.sql("SELECT plugin_name, file_name, size_bytes FROM system.plugin_files", "_internal"),
    [{ plugin_name: "r", file_name: "p.py", size_bytes: SCRIPTED.length }],
  );
  assert.equal(
    await status(
      fetch(`${server.url}${ROUTE}?db=db&trigger_name=r`, { method: "DELETE" }).then(async (
        it,
      ) => (await it.text(), it)),
    ),
    500,
  );
  const refused = await server.cli("delete", "r", "-d", "db");
  assert.deepEqual([refused.status, /is enabled; disable it first/.test(refused.stderr)], [2, true]);
  assert.equal((await server.cli("delete", "r", "-d", "db", "--force")).status, 0);
  assert.equal(await status(server.ask(`${ROUTE}/enable?db=db&trigger_name=r`, "")), 404);
  assert.equal((await server.cli("list", "--json")).stdout, "");
});

test("a plugin must be in the plugin folder, and no route brings code", async () => {
  using folder = scratch({
    "plugins/p.py": SCRIPTED,
    "plugins/notes.txt": "",
    "plugins/pack/__init__.py": SCRIPTED,
    "out/p.py": SCRIPTED,
  });
  symlinkSync("../out/p.py", folder.file("plugins/link.py"));
  symlinkSync("../out", folder.file("plugins/dir"));
  symlinkSync("../../out/p.py", folder.file("plugins/pack/module.py"));
  symlinkSync("p.py", folder.file("plugins/near.py"));
  await using server = await startEngine(folder);
  const paths = [
    "../out/p.py",
    "pack/../p.py",
    folder.file("plugins/p.py"),
    "link.py",
    "dir/p.py",
    "pack",
    "pack/__init__.py",
    "gh:a/b.py",
    "none.py",
    "notes.txt",
    "",
    ".",
  ];
  for (const path of paths) {
    assert.equal((await server.create("t", "request:t", { plugin_filename: path })).status, 500, path);
    assert.equal(
      (await server.post("/api/v3/plugin_test/schedule", { database: "db", filename: path })).status,
      500,
      path,
    );
  }
  await server.create("t", "request:t", { plugin_filename: "near.py" });
  assert.equal((await server.ask("/api/v3/engine/t", "'fine'")).text, "fine");
  rmSync(folder.file("plugins/near.py"));
  symlinkSync("../out/p.py", folder.file("plugins/near.py"));
  assert.match(
    (await server.ask("/api/v3/engine/t", "'fine'")).json.error,
    /does not lead into the plugin folder/,
  );
  const before = readdirSync(folder.file("plugins"));
  for (
    const route of ["plugins/files", "plugins/directory", "configure/plugin_environment/install_packages"]
  ) {
    assert.equal(
      (await server.post(`/api/v3/${route}`, { plugin_name: "new.py", content: "", packages: [] })).status,
      403,
    );
  }
  assert.deepEqual(readdirSync(folder.file("plugins")), before);
  await using bare = await startGateway();
  assert.match(
    (await bare.ask("/api/v3/plugin_test/schedule", '{"database": "db", "filename": "p.py"}')).json.error,
    /--plugin-dir/,
  );
});

test("after an error, log goes on, retry repeats the call, and disable lasts", async () => {
  using folder = scratch({ "plugins/p.py": SCRIPTED });
  await using server = await startEngine(folder);
  const failing = (times) =>
    `n = api.cache.get("n", 0) + 1; api.cache.put("n", n); api.info(n, batches[0]["rows"][0]["v"]); assert n > ${times}`;
  const settings = {
    log: ["log", false, 1],
    retry: ["retry", false, 2],
    eager: ["retry", true, 99],
    disable: ["Disable", false, 1],
  };
  for (const [name, [error_behavior, run_async, times]] of Object.entries(settings)) {
    await server.create(name, "all_tables", {
      trigger_arguments: { code: failing(times) },
      trigger_settings: { error_behavior, run_async },
    });
  }
  const calls = async (name) => (await server.logs(name)).filter((text) => /^\d/.test(text));
  await server.ask("/write?db=db", "m v=1i");
  await until(async () =>
    (await calls("eager")).length === 6 && (await calls("retry")).length === 3 &&
    /disabled because/.test(server.log())
  );
  await server.ask("/write?db=db", "m v=2i");
  await until(async () =>
    (await calls("eager")).length > 6 && (await calls("log")).length === 2 &&
    (await calls("retry")).length === 4
  );
  assert.deepEqual([await calls("log"), await calls("retry"), await calls("disable")], [["1 1", "2 2"], [
    "1 1",
    "2 1",
    "3 1",
    "4 2",
  ], ["1 1"]]);
  assert.equal((await calls("eager"))[6], "7 2");
  assert.match((await server.logs("log"))[1], /^p\.py raised AssertionError[^]*line 3, in process_writes/);
  const stored = JSON.parse(readFileSync(folder.file("data/triggers.json"), "utf8")).triggers;
  assert.deepEqual(stored.filter((it) => it.disabled).map((it) => it.trigger_name), ["disable"]);
});

test("a plugin that waits, hangs or crashes holds up no write and no other plugin", async () => {
  using folder = scratch({ "plugins/p.py": SCRIPTED });
  await using server = await startEngine(folder, ["--plugin-timeout", "2s"]);
  await server.create("a", "request:a");
  await server.create("b", "request:b");
  const nested =
    `urllib.request.build_opener(urllib.request.ProxyHandler({})).open("${server.url}/api/v3/engine/b", b"'inner'").read().decode()`;
  assert.equal((await server.ask("/api/v3/engine/a", nested)).text, "inner");
  const hanging = server.ask("/api/v3/engine/a", "time.sleep(600)");
  assert.equal((await server.ask("/write?db=db", "m v=1i")).status, 204);
  assert.match((await hanging).json.error, /timed out after 2 s/);
  assert.match(
    (await server.ask("/api/v3/engine/a", "os._exit(3)")).json.error,
    /Python exited with status 3/,
  );
  const { status, json } = await server.ask("/api/v3/engine/a", "api.query('SELECT v FROM m'), 201");
  assert.deepEqual([status, json], [201, [{ v: 1 }]]);
});

test("a plugin's lines wait for room in the queue, and fire write triggers", async () => {
  using folder = scratch({ "plugins/p.py": SCRIPTED });
  await using upstream = await startUpstream();
  upstream.status = 503;
  await using server = await startEngine(folder, ["--forward", upstream.url, "--max-queue-size", "3kB"]);
  const writing = (table) => ({
    trigger_arguments: { code: `api.write(LineBuilder("${table}").string_field("v", "x" * 2000))` },
  });
  await server.create("first", "table:m", writing("second"));
  await server.create("second", "table:second", writing("third"));
  assert.equal((await server.ask("/write?db=db", `m v="${"x".repeat(2000)}"`)).status, 204);
  await until(() => /waits to write/.test(server.log()));
  upstream.status = 204;
  await until(() => upstream.lines.some((line) => line.startsWith("db: third")));
});

test("the test routes say what a plugin would do, and store nothing", async () => {
  using folder = scratch({ "plugins/p.py": SCRIPTED });
  await using server = await startEngine(folder);
  await server.ask("/write?db=db", "real v=1i");
  const run = async (kind, code, more) =>
    (await server.post(`/api/v3/plugin_test/${kind}`, {
      filename: "p.py",
      database: "db",
      input_arguments: { code },
      ...more,
    })).json;
  const code = `api.warn(batches, api.query("SELECT v FROM real"))
api.write(LineBuilder("m").float64_field("v", 1)); api.write_to_db("x", LineBuilder("m").float64_field("v", 1))
api.write_sync(LineBuilder("n").bool_field("v", 1), False)`;
  const { log_lines, database_writes, errors } = await run("wal", code, { input_lp: "m,t=a v=2u 5" });
  assert.deepEqual(log_lines.slice(0, 2), [
    "INFO: starting execution of wal plugin.",
    "WARN: [{'table_name': 'm', 'rows': [{'t': 'a', 'v': 2, 'time': 5}]}] [{'v': 1}]",
  ]);
  assert.match(log_lines[2], /^INFO: finished execution in /);
  assert.deepEqual([database_writes, errors.length], [{ db: ["n v=t", "m v=1.0"], x: ["m v=1.0"] }, 1]);
  assert.deepEqual((await server.sql("SHOW TABLES")).map((it) => it.table_name), ["real"]);
  const yearly = await run("schedule", "api.info(call_time)", { schedule: "0 0 0 1 1 * 2099" });
  assert.deepEqual([yearly.trigger_time, yearly.log_lines[1]], [
    "2099-01-01T00:00:00Z",
    "INFO: 2099-01-01 00:00:00",
  ]);
  const raised = await run("schedule", "api.info('lost'); 1 / 0");
  assert.deepEqual([raised.log_lines, raised.database_writes, /ZeroDivisionError/.test(raised.errors)], [
    [],
    {},
    true,
  ]);
});

Deno.test("query_sql sees what has arrived, whatever its timestamps", async () => {
  using folder = scratch({ "plugins/p.py": "" });
  await using server = await startEngine(folder, []);
  const ask = (parameters) =>
    server.ask(
      `/api/v3/query_sql?${new URLSearchParams({ db: "db", q: "FROM m ORDER BY time", ...parameters })}`,
    );
  await server.ask("/write?db=db", "m a=1i,b=1i 1\nm a=2i 1000000000");
  await server.ask("/write?db=db", "m b=3i 1");
  assert.equal(
    (await ask()).text,
    '[{"a":1,"b":3,"time":"1970-01-01T00:00:00.000000001"},{"a":2,"time":"1970-01-01T00:00:01"}]',
  );
  assert.equal(
    (await ask({ q: "SELECT a FROM m WHERE a = $a", params: '{"a": 2}', format: "csv" })).text,
    "a\n2\n",
  );
  assert.equal((await ask({ db: "other" })).status, 404);
  assert.match(
    (await ask({ q: `FROM read_text('${folder.file("plugins/p.py")}')` })).json.error,
    /not allowed/,
  );
});

Deno.test("a write leaves the window after --query-window, and then the disk", async () => {
  using folder = scratch({ "plugins/p.py": "" });
  await using server = await startEngine(folder, ["--query-window", "1s"]);
  await server.ask("/write?db=db", "m old=1i 1");
  // The field of the first write goes, while later ones keep the same row in the window.
  await until(async () => {
    await server.ask("/write?db=db", "m new=2i 1");
    const [row] = Object.values(await server.sql("FROM m"));
    return row?.new === 2 && row.old === undefined;
  });
  await until(() => readdirSync(folder.file("data/recent")).length === 0);
});

Deno.test("the window keeps to its size on disk, and says so", async () => {
  using folder = scratch({ "plugins/p.py": "" });
  await using server = await startEngine(folder, ["--query-window-size", "1MB"]);
  for (let i = 0; i < 30; i++) {
    await server.ask("/write?db=db", `m n=${i}i,s="${"x".repeat(100_000)}" ${T + BigInt(i)}`);
  }
  const [{ first, last }] = await server.sql("SELECT min(n) AS first, max(n) AS last FROM m");
  assert.deepEqual([first >= 18, last], [true, 29]);
  assert.match(server.log(), /the recent window is full/);
});

test("the files of version 1 are read, and later ones refused", async () => {
  using folder = scratch({ "plugins/p.py": SCRIPTED });
  mkdirSync(folder.file("data"));
  cpSync(join(ROOT, "tests/engine/samples/triggers-v1.json"), folder.file("data/triggers.json"));
  {
    await using server = await startEngine(folder);
    assert.deepEqual((await server.ask("/api/v3/engine/report", "args")).json, { unit: "litres" });
  }
  writeFileSync(folder.file("data/triggers.json"), '{"version": 2}');
  await assert.rejects(startEngine(folder), /version 2, from a later lpkit/);

  const { History, BEGINNING } = await import("../../lib/engine/sql/history.ts");
  const sample = readFileSync(join(ROOT, "tests/engine/samples/recent-v1.writes"));
  using recent = scratch({ "0000000001.writes": sample, "0000000002.writes": sample.subarray(0, -1) });
  const history = new History(recent.path);
  const read = Array.from(
    history.read(BEGINNING, history.end),
    ([head, lines]) => [head, new TextDecoder().decode(lines)],
  );
  history.close();
  assert.deepEqual(read, [[
    { database: "plant", dialect: "v1", precision: "ns", arrival: 1709625600000 },
    "pump flow=1.5 1\n",
  ]]);
  writeFileSync(recent.file("0000000003.writes"), "lpkit recent writes: version 2\n");
  assert.throws(() => new History(recent.path), /from a later lpkit/);
});
