import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { BINARY, lpkit, ROOT, scratch, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { assertVerifies, context, migrate, T, valuesIn } from "./support.ts";

/** Made by influx_inspect export from a server of that version. */
const REAL_EXPORT = join(ROOT, "tests/tasks/migrate/samples/influx-1.6.7-export.lp");

const points = (text) => text.replace(/^#.*\n/gm, "");

Deno.test("two retention policies, a clashing name, mixed types and 600 fields reach Clustered whole", async () => {
  const wide = Array.from(
    { length: 600 },
    (_, i) => [0n, 1n].map((step) => `wide,a=1,b=2 f${i}=${i}.${step}5 ${T + step}\n`),
  );
  const pump = [
    'state="on"',
    "flow=62i",
    "flow=62.5",
    "id=9007199254740993i",
    "id=1.5",
    "id=2.5",
    'flow="dry"',
  ];
  const autogen = pump.map((field, i) => `pump,state=ok ${field} ${T + BigInt(i)}\n`).join("");
  const input =
    `# DDL\nCREATE DATABASE plant WITH NAME autogen\n# DML\n${context("plant", "autogen")}${autogen}` +
    `${context("plant", "year")}${wide.flat().join("")}pump flow=7i ${T}\n`;
  using folder = scratch({ "export.gz": gzipSync(input) });
  const args = ["migrate", "export.gz", "--target", "clustered", "--output-dir", "out"];
  const { status, stdout, stderr } = await lpkit(args, { cwd: folder.path });
  assert.deepEqual([status, stderr], [0, ""]);
  assert.match(stdout, /^1,208 values read = 1,208 written \+ 0 set aside$/m);
  assert.deepEqual(stdout.match(/^lpkit .*/gm), [
    "lpkit write out/plant.autogen.lp --target clustered --db plant/autogen",
    "lpkit write out/plant.year.lp --target clustered --db plant/year",
  ]);
  assert.deepEqual(readdirSync(folder.file("out")).sort(), [
    ".origins.json",
    "plan.json",
    "plant.autogen.lp",
    "plant.year.lp",
  ]);
  const paths = ["autogen", "year"].map((policy) => folder.file(`out/plant.${policy}.lp`));
  await assertVerifies(paths, "clustered", "--strict", "--duplicates");

  const [first, second] = paths.map((path) => points(readFileSync(path, "utf8")));
  const mended = [
    'state="on"',
    "flow=62",
    "flow=62.5",
    "id_integer=9007199254740993i",
    "id=1.5",
    "id=2.5",
    'flow_string="dry"',
  ];
  assert.equal(first, mended.map((field, i) => `pump,state_tag=ok ${field} ${T + BigInt(i)}\n`).join(""));
  assert.deepEqual([...new Set(second.match(/^\w+/gm))].sort(), ["pump", "wide", "wide_2", "wide_3"]);
  assert.equal(second.replace(/^wide_\d/gm, "wide"), `${wide.flat().join("")}pump flow=7i ${T}\n`);
});

Deno.test("a line that is too wide is spread, each part with all the tags, past names that are taken", async () => {
  using folder = scratch({ "in.lp": "m,t=1 a=1,b=2,c=3,d=4,e=5 7\nm_2 a=1 7\n" });
  const { read } = await migrate(folder, folder.file("in.lp"), "--target", "v3", "--max-columns", "4");
  assert.equal(read("points.lp"), "m,t=1 a=1,b=2 7\nm_3,t=1 c=3,d=4 7\nm_4,t=1 e=5 7\nm_2 a=1 7\n");
  assert.deepEqual(JSON.parse(read("plan.json")).limits, { "max-columns": 4 });
});

const REPAIRS = [
  [
    "v3",
    "m,time=a,_field=b,_measurement=c time=1",
    "m,time_tag=a,field_tag=b,measurement_tag=c time_field=1",
  ],
  ["v3", "m,a=1,a_tag=2 a=1,a_tag_2=2", "m,a_tag_3=1,a_tag=2 a=1,a_tag_2=2"],
  ["v2", "m,a=1 a=1", "m,a=1 a=1"],
  ["v2", "m f=1i\nm f=2u", "m f=1i\nm f=2i"],
  ["v2", "m f=-1i\nm f=18446744073709551615u", "m f=-1i\nm f_unsigned=18446744073709551615u"],
  ["v2", "m f=1.5\nm f=4611686018427387904i\nm f=3u", "m f=1.5\nm f=4611686018427387904\nm f=3"],
  ["v2", "m f=1.5\nm f=1i\nm f=9007199254740993i", "m f_float=1.5\nm f=1i\nm f=9007199254740993i"],
  [
    "v2",
    'm time=t\nm time="x",time_field_boolean=1',
    'm time_field_boolean_2=t\nm time_field="x",time_field_boolean=1',
  ],
  ["v1", "m f=1u", "m f=1i"],
  ["v1", 'm,t=a\\\\b f=1.,s="a"b"c"', 'm,t=a\\\\b f=1.,s="a\\"b\\"c"'],
  ["v3", "m f=1.,g=-.5e1,h=1.e2,i=1.50", "m f=1.0,g=-0.5e1,h=1.0e2,i=1.50"],
  ["v3", 'a\\=b\\"c,k\\\\x=a\\b,l=c\\\\,d q\\"=1', 'a=b"c,k\\\\\\\\x=a\\\\b,l=c\\\\\\,d q"=1'],
  ["v3", "a\tb,c\td=1 e\tf=1", "a_b,c_d=1 e_f=1"],
  ["v3", "\ufeffm f=1 \r\nm \tf=2,g=3\nm f=4,f=5", "m f=1\nm f=2\nm g=3\nm f=4\nm f=5"],
];

for (const [target, input, expected] of REPAIRS) {
  Deno.test(`for ${target}, ${JSON.stringify(input)} becomes ${JSON.stringify(expected)}`, async () => {
    using folder = scratch({ "in.lp": input });
    const { status, read } = await migrate(folder, folder.file("in.lp"), "--target", target);
    assert.deepEqual([status, read("points.lp")], [0, `${expected}\n`]);
    await assertVerifies([folder.file("out/points.lp")], target);
  });
}

Deno.test("a real export has the same names and values for InfluxDB 3 as it had for 1.x", async () => {
  using folder = scratch();
  const { read, files } = await migrate(folder, REAL_EXPORT, "--target", "serverless");
  assert.deepEqual(files, ["my_plant.autogen.lp", "plan.json"]);
  const own = (values) => values.filter(({ measurement }) => measurement === "m x,y");
  const after = await valuesIn(read("my_plant.autogen.lp"), "serverless");
  assert.deepEqual(own(after), own(await valuesIn(readFileSync(REAL_EXPORT), "v1")));
  assert.deepEqual([after.length, after[1].tags.path, after[1].field], [10, "C:\\\\dir\\\\a,b", 'a"b']);
});

testWith(["influxd"], "the printed command loads a real server, which takes every value", async () => {
  await using server = await startInfluxd();
  await server.query('CREATE DATABASE "my plant"');
  using folder = scratch();
  const { stdout } = await migrate(folder, REAL_EXPORT, "--target", "v1", "--quiet");
  const env = { INFLUX_HOST: server.url, PATH: `${dirname(BINARY)}:${process.env.PATH}` };
  const { status, stderr } = await start("sh", ["-c", `${stdout.trim()} --host "$INFLUX_HOST"`], {
    cwd: folder.path,
    env,
  }).done;
  assert.equal(status, 0, stderr);
  const [{ values }] = await server.query("SELECT flow, flow_string, id, id_integer FROM pump", "my plant");
  assert.deepEqual(values.map((row) => row.slice(1)), [
    [62, null, null, 9007199254740993n],
    [62.5, null, 1.5, null],
    [null, "broken", null, null],
  ]);
});

Deno.test("only the bad value of a line is set aside, with its reason, ready to be migrated again", async () => {
  const input = `# DML\n${
    context("d", "r")
  }m a=1,s="123456",b=2 1700000000\nm a=NaN 1700000001\nm,t=1,t=2 a=3 1700000002\n`;
  using folder = scratch({ "in.lp": input });
  const flags = ["--target", "v3", "--precision", "s"];
  const { status, stdout, read } = await migrate(
    folder,
    folder.file("in.lp"),
    ...flags,
    "--max-string-length",
    "5",
  );
  assert.equal(status, 0);
  assert.match(stdout, /^5 values read = 2 written \+ 3 set aside in .*out\/migration.rejected$/m);
  assert.equal(points(read("d.r.lp")), `m a=1 ${T}\nm b=2 ${T}\n`);
  const rejected = read("migration.rejected");
  assert.deepEqual(
    Array.from(rejected.matchAll(/ line (\d+): .*\[(.*)\]\n(.*)/g), (match) => match.slice(1)),
    [
      ["4", "string-too-long", 'm s="123456" 1700000000'],
      ["5", "invalid-number", "m a=NaN 1700000001"],
      ["6", "duplicate-tag", "m,t=1,t=2 a=3 1700000002"],
    ],
  );

  const again = await migrate(folder, folder.file("out/migration.rejected"), ...flags);
  assert.match(again.stderr, /would replace the input/);
  using second = scratch({ "mended": rejected.replace("a=NaN", "a=0").replace(",t=2", "") });
  const mended = await migrate(second, second.file("mended"), ...flags);
  assert.deepEqual([mended.files, (await valuesIn(mended.read("d.r.lp"), "v3")).length], [[
    "d.r.lp",
    "plan.json",
  ], 3]);
});

Deno.test("bytes that are not UTF-8 are kept where the target takes them, and are never replaced", async () => {
  const input = Uint8Array.from("m,t=\xe9 f=1u\nm,\xe9=1 f=2u\n", (it) => it.charCodeAt(0));
  using folder = scratch({ "in.lp": input });
  assert.match(
    (await migrate(folder, folder.file("in.lp"), "--target", "v1")).stdout,
    /= 1 written \+ 1 set aside/,
  );
  assert.equal(readFileSync(folder.file("out/points.lp"), "latin1"), "m,t=\xe9 f=1i\n");
  assert.match(
    (await migrate(folder, folder.file("in.lp"), "--target", "v3")).stdout,
    /= 0 written \+ 2 set aside/,
  );
});

Deno.test("what no plan can mend is announced, and set aside", async () => {
  using folder = scratch({ "in.lp": "#tag,a=1 f=1 5\na,t=1,u=2 f=1 5\nb f=1 5\nc f=1 5\nd f=1 5\n" });
  const flags = ["--target", "clustered", "--max-columns", "3", "--max-tables", "2"];
  const { stdout, read } = await migrate(folder, folder.file("in.lp"), ...flags);
  assert.match(
    stdout,
    /1 comment in the form of a point.*"a" has too many tags.*4 measurements are over the limit of 2/s,
  );
  assert.equal(read("points.lp"), "b f=1 5\nc f=1 5\n");
  assert.deepEqual(read("migration.rejected").match(/\[.*\]/g), ["[too-many-columns]", "[too-many-tables]"]);
});

Deno.test("no name places a file outside the folder or on another's, and the commands pass it on as it is", async () => {
  const names = [
    ["../../x", ".."],
    ["/tmp/x", "."],
    ["a b", "r"],
    ["a_b", "r"],
    ["A_B", "r"],
    ["a_b", "r_2"],
    ["-rf", "é"],
  ];
  names.push(["it's $(touch x) `x` \x1b[2J\u202e", 'a="b'], ["n".repeat(300), "r\\"], ["a.b", "c"], [
    "a",
    "b.c",
  ]);
  const input = `# DML\n${names.map((name, i) => `${context(...name)}m f=${i} ${T}\n`).join("")}`;
  using folder = scratch({ "deep/in.lp": input });
  const cwd = folder.file("deep");
  const { stdout } = await lpkit(["migrate", "in.lp", "--target", "v2", "--output-dir", "-o 'x"], { cwd });
  assert.doesNotMatch(stdout, /[^\P{Cc}\n]|\u202e/u);
  const script = `lpkit() { printf '%s\\n' "$6"; tail -n 1 "$2"; }\n${
    stdout.match(/^lpkit .*/gm).join("\n")
  }`;
  const shell = await start("sh", ["-c", script], { cwd }).done;
  assert.equal(shell.stdout, names.map((name, i) => `${name.join("/")}\nm f=${i} ${T}\n`).join(""));
  assert.deepEqual([readdirSync(folder.path), readdirSync(cwd).sort()], [["deep"], ["-o 'x", "in.lp"]]);
  const files = readdirSync(join(cwd, "-o 'x")).filter((name) => !name.endsWith(".json"));
  assert.equal(new Set(files.map((name) => name.toLowerCase())).size, names.length);
  await assertVerifies(files.map((name) => join(cwd, "-o 'x", name)), "v2");
});

Deno.test("a pipe is migrated as a file is, and leaves nothing else behind", async () => {
  using folder = scratch();
  const input = gzipSync(`m f=1i ${T}\nm f=2.5 ${T + 1n}\n`);
  const { stdout } = await lpkit(["migrate", "--target", "v3", "--output-dir", "out"], {
    cwd: folder.path,
    input,
  });
  assert.match(
    stdout,
    /^# The input names no database.*\nlpkit write out\/points.lp --target v3 --db DATABASE\n$/m,
  );
  assert.deepEqual(readdirSync(folder.file("out")).sort(), [".origins.json", "plan.json", "points.lp"]);
  assert.equal(readFileSync(folder.file("out/points.lp"), "utf8"), `m f=1 ${T}\nm f=2.5 ${T + 1n}\n`);
});

Deno.test("a failed migration writes no data, and none replaces its input", async () => {
  const whole = gzipSync(`m f=1 ${T}\n`.repeat(1000));
  using folder = scratch({ "cut.gz": whole.subarray(0, -9), "bad.lp": "m f=1 1\nm f=NaN 2\n" });
  const cut = await migrate(folder, folder.file("cut.gz"), "--target", "v3");
  assert.deepEqual([cut.status, cut.files], [1, []]);
  assert.match(cut.stderr, /damaged-gzip/);
  const strict = await migrate(folder, folder.file("bad.lp"), "--target", "v3", "--strict");
  assert.deepEqual([strict.status, strict.files], [1, ["migration.rejected", "plan.json"]]);
  writeFileSync(folder.file("out/points.lp"), "m time=1 1\n");
  const own = await migrate(folder, folder.file("out/points.lp"), "--target", "v3");
  assert.deepEqual([own.status, own.read("points.lp")], [2, "m time=1 1\n"]);
});
