import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { serve } from "../../support/http.ts";
import { lpkit } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { startCore, startRelay, startV2, TOKEN } from "./stand_ins.ts";

const pointsOf = ({ status, stdout, stderr }) => {
  assert.equal(status, 0, stderr);
  return stdout.replace(/^(#|CREATE) .*\n/gm, "");
};

/** In the order in which they are read. The field `k` has another type in each shard, and is a tag too. */
const POINTS = [
  'm,k=c k="only text" -1700000000000000000\n',
  'a\\ b\\,c,t\\ x=a\\=b\\,c,z=é f\\ g=-0,s="" -5\n',
  'm,k=a,t=x b=true,i=-9223372036854775808i,k=1,s="C:\\\\new \\"x\\"\r\nend" 1\n',
  "m,k=b b=false,i=9007199254740993i,k=100000000000000000000 2\n",
  "m,k=b i=-33i,k=0.1 3\n",
  "m,k=b k=9007199254740993i 1700000000000000001\n",
  "m i=70000i 9223372036854775806\n",
].join("");

const sorted = (text) => text.split(/(?<=\d\n)/).sort().join("");

testWith(
  ["influxd"],
  "a live server gives every type and digit, with or without its shard groups",
  async (t) => {
    await using influxd = await startInfluxd();
    await influxd.query(
      'CREATE DATABASE plant; CREATE RETENTION POLICY "w k" ON plant DURATION 48h REPLICATION 1',
    );
    await influxd.query("CREATE DATABASE other");
    assert.equal((await influxd.write("plant", POINTS)).status, 204);
    const many = Array.from({ length: 30_000 }, (_, i) => `n${i % 40},s=${i % 7} v=${i}.5 ${i}\n`).join("");
    await influxd.write("other", many);
    const read = (url, ...more) => lpkit(["export", "--host", url, ...more]);

    await t.step("1.x", async () => {
      const plant = await read(influxd.url, "--from-db", "plant", "--ddl");
      assert.match(
        plant.stdout,
        /^CREATE RETENTION POLICY "w k" ON "plant" DURATION 48h REPLICATION 1 SHARD DURATION 24h$/m,
      );
      assert.match(plant.stdout, /^# CONTEXT-DATABASE:plant\n# CONTEXT-RETENTION-POLICY:autogen$/m);
      const part = await read(
        influxd.url,
        "--measurement",
        "m",
        "--start",
        "3",
        "--end",
        "3",
        "--split-fields",
      );
      assert.equal(pointsOf(part), "m,k=b i=-33i 3\nm,k=b k=0.1 3\n");
      assert.equal(pointsOf(plant), POINTS);
      assert.equal(sorted(pointsOf(await read(influxd.url, "--from-db", "other"))), sorted(many));
      const misspelt = await read(influxd.url, "--from-db", "plnat");
      assert.equal(misspelt.status, 2);
      assert.match(misspelt.stderr, /"other" and "plant"/);
    });

    await t.step("2.x", async () => {
      const bucket = (name, id = name) => ({ id, orgID: "o", name, retentionRules: [] });
      const buckets = [...Array.from({ length: 120 }, (_, i) => bucket(`b${i}`)), bucket("site", "42")];
      const mappings = [{ database: "plant", retention_policy: "autogen", bucketID: "42" }];
      await using server = await startV2(influxd, { buckets: [...buckets, bucket("plant")], mappings });
      const site = await read(server.url, "--from-db", "site", "--token", TOKEN);
      assert.equal(sorted(pointsOf(site)), sorted(POINTS));
      assert.match(site.stdout, /^# CONTEXT-DATABASE:site$/m);
      const shadowed = await read(server.url, "--from-db", "plant", "--token", TOKEN);
      assert.equal(shadowed.status, 3);
      assert.match(shadowed.stderr, /no DBRP mapping.*influx v1 dbrp create --bucket-id plant/);
      const denied = await lpkit(["convert", server.url], { env: { INFLUX_TOKEN: TOKEN } });
      assert.equal(denied.status, 3);
      assert.match(denied.stderr, /denied access.*--from-token/);
    });

    await t.step("a server that answers in JSON alone", async () => {
      let isCut = true;
      const cutOnce = (body, { query }) =>
        query.epoch && isCut && !(isCut = false) ? body.subarray(0, body.indexOf("\n") + 1) : body;
      await using relay = await startRelay(influxd, cutOnce, ({ headers }) => void delete headers.accept);
      assert.equal(sorted(pointsOf(await read(relay.url, "--from-db", "other"))), sorted(many));
      const odd = 'odd,t=1\\ 2 b=true,f=1,i=9007199254740993i,s="\\"1\\\\",z=-0 1700000000000000001\n';
      await influxd.query("CREATE DATABASE odd");
      await influxd.write("odd", odd);
      assert.equal(pointsOf(await read(relay.url, "--from-db", "odd")), odd);
      await influxd.write("odd", Buffer.from('odd s="\xff" 2', "latin1"));
      assert.match((await read(relay.url, "--from-db", "odd")).stderr, /error: .*U\+FFFD/);
      assert.match(
        (await read(relay.url, "--from-db", "plant")).stderr,
        /the type of the numbers in the field "k"/,
      );
    });

    const chunkAfter = (body, share) =>
      body.indexOf(Buffer.from("\x81\xa7results", "latin1"), body.length * share | 0);
    const FAULTS = {
      "ends after a whole chunk": (body) => body.subarray(0, chunkAfter(body, 0.8)),
      "ends within a chunk": (body) => body.subarray(0, -3),
      "is reset": (body, { reply }) =>
        void reply.setHeader("Content-Type", "application/x-msgpack").write(
          body.subarray(0, -3),
          () => reply.destroy(),
        ),
    };
    for (const [name, fault] of Object.entries(FAULTS)) {
      await t.step(`a reply that ${name} is asked for again, and never taken for whole`, async () => {
        let faultsLeft = 1;
        await using relay = await startRelay(
          influxd,
          (body, call) => call.query.epoch && faultsLeft-- > 0 ? fault(body, call) : body,
        );
        const mended = await read(relay.url, "--from-db", "other");
        assert.match(mended.stderr, /retry 1 of 7/);
        assert.equal(sorted(pointsOf(mended)), sorted(many));
        faultsLeft = Infinity;
        const failed = await lpkit(["diff", "-", relay.url, "--db", "other", "--max-retries", "0"], {
          input: many,
        });
        assert.deepEqual([failed.status, failed.stdout], [3, ""]);
      });
    }

    await t.step("an error after good chunks, and a 500, end the run at once", async () => {
      const error = Buffer.from("\x81\xa7results\x91\x81\xa5error\xbcquery-timeout limit exceeded", "latin1");
      for (
        const [fault, words] of [
          [(body) => Buffer.concat([body.subarray(0, chunkAfter(body, 0.5)), error]), /raise query-timeout/],
          [(_, { json }) => void json({ error: "no such engine" }, 500), /500: no such engine/],
        ]
      ) {
        await using relay = await startRelay(
          influxd,
          (body, call) => call.query.epoch ? fault(body, call) : body,
        );
        const { status, stderr } = await read(relay.url, "--from-db", "other");
        assert.equal(status, 3);
        assert.match(stderr, words);
        assert.doesNotMatch(stderr, /retry/);
      }
    });
  },
);

testWith(["influxd"], "a user who is no administrator reads all, past max-row-limit", async () => {
  await using influxd = await startInfluxd({ http: "auth-enabled = true\nmax-row-limit = 1" });
  await influxd.query("CREATE USER root WITH PASSWORD 'r' WITH ALL PRIVILEGES");
  const post = (path, body) =>
    fetch(`${influxd.url}/${path}&u=root&p=r`, { method: "POST", body }).then((it) => it.text());
  const q = "CREATE DATABASE plant; CREATE USER ann WITH PASSWORD 'p@ss'; GRANT READ ON plant TO ann";
  await post("query?db=", new URLSearchParams({ q }));
  await post("write?db=plant", POINTS);
  const result = await lpkit(["convert", influxd.url.replace("//", "//ann:p%40ss@")]);
  assert.equal(sorted(pointsOf(result)), sorted(POINTS));
  assert.doesNotMatch(result.stderr, /p@ss|p%40ss/);
});

Deno.test("InfluxDB 3 is read by SQL, in windows that its file limit allows", async () => {
  const hour = 3_600_000_000_000n;
  const start = 1709625600_000_000_001n;
  const tables = {
    'a "b"': {
      columns: { z: "tag", site: "tag", f: "f", i: "i", u: "u", s: "s", ok: "b" },
      rows: [
        {
          time: start,
          site: '"a b,\\\\x"',
          z: '"1"',
          f: "1.0",
          i: "-9223372036854775808",
          s: '"\\"}\\r\\n\\u00e9"',
        },
        { time: start + 1n, z: '""', f: "1.5e-7", u: "18446744073709551615", s: '""', ok: "true" },
      ],
    },
    long: {
      columns: { v: "i" },
      rows: Array.from({ length: 30 }, (_, i) => ({ time: start + BigInt(i) * hour, v: i })),
    },
  };
  const expected = `a\\ "b",site=a\\ b\\,\\x,z=1 f=1,i=-9223372036854775808i,s="\\"}\r\né" ${start}\n` +
    `a\\ "b" f=1.5e-7,u=18446744073709551615u,s="",ok=true ${start + 1n}\n` +
    tables.long.rows.map(({ time, v }) => `long v=${v}i ${time}\n`).join("");
  let cuts = 1;
  await using core = await startCore(tables, {
    fileLimit: 4,
    alter: (text) => cuts-- > 0 ? text.slice(0, -1) : text,
  });
  const result = await lpkit(["convert", core.url], { env: { LPKIT_FROM_TOKEN: TOKEN } });
  assert.equal(pointsOf(result), expected);
  assert.match(result.stderr, /left out _internal[^]*cut short; retry 1/);

  tables.long.rows[3].v = "null";
  const lossy = await lpkit(["convert", core.url, "--from-token", TOKEN]);
  assert.equal(lossy.status, 1);
  assert.match(lossy.stderr, /infinite value of "v"/);
});

Deno.test("an address that is no InfluxDB names --url", async () => {
  await using site = await serve((_, reply) => reply.writeHead(404).end());
  const { status, stderr } = await lpkit(["verify", `${site.url}/points.lp`]);
  assert.equal(status, 3);
  assert.match(stderr, /a file on the web is read with --url/);
});

Deno.test("unsigned values, which 1.6 cannot store, are read in every width and at any cut of the bytes", async () => {
  const text = (word) => `${(0xa0 + word.length).toString(16)}${Buffer.from(word).toString("hex")}`;
  const rows = ["920105", "9202ccff", "9203ceffffffff", "9204cfffffffffffffffff"].join("");
  const series = `83${text("name")}${text("m")}${text("columns")}92${text("time")}${text("n")}${
    text("values")
  }94${rows}`;
  const chunk = Buffer.from(`81${text("results")}9181${text("series")}91${series}`, "hex");
  const types = [["n", "unsigned"]];
  const listings = [
    [/DATABASES/, ["name"], [["d"]]],
    [/POLICIES/, ["name"], [["autogen"]]],
    [/FIELD KEYS/, ["fieldKey", "fieldType"], types],
    [/GROUPS/, ["database", "retention_policy", "start_time", "end_time"], [[
      "d",
      "autogen",
      "1970-01-01",
      "1970-01-02",
    ]]],
  ];
  await using server = await serve(async ({ url }, reply) => {
    if (url === "/ping") return reply.writeHead(204, { "X-Influxdb-Version": "1.11.8" }).end();
    const [, columns, values] = listings.find(([words]) => words.test(url.replaceAll("+", " "))) ?? [];
    if (columns) {
      return reply.end(JSON.stringify({ results: [{ series: [{ name: "m", columns, values }] }] }));
    }
    reply.setHeader("Content-Type", "application/x-msgpack");
    for (const byte of chunk) {
      await new Promise((resolve) => reply.write(Uint8Array.of(byte), () => setTimeout(resolve)));
    }
    reply.end();
  });
  const read = () => lpkit(["export", "--host", server.url]);
  assert.equal(
    pointsOf(await read()),
    "m n=5u 1\nm n=255u 2\nm n=4294967295u 3\nm n=18446744073709551615u 4\n",
  );
  types.push(["n", "integer"]);
  assert.match((await read()).stderr, /integer in some shards and unsigned in others/);
});
