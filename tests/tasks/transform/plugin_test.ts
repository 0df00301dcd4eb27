import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { BINARY, lpkit, ROOT, scratch, start } from "../../support/run.ts";

const example = (name) => join(ROOT, "examples/plugins", name);
const S = 1_000_000_000;

/** Runs a plugin whose processWrites has this body, with `points` for those of all its tables. */
async function withPlugin(body, input, flags = [], rest = "") {
  const source = `export async function processWrites(api, tables, args) {
const points = tables.flatMap((table) => table.points);\n${body}\n}\n${rest}`;
  using folder = scratch({ "step.ts": source, "in.lp": input });
  const result = await lpkit(["transform", "in.lp", "--plugin", "step.ts", ...flags], { cwd: folder.path });
  return { ...result, hasOutput: existsSync(folder.file("out.lp")) };
}

const PASS = "points.forEach(api.write);";

async function runOn(command, args, input, cwd) {
  const { child, done } = start(command[0], [...command.slice(1), ...args], {
    cwd,
    env: { HOME: process.env.HOME },
  });
  child.stdin.end(input);
  return await done;
}

const NODE = ["node", join(ROOT, "dist/npm/cli.js")];

for (
  const [name, command] of [["the executable", [BINARY]], ["Deno", [
    "deno",
    "run",
    "-A",
    join(ROOT, "cli.ts"),
  ]]]
) {
  Deno.test(`the two examples run in a chain under ${name}`, async () => {
    using folder = scratch({ "hosts.json": '{"a": {"site": "new york", "host": "x"}}' });
    const input = `m,host=a v=1i,s="x" ${61 * S}\nm,host=b v=5 ${62 * S}\nm,host=a v=2i,s="y" ${
      119 * S
    }\nm,host=a v=7i ${120 * S}\n`;
    const enrich = [
      "--plugin",
      example("enrich.ts"),
      "--plugin-arg",
      "tag=host",
      "--plugin-arg",
      "table=hosts.json",
    ];
    const args = [
      "transform",
      ...enrich,
      "--plugin",
      example("downsample.ts"),
      "--plugin-arg",
      "seconds=60",
      "--join",
    ];
    const { status, stdout, stderr } = await runOn(command, args, input, folder.path);
    assert.equal(status, 0, stderr);
    assert.deepEqual(stdout.split("\n"), [
      `m,host=a,site=new\\ york v=1.5 ${60 * S}`,
      `m,host=a,site=new\\ york v=7 ${120 * S}`,
      `m,host=a,site=new\\ york s="y" ${60 * S}`,
      `m,host=b v=5 ${60 * S}`,
      "",
    ]);
    assert.match(stderr, /warning: plugin .*enrich.ts, on lines 1 to 4: hosts.json has no entry for host b/);
  });
}

Deno.test("under Node, a plugin in JavaScript runs, and one in TypeScript runs or gets a clear message", async () => {
  using folder = scratch({ "step.mjs": 'export const processWrites = (api) => api.write("n g=2i");' });
  const run = (path) => runOn(NODE, ["transform", "--plugin", path], "m f=1 0\n", folder.path);
  assert.equal((await run("step.mjs")).stdout, "n g=2i\n");
  const { stdout, stderr } = await run(example("downsample.ts"));
  if (stdout !== "m f=1 0\n") {
    assert.match(stderr, /^lpkit: .* does not run TypeScript; write the plugin in JavaScript.*\n$/);
  }
});

Deno.test("a plugin gets typed points by measurement, and its arguments", async () => {
  const input = 'b,t=x\\ y f=1.5,i=9007199254740993i,u=2u,s="C:\\new",k=t 7\na f=1\nb f=2\n';
  const body = `api.info(tables.map((it) => it.measurement + it.points.length).join(), args.k, args.toString);
    const [{ tags, fields, time }] = points;
    api.info(tags.get("t"), time, [...fields.values()].map(({ type, value }) => type + " " + value).join());`;
  const { stdout, stderr } = await withPlugin(body, input, ["--plugin-arg", "k=a=b"]);
  assert.equal(stdout, "");
  assert.deepEqual(stderr.split("\n").slice(0, 3), [
    "step.ts: b2,a1 a=b undefined",
    "step.ts: x y 7n float 1.5,integer 9007199254740993,unsigned 2,string C:\\new,boolean true",
    "--plugin step.ts: 3 points taken, 0 points written",
  ]);
});

Deno.test("a point keeps its bytes unless the plugin changes it, and then keeps its values", async () => {
  const line = 'm,z=1,a=2 f=1.50,s="C:\\new" 7\n';
  assert.equal((await withPlugin(PASS, line)).stdout, line);
  const changed = await withPlugin(`points[0].fields.get("f").value = 2; ${PASS}`, line);
  assert.equal(changed.stdout, 'm,a=2,z=1 f=2,s="C:\\\\new" 7\n');
});

Deno.test("a plugin writes plain objects and lines, but no comment, and nothing by console.log", async () => {
  const body = `console.log("noise"); api.write("# CONTEXT-DATABASE:x\\nm f=1\\nm f=2");
    api.write({ measurement: "a b", tags: { t: "1,2" }, fields: { n: 3n }, time: 4n });`;
  const { stdout, stderr } = await withPlugin(body, "m f=1\n");
  assert.equal(stdout, "m f=1\nm f=2\na\\ b,t=1\\,2 n=3i 4\n");
  assert.match(stderr, /^noise\n/);
});

Deno.test("the cache lasts between batches, whose bounds do not depend on the block size", async () => {
  const input = "m f=1 1\n".repeat(4500);
  const body = 'await 0; api.cache.set("sizes", [...api.cache.get("sizes") ?? [], points.length]);';
  const finish = 'export function finish(api) { api.write(`m sizes="${api.cache.get("sizes")}"`); }';
  for (const flags of [[], ["--block-size", "1000"]]) {
    assert.equal((await withPlugin(body, input, flags, finish)).stdout, 'm sizes="2000,2000,500"\n');
  }
});

Deno.test("what finish writes stays in its own database", async () => {
  const context = (name) => `# CONTEXT-DATABASE:${name}\n# CONTEXT-RETENTION-POLICY:r\n`;
  const input = `# DML\n${context("a")}m f=1 1\n${context("b")}m f=2 1\n`;
  const finish =
    "export function finish(api) { api.write(`m,from=${api.database}/${api.retentionPolicy} f=0`); }";
  const { stdout } = await withPlugin("", input, [], finish);
  const places = Array.from(stdout.matchAll(/DATABASE:(.)\n.*:r\nm,from=(...)/g), (match) => match.slice(1));
  assert.deepEqual(places, [["a", "a/r"], ["b", "b/r"]]);
});

Deno.test("--in passes other measurements by, and steps run on both sides of a plugin", async () => {
  const body = 'for (const point of points) api.write(point.setTag("seen", "yes"));';
  const { stdout } = await withPlugin(body, "a f=1\nb f=1\n", ["--in", "b", "--rename-tag", "seen=was"]);
  assert.equal(stdout, "a f=1\nb,was=yes f=1\n");
});

Deno.test("warn and error report and go on, and fail the run under --strict", async () => {
  for (const level of ["warn", "error"]) {
    const body = `api.${level}("odd\\x1b", { n: 1 }); ${PASS}`;
    const { status, stdout, stderr } = await withPlugin(body, "m f=1\n");
    assert.deepEqual([status, stdout], [0, "m f=1\n"]);
    assert.match(
      stderr,
      new RegExp(`^in.lp:1:1: ${level}.*step.ts, on line 1: odd\\\\x1b \\{ n: 1 \\} \\[plugin-message\\]`),
    );
    assert.equal((await withPlugin(body, "m f=1\n", ["--strict"])).status, 1);
  }
});

const FAILURES = [
  ['throw new Error("no such host");', /no such host \(at step.ts:3\)/],
  ["throw 7;", /: 7 /],
  ['api.write("m state=idle");', /Cannot decode line 1, column 9/],
  ['api.write({ measurement: "m", fields: { f: NaN } });', /field "f" is NaN/],
  ['api.write(points[0].setTag("t", "a\\nm f=1"));', /holds a line break/],
  ["api.write(points);", /write takes one point/],
  ['Promise.reject(new Error("unheard"));', /unheard/],
  ['setTimeout(() => { throw new Error("late"); }); await new Promise((go) => setTimeout(go, 50));', /late/],
  ["await new Promise(() => {});", /waits for something that never happens/],
];

for (const [body, cause] of FAILURES) {
  Deno.test(`the run stops, and names the plugin and the lines, for: ${body}`, async () => {
    const { status, stderr, hasOutput } = await withPlugin(body, "# x\nm f=1\nm f=2\n", [
      "-o",
      "out.lp",
      "--skipRowOnError",
    ]);
    assert.deepEqual([status, hasOutput], [1, false]);
    assert.match(stderr, /^in.lp:2:1: error: plugin step.ts failed on lines 2 to 3: .*\[plugin-failed\]\n$/);
    assert.match(stderr, cause);
  });
}

Deno.test("a record that a Point cannot hold whole is refused", async () => {
  const input = Uint8Array.from('m s="é"\nm f=1,f=2\nm f=3\n', (it) => it.charCodeAt(0));
  const { stdout, stderr } = await withPlugin(PASS, input, ["--skipRowOnError", "--encoding", "utf-8"]);
  assert.equal(stdout, "m f=3\n");
  assert.deepEqual(stderr.match(/\[.*\]$/gm), ["[invalid-utf8]", "[duplicate-field]"]);
});

Deno.test("a plugin that cannot be loaded is wrong usage, in one line", async () => {
  using folder = scratch({
    "empty.ts": "export {};",
    "broken.ts": "\nexport function (",
    "needy.ts": 'import "./gone.ts";',
  });
  const causes = {
    gone: /no such file/,
    empty: /does not export processWrites/,
    broken: /broken.ts:2/,
    needy: /gone.ts/,
  };
  for (const [name, cause] of Object.entries(causes)) {
    const { status, stderr } = await lpkit(["transform", "--plugin", `${name}.ts`], { cwd: folder.path });
    assert.equal(status, 2);
    assert.match(stderr, /^lpkit: .*\n$/);
    assert.match(stderr, cause);
  }
});

Deno.test("in the executable, a plugin can import the library with no package installed", async () => {
  const body = 'api.write(new Point({ measurement: "m", fields: { same: points[0] instanceof Point } }));';
  const { stdout, stderr } = await withPlugin(body, "a f=1\n", [], 'import { Point } from "lpkit";');
  assert.equal(stdout, "m same=true\n", stderr);
});
