// InfluxDB 2 and 3 cannot be installed, so their endpoints are tested against a stand-in.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { scratch } from "../../support/run.ts";
import { startStandIn, TOKEN } from "./stand_in.ts";
import { assertEnd, numbered, recordsIn, T0, text, write } from "./support.ts";

const LINE = `m v=1 ${T0}`;
const token = ["--token", TOKEN];
const login = ["--username", "ops", "--password", TOKEN];

for (
  const [kind, flags, target, scheme] of [
    [
      "v2",
      [...token, "-b", "plant", "-o", "a b&c"],
      "/api/v2/write?org=a%20b%26c&bucket=plant&precision=ns",
      "Token",
    ],
    [
      "v2",
      [...token, "--bucket-id", "plant", "--org-id", "0a"],
      "/api/v2/write?orgID=0a&bucket=plant&precision=ns",
      "Token",
    ],
    ["v2", [...token, "--db", "plant"], "/write?db=plant&precision=ns", "Token"],
    ["v2", [...login, "-b", "plant"], "/write?db=plant&precision=ns", "Basic"],
    ["core", [...token, "--database", "plant"], "/api/v3/write_lp?db=plant&precision=nanosecond", "Bearer"],
    ["core", [...token, "-b", "plant"], "/api/v2/write?bucket=plant&precision=ns", "Token"],
    ["core", [...token, "--db", "plant", "--api", "v1"], "/write?db=plant&precision=ns", "Token"],
    [
      "clustered",
      [...token, "--db", "plant", "--target", "dedicated"],
      "/api/v2/write?bucket=plant&precision=ns",
      "Token",
    ],
  ]
) {
  Deno.test(`${kind} with ${flags.filter((flag) => flag.startsWith("-")).join(" ")} gets ${target}`, async () => {
    await using server = await startStandIn(kind);
    assertEnd(await write(server, [...flags, LINE]), 0, { written: 1 });
    assert.deepEqual(server.writes.map((it) => [it.target, it.headers.authorization.split(" ")[0]]), [[
      target,
      scheme,
    ]]);
    assert.equal(server.writes[0].headers["content-encoding"], "gzip");
    assert.deepEqual(server.stored(), [LINE]);
  });
}

const SERVERS = [["v2", "v2"], ["v2", "v1"], ["core", "v3"], ["core", "v2"], ["core", "v1"], [
  "clustered",
  "v2",
]];

for (const [kind, api] of SERVERS) {
  Deno.test(`the ${api} API of ${kind}: refused records are found, and all others stored`, async () => {
    await using server = await startStandIn(kind);
    using folder = scratch();
    const flags = [
      ...token,
      "--db",
      "plant",
      "--org",
      "o",
      "--api",
      api,
      "--skipRowOnError",
      "--errors-file",
      "bad.lp",
    ];
    for (const extra of [[], [`log s="two\nlines" ${T0}`]]) {
      const good = [...extra, ...numbered(400)];
      const bad = good.flatMap((_, i) => i % 3 === 2 ? [`m n=${i}.5 ${T0}`] : []);
      const lines = good.flatMap((line, i) =>
        i % 3 === 2 ? [line, "# comment", "", bad[(i - 2) / 3]] : [line]
      );
      const result = await write(server, flags, { cwd: folder.path, input: text(lines) });
      assertEnd(result, 0, { written: good.length, rejected: bad.length });
      assert.deepEqual(server.stored(), good.toSorted());
      assert.deepEqual(recordsIn(readFileSync(folder.file("bad.lp"), "utf8")), bad);
    }
  });

  Deno.test(`the ${api} API of ${kind}: an export goes to db/rp`, async () => {
    await using server = await startStandIn(kind, ["plant/autogen", "plant/Week"]);
    const part = (policy, line) => ["# CONTEXT-DATABASE:plant", `# CONTEXT-RETENTION-POLICY:${policy}`, line];
    const input = text(["# DML", ...part("autogen", `m v=1 ${T0}`), ...part("Week", `m v=2 ${T0}`)]);
    const target = kind === "clustered" ? ["--target", kind] : [];
    assertEnd(await write(server, [...token, "-o", "o", "--api", api, ...target], { input }), 0, {
      written: 2,
    });
    assert.deepEqual([server.stored("plant/autogen"), server.stored("plant/Week")], [[`m v=1 ${T0}`], [
      `m v=2 ${T0}`,
    ]]);
  });
}

Deno.test("the line numbers of Core are believed, so one request is enough", async () => {
  await using server = await startStandIn("core");
  const input = text(numbered(100).with(41, `m n=true ${T0}`));
  const result = await write(server, [...token, "--db", "plant"], { input });
  assertEnd(result, 1, { written: 99, rejected: 1 });
  assert.match(result.stderr, /<stdin>:42:1: error: the server refused the point: invalid column type/);
  assert.equal(server.writes.length, 1);
});

Deno.test("the input is checked for the server that /ping names, or for --target", async () => {
  await using core = await startStandIn("core");
  await using v2 = await startStandIn("v2");
  const flags = [...token, "--db", "plant", `m v=.5 ${T0}`];
  assertEnd(await write(core, flags), 1, { rejected: 1 });
  assertEnd(await write(v2, [...flags, "--target", "v3"]), 1, { rejected: 1 });
  assert.equal(core.writes.length + v2.writes.length, 0);
  assertEnd(await write(v2, flags), 0, { written: 1 });
});

Deno.test("a flag that names the database holds against CONTEXT lines, with a warning if that merges them", async () => {
  await using server = await startStandIn("v2");
  const input = text(["# DML", "# CONTEXT-DATABASE:a", `m v=1 ${T0}`, "# CONTEXT-DATABASE:b", `n v=2 ${T0}`]);
  const result = await write(server, [...token, "-b", "plant", "-o", "o"], { input });
  assertEnd(result, 0, { written: 2 });
  assert.match(result.stderr, /merged-databases/);
  assert.equal(server.stored().length, 2);
});

Deno.test("a fault in the request ends the run with 3, and blames no point", async () => {
  await using server = await startStandIn("v2");
  const input = text(numbered(50));
  for (
    const [flags, words] of [
      [[...token, "-b", "plant"], /provide either orgID or org\); check --org/],
      [[...token, "-b", "it's new", "-o", "o"], /create it with: influx bucket create --name 'it'\\''s new'/],
      [["-b", "plant", "-o", "o"], /401: unauthorized access\); pass a token/],
      [["-t", "wrong-token", "-b", "plant", "-o", "o"], /check the token from --token/],
      [[...token, "-b", "plant", "--api", "v3"], /has no v3 write API there/],
    ]
  ) {
    const result = await write(server, [...flags, "--skipRowOnError"], { input });
    assertEnd(result, 3, { unsent: 50 });
    assert.match(result.stderr, words);
  }
});

Deno.test("with no database named, nothing is sent", async () => {
  await using server = await startStandIn("v2");
  using folder = scratch({ "export.lp": `# DML\n# CONTEXT-DATABASE:plant\n${LINE}\n`, "plain.lp": LINE });
  const result = await write(server, [...token, "-o", "o", "export.lp", "plain.lp"], { cwd: folder.path });
  assert.deepEqual([result.status, server.writes.length], [2, 0]);
  assert.match(result.stderr, /--bucket.*--db/);
});
