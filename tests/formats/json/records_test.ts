import assert from "node:assert/strict";
import { pathCounts } from "../../../lib/core/path_counts.ts";
import { Random } from "../../fuzz/random.ts";
import { BINARY, inProcess, jsonLines, lpkit, scratch, start } from "../../support/run.ts";
import { until } from "../../support/tmux.ts";
import { awkwardText } from "../csv/random_tables.ts";

const CONVERT = ["convert", "--measurement=m", "--skipRowOnError", "--report=json"];

const NUMBERS = "0 -0 7 -12.50 1e3 2.5E-7 0.30000000000000004 123456789012345678 1e999 NaN -Infinity null"
  .split(" ");
const BROKEN = [
  "01",
  "1.",
  "-",
  "1e",
  "tru",
  "nul",
  '"\\x"',
  '"\\ud83d"',
  '"a\tb"',
  "[1,]",
  "{a:1}",
  "+1",
  "",
];

function randomRecords(random) {
  const space = () => random.pick(["", "", "", " ", "\t", "\r\n ", "\n  "]);
  const escaped = (text) =>
    text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const string = () =>
    (random.oneIn(3) ? escaped : String)(
      JSON.stringify(random.pick(["", "a b", "NaN", "12", awkwardText(random)])),
    );
  const number = () => random.oneIn(3) ? random.pick(NUMBERS) : String(random.below(1000) / 8);
  const object = (members) => {
    const kept = members.filter(() => !random.oneIn(12));
    const spelt = (random.oneIn(8) ? random.shuffled(kept) : kept).map(([key, value]) => {
      const odd = random.oneIn(60) ? random.pick([string, number, () => "[]", () => '{"z":true}'])() : value;
      return `${space()}"${key}"${space()}:${space()}${odd}`;
    });
    return `{${spelt.join(",")}${random.oneIn(80) ? ',"v":1' : ""}${space()}}`;
  };
  const isArray = random.oneIn(2);
  const records = Array.from({ length: 40 }, (_, i) =>
    object([
      ["time", `"2024-03-05T08:00:${String(i).padStart(2, "0")}Z"`],
      ["k", random.pick(['"a"', '"b c"', "7", "null", string()])],
      ["v", !isArray && random.oneIn(15) ? random.pick(BROKEN) : number()],
      ["s", random.oneIn(9) ? "NaN" : string()],
      ["on", random.pick(["true", "false", "null"])],
      ["n\\u00e9", object([["x", number()], ["xy", `[${number()},${space()}${number()}]`]])],
      [
        "skip",
        object([[`k${i}`, `[${string()},{"a":${!isArray && random.oneIn(15) ? random.pick(BROKEN) : 1}}]`]]),
      ],
    ]));
  return isArray
    ? `{"data":[${records.join(`,${space()}`)}]}`
    : `{"time":"2024-03-01","k":"a","v":1}\n${records.join("\n")}\n`;
}

Deno.test("the SIMD converter writes what the row converter does, for any cut of the input", async () => {
  const before = pathCounts.simdRows;
  for (let seed = 0; seed < 25; seed++) {
    const random = new Random(seed);
    const input = randomRecords(random);
    // An input this short never reaches the SIMD converter, unless a block size is named.
    assert.ok(input.length < 15_000);
    const args = [
      ...CONVERT,
      "--tag=k",
      "--ignore=skip",
      ...random.oneIn(2) ? ["--field-type=v=float", "--null=12"] : [],
    ];
    const exact = await inProcess(args, input);
    for (const size of [1 << 16, 1 + random.below(400)]) {
      assert.deepEqual(await inProcess([...args, `--block-size=${size}`], input), exact, `seed ${seed}`);
    }
  }
  assert.ok(pathCounts.simdRows - before > 250, `only ${pathCounts.simdRows - before} records took it`);
});

Deno.test("a string stays that field's value", async () => {
  const random = new Random(1);
  const texts = Array.from({ length: 500 }, () => `x${awkwardText(random)}`);
  const input = texts.map((s, i) => JSON.stringify({ time: 1.7e9 + i, a: { s } })).join("\n");
  const { stdout } = await inProcess([...CONVERT, "--to=json", "--block-size=4096"], input);
  assert.deepEqual(jsonLines(stdout).map(({ fields }) => fields.a_s), texts);
});

Deno.test("keys and types that come after the sample get their columns, on one thread or several", async () => {
  const record = (i) =>
    `{"time":${1.7e9 + i},"v":1,"e":${i > 25_000 ? '"ok"' : null}${i > 28_000 ? ',"new":{"on":true}' : ""}}`;
  const records = Array.from({ length: 32_000 }, (_, i) => record(i));
  const expected = records.map((_, i) =>
    `m v=1${i > 25_000 ? ',e="ok"' : ""}${i > 28_000 ? ",new_on=true" : ""} ${1.7e9 + i}000000000\n`
  ).join("");
  using folder = scratch({
    lines: records.join("\n"),
    wrapped: `{"data":[\n${records.join(",\n")}\n]}`,
    "one-line": `[${records}]`,
  });
  for (const [name, threads] of [["lines", 2], ["wrapped", 2], ["one-line", 1]]) {
    const args = [...CONVERT, `--threads=${threads}`, "--block-size=8192", folder.file(name)];
    const { stdout, stderr } = await lpkit(args, { env: { LPKIT_PATH_COUNTS: "1" } });
    const [counts, ...findings] = jsonLines(stderr).reverse();
    assert.ok(stdout === expected, name);
    assert.deepEqual(findings, []);
    assert.ok(counts.converterRows < 20 && (threads === 1 || counts.workerBlocks > 0), stderr);
  }
});

Deno.test("records whose keys are data are refused at the limit", async () => {
  const input = Array.from({ length: 3000 }, (_, i) => `{"time":${1.7e9 + i},"by":{"id${i}":1}}\n`).join("");
  const [{ rule, help }] = jsonLines((await inProcess(CONVERT, input)).stderr);
  assert.deepEqual([rule, /--ignore \w+/.exec(help)[0]], ["too-many-cells", "--ignore by"]);
});

Deno.test("a pipe that stays open is read as it comes, and is refused at a limit without its end", async () => {
  const slow = start(BINARY, ["convert", "--measurement=m"]);
  slow.child.stdin.write('{"data":[{"time":1709625600,"v":1}');
  await until(() => slow.stdoutSoFar() !== "");
  slow.child.stdin.end(',{"time":1709625601,"w":"a"}]}');
  assert.equal((await slow.done).stdout, 'm v=1 1709625600000000000\nm w="a" 1709625601000000000\n');
  for (
    const [rest, words] of [["[".repeat(100), /nested more than 64/], [
      `"${"x".repeat(2000)}`,
      /longer than 1,000/,
    ]]
  ) {
    const { child, done } = start(BINARY, ["convert", "--measurement=m", "--max-line-length=1000"]);
    child.stdin.write(`{"time":1709625600,"v":${rest}`);
    assert.match((await done).stderr, words);
  }
});
