import assert from "node:assert/strict";
import { testOnEachHost } from "../../support/hosts.ts";
import { BINARY, scratch, start as startProgram } from "../../support/run.ts";

const PRELUDE = `import process, { stdout } from "node:process";
import { writeSync } from "node:fs";
import { execSync } from "node:child_process";
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export function processWrites(api, [{ points }]) {`;

async function run(start, body, input = "m v=1\nm v=2\n", rest = "") {
  using folder = scratch({ "step.mjs": `${PRELUDE}\n${body}\n}\n${rest}` });
  const { child, done } = start(["transform", "--plugin", "step.mjs", "--errors-file", "bad.lp"], {
    cwd: folder.path,
  });
  child.stdin.end(input);
  return await done;
}

const executable = (args, options) => startProgram(BINARY, args, options);

Deno.test("a line that a plugin writes keeps its backslashes and digits", async () => {
  const lines = String.raw`m dir="C:\new\temp"` + "\n" + String.raw`a\\=b v=1` + "\nm n=9007199254740993\n";
  assert.equal((await run(executable, `api.write(${JSON.stringify(lines)});`)).stdout, lines);
});

Deno.test("a point that a plugin changes keeps its backslashes, and says what it rounds", async () => {
  const input = String.raw`a\\=b dir="C:\new",n=9007199254740993`;
  const { stdout, stderr } = await run(executable, 'api.write(points[0].setTag("k", "v"));', input);
  assert.equal(stdout, String.raw`a\\=b,k=v dir="C:\\new",n=9007199254740992` + "\n");
  assert.match(stderr, /rounded-number/);
});

testOnEachHost(
  "points that a plugin writes late are kept, and what it prints is no data",
  async ({ start }) => {
    const body = `console.table([{ a: "p1" }]); console.dir("p2"); console.count("p3"); console.group("p4");
    process.stdout.write("p5\\n"); stdout.write("p6\\n"); console.write?.("p7");
    writeSync(1, "q1"); execSync("echo q2", { stdio: "inherit" });
    globalThis.Bun?.write(Bun.stdout, "p8"); globalThis.Deno?.stdout.writeSync(Uint8Array.of(65));
    points.forEach(async (point, i) => { await sleep(50 + i * 50); api.write(point); api.cache.set("n", i + 1); });`;
    const finish = "export function finish(api) { setTimeout(() => api.write(`m last=true`), 200); }";
    const { status, stdout, stderr } = await run(start, body, undefined, finish);
    assert.deepEqual([status, stdout], [0, "m v=1\nm v=2\nm last=true\n"]);
    assert.match(stderr, /p1.*p2.*p3.*p4.*p5.*p6/s);
    assert.match(stderr, /q1.*q2/s);
    assert.doesNotMatch(stderr, /warning/);
  },
);

Deno.test("late work that throws, or a plugin that exits, fails the run", async () => {
  const late = await run(executable, 'sleep(50).then(() => api.write("m v=x"));');
  assert.equal(late.status, 1);
  assert.match(late.stderr, /plugin-failed/);
  assert.equal((await run(executable, "process.exit(0);")).status, 1);
});

Deno.test("work that a plugin never ends is given up, with a warning", async () => {
  const { stdout, stderr } = await run(executable, "points.forEach(api.write); setInterval(() => {}, 100);");
  assert.equal(stdout, "m v=1\nm v=2\n");
  assert.match(stderr, /still has work running after 5 s/);
});
