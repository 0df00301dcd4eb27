import assert from "node:assert/strict";
import { testOnEachHost } from "../support/hosts.ts";
import { BINARY, jsonLines, scratch, start } from "../support/run.ts";
import { testWith } from "../support/servers.ts";
import { until } from "../support/tmux.ts";
import { isAlive, PASS_THROUGH, withPlugin } from "./support.ts";

const test = (name, body) => testWith(["python3"], `run: ${name}`, body);
const run = (files, flags = [], options) => withPlugin(files, ["run", "p.py", ...flags], options);
const onWrites = (body) => `def process_writes(api, batches, args):\n${body.replace(/^/gm, "    ")}\n`;
const onTick = (body) => onWrites(body).replace("writes(api, batches", "scheduled_call(api, call_time");
const RAW = "class Raw:\n    def __init__(self, text): self.build = lambda: text\n";
const pointsOf = (stdout) => stdout.split("\n").filter((line) => /^[^#]/.test(line));

testOnEachHost("run: a plugin that passes rows on changes no value", async (host) => {
  using folder = scratch({ "p.py": PASS_THROUGH });
  const input =
    'm\\,1,host=a\\ b\\=c\\d f=20.0,g=-0.0,h=1e-07,i=-9223372036854775808i,b=t,s="é \\"q\\" \\\\n\nx" 1700000000000000001\n';
  const { child, done } = host.start(["run", folder.file("p.py"), "--db", "db"]);
  child.stdin.end(input);
  const { stdout, stderr } = await done;
  const expected =
    'm\\,1,host=a\\ b\\=c\\d f=20,g=-0,h=1e-7,i=-9223372036854775808i,b=true,s="é \\"q\\" \\\\n\nx" 1700000000000000001\n';
  assert.equal(stdout, `# DML\n# CONTEXT-DATABASE:db\n# CONTEXT-RETENTION-POLICY:\n${expected}`, stderr);
});

test("a write trigger gets its table in batches, and can query those up to its own", async () => {
  const plugin = onWrites(
    `print([(b["table_name"], len(b["rows"])) for b in batches], args, api.query("SELECT count(*) AS n FROM a"),
  [row["table_name"] for row in api.query("SHOW TABLES")])`,
  );
  const input = ["a", "a", "a", "b", "b", "b"].map((name, i) => `${name} v=1 170000000${i}\n`).join("");
  const { stderr } = await run(plugin, ["--trigger", "table:a", "--batch-size", "2", "-p", "s", "-q"], {
    input,
  });
  assert.equal(stderr, "[('a', 2)] None [{'n': 2}] ['a']\n[('a', 1)] None [{'n': 3}] ['a', 'b']\n");
});

test("writes go under their database, queued ones only if the call ends well", async () => {
  const plugin = RAW + onWrites(`api.write(Raw("queued v=1 1"))
api.write_to_db(db_name="other db", line_builder=Raw("a v=1 1\\nb v=2 2"))
api.write_sync(Raw("now v=1 1"), no_sync=False)
api.write_sync_to_db("other db", Raw("now v=2 1"), True)
api.info(api.query("SELECT v FROM now"), api.query("SELECT v FROM now", database="other db"))
if args: raise ValueError(args["why"])`);
  const enter = (database) => `# DML\n# CONTEXT-DATABASE:${database}\n# CONTEXT-RETENTION-POLICY:\n`;
  const sync = `# DML\nnow v=1 1\n${enter("other db")}now v=2 1\n`;
  const fine = await run(plugin);
  assert.equal(fine.stdout, `${sync}${enter("")}queued v=1 1\n${enter("other db")}a v=1 1\nb v=2 2\n`);
  assert.deepEqual([fine.status, fine.stderr], [
    0,
    "INFO: [{'v': 1.0}] [{'v': 2.0}]\n1 call, 5 points written\n",
  ]);
  const failed = await run(plugin, ["--plugin-arg", "why=a=b,c"]);
  assert.deepEqual([failed.status, failed.stdout], [1, sync]);
  assert.match(
    failed.stderr,
    /\(most recent call last\):\n {2}File "[^"]*p\.py", line 9, in process_writes\n.*raise ValueError/,
  );
  assert.match(failed.stderr, /ValueError: a=b,c\nlpkit: plugin p\.py, on line 1, raised ValueError/);
});

test("lines that InfluxDB would refuse are refused together, and say why", async () => {
  const plugin = RAW + onWrites(`for text in ["x v=1i 1\\nm v=1i 1", "x v=nan 1", "x,t= v=1 1", "x time=1 1"]:
    try: api.write_sync(Raw(text), False)
    except Exception as error: print(error)
api.write_sync(Raw("x v=1 1"), False)
api.write(Raw("y v=1 1"))
api.write(LineBuilder("y").tag("t", "a\\nb").float64_field("v", 1))`);
  const { status, stdout, stderr } = await run(plugin);
  assert.deepEqual([status, pointsOf(stdout)], [1, ["x v=1 1"]]);
  assert.match(
    stderr,
    /^"m v=1i 1": "v" is a field of type integer here.*\n"x v=nan 1".*\n"x,t= v=1 1".*\n"x time=1 1".*\n.*had all its lines refused: "y,t=a"/,
  );
});

test("LineBuilder, the cache and query check their arguments as InfluxDB's do", async () => {
  const plugin = onWrites(`line = lambda: LineBuilder("m,x")
for attempt in [
    lambda: LineBuilder("a b"), lambda: line().tag("a=b", 1), lambda: line().bool_field("", True), lambda: line().build(),
    lambda: line().uint64_field("u", -1), lambda: api.write("m v=1"), lambda: api.cache.put("k", 1, ttl=-1),
    lambda: api.query("SELECT $a", {"a": 1}), lambda: api.query("FROM nope"), lambda: api.write_to_db("a\\nb", line()),
]:
    try: attempt()
    except Exception as error: print(type(error).__name__, end=" ")
print(line().tag("z", 1).tag("a", "\\\\, =").float64_field("f", 3).float64_field("g", 1e-7).uint64_field("u", 1).time_ns(0).build())
api.cache.put("k", batches); api.cache.put("gone", 1, ttl=0); api.cache.put("k", 2, use_global=True)
print(api.cache.get("k") is batches, api.cache.get("gone", "none"), api.cache.delete("k"), api.cache.delete("k"), api.cache.get("k", use_global=True))
print(api.query("SELECT sum(v::BIGINT) AS i, 'inf'::DOUBLE AS f, 'nan'::DOUBLE AS g, max(time) AS t, NULL AS n, __name AS s FROM m".replace("__name", repr(__name__))))`);
  assert.deepEqual((await run(plugin, ["-q"])).stderr.split("\n"), [
    "InvalidMeasurementError InvalidKeyError InvalidKeyError InvalidLineError ValueError AttributeError ValueError TypeError " +
    "QueryError Exception m\\,x,z=1,a=\\\\\\,\\ \\= f=3.0,g=1e-07,u=1u 0",
    "True none True False 2",
    "[{'i': 1, 'f': inf, 'g': nan, 't': 1700000000000000000, 'n': None, 's': 'builtins'}]",
    "",
  ]);
});

test("a schedule is replayed on a simulated clock, in any time zone", async () => {
  const plugin = "import time\nfrom datetime import datetime, timezone\n" +
    onTick(`assert isinstance(call_time, datetime) and call_time.tzinfo is None
assert call_time.timestamp() == time.time() == datetime.now(timezone.utc).timestamp()
count = lambda where: api.query("SELECT count(*) AS n FROM m" + where)[0]["n"]
line = LineBuilder("out").string_field("at", str(call_time)).int64_field("all", count(""))
api.write(line.int64_field("recent", count(" WHERE time > now() - INTERVAL '1 minute'")).bool_field("cached", api.cache.get("k")))
if not api.cache.get("k"): api.cache.put("k", True, ttl=90)`);
  const input = "m v=1 1704067210000000000\nm v=1 1704067290000000000\nm v=1 1704067320000000000\n";
  const replay = async (...flags) => {
    const { stdout, stderr } = await run(plugin, ["--trigger", "every:1m", "-q", ...flags], {
      input,
      env: { TZ: "Asia/Tokyo" },
    });
    assert.equal(stderr, "");
    return pointsOf(stdout);
  };
  assert.deepEqual(await replay(), [
    'out at="2024-01-01 00:01:00",all=3i,recent=1i,cached=f 1704067260000000000',
    'out at="2024-01-01 00:02:00",all=3i,recent=2i,cached=t 1704067320000000000',
    'out at="2024-01-01 00:03:00",all=3i,recent=0i,cached=f 1704067380000000000',
  ]);
  const bounded = await replay("--start", "2024-01-01", "--end", "2024-01-01T00:02:00Z", "--hide-future");
  assert.deepEqual(bounded.map((line) => /:(\d\d):00",all=(\d)/.exec(line).slice(1)), [["00", "0"], [
    "01",
    "1",
  ]]);
});

test("a request gets its parts, and each kind of answer becomes a response", async () => {
  const plugin = `def process_request(api, query, headers, body, args):\n    return eval(body)\n`;
  const answers = {
    "[query, headers]": 'HTTP 200\ncontent-type: application/json\n\n[{"a": "1"}, {"x-y": "2"}]',
    "'hi'": "HTTP 200\ncontent-type: text/html\n\nhi",
    "iter(['a', b'b', 3])": "HTTP 200\ncontent-type: text/html\n\nab",
    "5, 404": "HTTP 404\ncontent-type: text/plain\n\n5",
    "'a,b', {'Content-Type': 'text/csv'}": "HTTP 200\ncontent-type: text/csv\n\na,b",
    "None": "TypeError: process_request returned NoneType",
    "'', 200, {'a': 'b\\r\\nc: d'}": "ValueError: process_request returned the header 'a'",
  };
  for (const [body, start] of Object.entries(answers)) {
    const flags = [
      "--trigger",
      "request:x",
      "--body",
      body,
      "--request-param",
      "a=1",
      "--request-header",
      "X-Y=2",
    ];
    const { status, stderr } = await run(plugin, flags);
    assert.ok(stderr.startsWith(start), stderr);
    assert.equal(status, start.startsWith("HTTP") ? 0 : 1);
  }
});

test("a folder is a package that keeps its variables, and finds its configuration beside it", async () => {
  const files = {
    "json.py": "raise SystemExit('the current folder is on the path')",
    "plugins/settings.toml": 'word = "hello"',
    "plugins/greeter/words.py":
      "import os\nsettings = open(os.environ['PLUGIN_DIR'] + '/settings.toml').read()",
    "plugins/greeter/__init__.py": `from .words import settings\ncalls = []\n${
      onWrites("calls.append(1)\nprint(len(calls), settings)")
    }`,
  };
  const { stderr } = await withPlugin(files, ["run", "plugins/greeter", "--batch-size", "1", "-q"], {
    input: "m v=1\nm v=2\n",
  });
  assert.equal(stderr, '1 word = "hello"\n2 word = "hello"\n');
});

test("what is missing is named, with what to do", async () => {
  const cases = [
    ["", ["--python", "/nowhere/python"], 2, /\/nowhere\/python was not found; install Python/],
    ["", ["--python", "false"], 2, /false exited with status 1; install Python/],
    ["import paho_not_there.mqtt", [], 1, /-m pip install paho_not_there,/],
    ["def broken(:", [], 1, /p\.py", line 1\n.*\n.*\nSyntaxError/],
    [
      onTick("pass"),
      [],
      2,
      /does not define process_writes; it has process_scheduled_call, for a trigger such as every:/,
    ],
    [onTick("pass"), ["--trigger", "cron:*/5 * * * *"], 2, /did you mean "0 \*\/5 \* \* \* \*"/],
    [onTick("pass"), ["--start", "2024-01-01"], 2, /--start is for a schedule trigger/],
    [
      onWrites("pass"),
      ["--trigger", "table:n"],
      0,
      /not called: the input has no table "n"; did you mean "m"/,
    ],
    [onWrites("api.error('bad', 1)"), [], 1, /^ERROR: bad 1\n/],
    [onWrites("api.warn('odd')"), ["--strict"], 1, /^WARN: odd\n/],
    [onWrites("api.query('SELECT 1')"), ["--no-history"], 1, /nothing to query under --no-history/],
  ];
  for (const [plugin, flags, expected, words] of cases) {
    const { status, stderr } = await run(plugin, flags);
    assert.match(stderr, words);
    assert.equal(status, expected, stderr);
  }
  assert.match(
    (await run("", [], { env: { VIRTUAL_ENV: "/nowhere" } })).stderr,
    /\/nowhere\/bin\/python was not found/,
  );
  const { stderr } = await run(onWrites("api.warn('odd')\n1 / 0"), ["--report", "json"]);
  assert.deepEqual(jsonLines(stderr).map(({ rule }) => rule), ["plugin-message", "plugin-failed"]);
});

test("a plugin that hangs, exits or crashes is reported, and cannot spoil the output", async () => {
  const cases = {
    "import time; time.sleep(600)":
      /It was at:\n.*line 2.*\n.*time\.sleep.*\n.*timed out after 0\.3 s; raise --plugin-timeout/,
    "import re; re.match('(a+)+b', 'a' * 99)": /timed out after 0\.3 s/,
    "api.query('SELECT sum(hash(range)) FROM range(100000000000000)')": /timed out after 0\.3 s/,
    "import os; os.write(1, b'junk'); os._exit(7)": /junk.*Python exited with status 7/,
    "import os; os.kill(os.getpid(), 9)": /Python was ended by SIGKILL/,
    "raise SystemExit(0)": /raised SystemExit: 0/,
    "input()": /raised EOFError/,
  };
  await Promise.all(
    Object.entries(cases).map(async ([body, words]) => {
      const { status, stdout, stderr } = await run(
        onWrites(body),
        words.source.includes("timed") ? ["--plugin-timeout", "300ms"] : [],
      );
      // A busy machine may not have reached the sleep in time.
      assert.match(stderr, body.includes("sleep") && !stderr.includes("time.sleep") ? /timed out/ : words);
      assert.deepEqual([status, stdout], [1, ""]);
    }),
  );
});

test("no process of a plugin outlives lpkit, however that ends", async () => {
  const stuck = onWrites(`import os, re, subprocess
api.write_sync(LineBuilder("pids").string_field("v", f"{os.getppid()} {os.getpid()} {subprocess.Popen(['sleep', '600']).pid}"), False)
re.match('(a+)+b', 'a' * 99)`);
  using folder = scratch({ "p.py": stuck });
  for (const signal of ["SIGKILL", "SIGINT"]) {
    const { child, done, stdoutSoFar } = start(BINARY, ["run", folder.file("p.py")]);
    child.stdin.write("m v=1\n");
    await until(() => stdoutSoFar().includes("pids"));
    const pids = /"(.*)"/.exec(stdoutSoFar())[1].split(" ").map(Number);
    assert.deepEqual(pids.map(isAlive), [true, true, true]);
    child.kill(signal);
    await done;
    await until(() => !pids.some(isAlive));
  }
});

testWith(["python3"], "transform: a Python plugin is a step like any other", async () => {
  const plugin = onWrites(`for row in batches[0]["rows"]:
    api.write(LineBuilder("m").tag("k", args["k"]).int64_field("v", int(row["w"])).time_ns(row["time"]))`);
  const input =
    "# DML\n# CONTEXT-DATABASE:a\nm v=1 1700000000000000000\nother v=1  1700000000000000000\n# CONTEXT-DATABASE:b\nm v=2 1700000000000000000\n";
  const steps = [
    "--rename-field",
    "v=w",
    "--in",
    "m",
    "--plugin",
    "p.py",
    "--plugin-arg",
    "k=x\\y",
    "--in",
    "m",
    "--add-tag",
    "z=1",
    "--in",
    "m",
  ];
  const { stdout, stderr } = await withPlugin(plugin, ["transform", ...steps], { input });
  assert.equal(
    stdout,
    "# DML\n# CONTEXT-DATABASE:a\nother v=1  1700000000000000000\nm,k=x\\y,z=1 v=1i 1700000000000000000\n" +
      "# CONTEXT-DATABASE:b\nm,k=x\\y,z=1 v=2i 1700000000000000000\n",
  );
  assert.match(stderr, /--plugin p\.py --in m: 2 points taken, 2 points written/);
  const failed = await withPlugin(plugin, ["transform", "--plugin", "p.py"]);
  assert.equal(failed.status, 1);
  assert.match(failed.stderr, /p\.py", line 3[^]*plugin p\.py, on line 1, raised TypeError/);
});
