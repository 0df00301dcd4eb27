import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { main } from "../lib/cli/main.ts";
import { inputOf } from "../lib/cli/selftest/case.ts";
import { CORPUS } from "../lib/cli/selftest/corpus.ts";
import { findFailure } from "../lib/cli/selftest/runner.ts";
import { inProcess, jsonLines, lpkit, ROOT, scratch } from "./support/run.ts";

const FOLDER = join(ROOT, "corpus");
const TOPICS = Object.fromEntries(
  readdirSync(FOLDER).filter((name) => name.endsWith(".json")).sort()
    .map((name) => [name.replace(/\.json$/, ""), JSON.parse(readFileSync(join(FOLDER, name), "utf8"))]),
);
const CASES = Object.values(TOPICS).flat();

for (const [topic, cases] of Object.entries(TOPICS)) {
  for (const test of cases) {
    Deno.test(`corpus ${topic}: ${test.name}`, async () =>
      assert.equal(await findFailure(test, main), undefined));
  }
}

Deno.test("the executable embeds every file of the corpus", () => {
  assert.deepEqual(Object.keys(CORPUS).sort(), Object.keys(TOPICS).sort(), "run npm run build:corpus");
});

Deno.test("each case has a name of its own, and no key that the runner would ignore", () => {
  const keys = {
    undefined: ["name", "args", "input", "input_hex", "stdout", "exit", "findings"],
    decode: ["name", "kind", "input", "input_hex", "precision", "default_time", "max_line_length", "records"],
    encode: ["name", "kind", "precision", "lax", "points", "output", "refused"],
  };
  for (const [topic, cases] of Object.entries(TOPICS)) {
    const names = cases.map(({ name }) => name);
    assert.deepEqual(names.filter((name, i) => names.indexOf(name) < i), [], topic);
    for (const test of cases) {
      assert.deepEqual(Object.keys(test).filter((key) => !keys[test.kind].includes(key)), [], test.name);
    }
  }
});

Deno.test("verify --syntax-only finds just the faults that the Decoder finds", async () => {
  // The command skips a byte-order mark, and stops at a record that is too long.
  const comparable = CASES.filter((test) =>
    test.kind === "decode" && !test.max_line_length && !test.input?.includes("\ufeff")
  );
  for (const test of comparable) {
    const args = ["verify", "--syntax-only", "--format=lp", "--encoding=utf-8", "--report=json"];
    const { stdout } = await inProcess([...args, "--precision", test.precision ?? "ns"], inputOf(test));
    assert.deepEqual(
      jsonLines(stdout).map(({ line, column, rule }) => `${line}:${column} ${rule}`),
      test.records.filter((record) => typeof record === "string"),
      test.name,
    );
  }
});

Deno.test("the runner fails a case on each kind of difference", async () => {
  const point = { measurement: "m", fields: [["f", "integer", "1"]] };
  const wrong = [
    [{ args: ["convert"], input: "m f=1\n", stdout: "m f=2\n" }, /^output/],
    [{ args: ["convert"], input: "m f=1\n", exit: 1 }, /^exit status/],
    [{ args: ["verify"], input: "m f=x\n", exit: 1 }, /^findings/],
    [{ args: ["verify"], input: "m f=x\n", exit: 1, findings: ["1:6 error unquoted-string"] }, /^findings/],
    [{ kind: "decode", input: "m f=1u", records: [point] }, /^records/],
    [{ kind: "decode", input: "m f=x", records: ["1:5 invalid-number"] }, /^records/],
    [{ kind: "encode", points: [point], output: "m f=1\n" }, /^output/],
    [{ kind: "encode", points: [point], output: "m f=1i\n", refused: ["empty-name"] }, /^refusals/],
  ];
  for (const [test, failure] of wrong) assert.match(await findFailure(test, main), failure);
});

Deno.test("selftest runs every case from inside the executable, in an empty folder", async () => {
  using folder = scratch();
  const { status, stdout, stderr } = await lpkit(["selftest"], { cwd: folder.path });
  assert.ok(stdout.endsWith(`\n${CASES.length} passed, 0 failed\n`), stdout);
  assert.deepEqual([status, stderr, readdirSync(folder.path)], [0, "", []]);
});

Deno.test("selftest runs one topic, and suggests a misspelt one", async () => {
  assert.ok(
    (await lpkit(["selftest", "encode"])).stdout.endsWith(`\n${TOPICS.encode.length} passed, 0 failed\n`),
  );
  const { status, stderr } = await lpkit(["selftest", "encdoe"]);
  assert.deepEqual([status, stderr], [2, 'lpkit: unknown topic "encdoe"; did you mean encode?\n']);
});
