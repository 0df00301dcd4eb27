// What the corpus cannot hold: several files, large inputs and the words of the report.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Random } from "../../fuzz/random.ts";
import { inProcess, jsonLines, lpkit, scratch } from "../../support/run.ts";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

async function findings(input, ...flags) {
  return jsonLines(
    (await inProcess(["verify", "--format", "lp", "--report", "json", ...flags], input)).stdout,
  );
}

Deno.test("a clean input gets one line", async () => {
  const { status, stdout, stderr } = await lpkit(["verify", "--target", "v2"], { input: "m f=1\nm f=2\n" });
  assert.deepEqual([status, stdout, stderr], [
    0,
    "ok: 2 good points, 0 errors, 0 warnings for InfluxDB 2.x\n",
    "",
  ]);
});

Deno.test("a type conflict across files names both types, the line and the file", async () => {
  using folder = scratch({ "a.lp": "n f=1\nm f=1i\n", "b.lp": "m f=1.5\n" });
  const { status, stdout } = await lpkit(["verify", "a.lp", "b.lp", "--report", "json"], {
    cwd: folder.path,
  });
  assert.equal(status, 1);
  assert.deepEqual(jsonLines(stdout).map(({ file, line, message }) => [file, line, message]), [
    ["b.lp", 1, 'field "f" of "m" is float here, but integer on line 2 of a.lp'],
  ]);
});

Deno.test("an overwrite across files names the line that wrote the field", async () => {
  using folder = scratch({ "a.lp": "m f=1 5\nm g=1 5\n", "b.lp": "m g=2 5\n" });
  const { stdout } = await lpkit(["verify", "--duplicates", "a.lp", "b.lp"], { cwd: folder.path });
  assert.match(stdout, /^b\.lp:1:3: warning: field "g" overwrites the value on line 2 of a\.lp,/);
});

Deno.test("--duplicates finds what a plain set of series, time and field does", async () => {
  const random = new Random(1);
  // The long keys use up the room for sets of field keys halfway through.
  const keys = times(30, (i) => `${"f".repeat(50)}${i}`);
  const seen = new Set();
  const expected = [];
  const lines = times(12_000, (index) => {
    const tags = [`a=${random.below(20)}`, `b=${random.below(20)}`];
    const fields = random.shuffled(keys).slice(0, 1 + random.below(5));
    const time = random.below(20);
    const overwrites = fields.map((key) => seen.size === seen.add(`${tags} ${time} ${key}`).size);
    if (overwrites.includes(true)) expected.push(index + 1);
    return `m,${random.shuffled(tags)} ${fields.map((key) => `${key}=1`)} ${time}\n`;
  });
  assert.ok(expected.length > 1000);
  assert.deepEqual((await findings(lines.join(""), "--duplicates")).map(({ line }) => line), expected);
});

Deno.test("with no target, a warning names the servers that it affects", async () => {
  const affected = async (input) => /\(affects (.*)\)/.exec((await findings(input))[0].message)[1];
  assert.equal(await affected("m f=1u"), "v1");
  assert.equal(await affected("m,_field=a f=1"), "v2 and cloud");
  assert.equal(await affected("m f=1 "), "v3, clustered and serverless");
  assert.equal(await affected(`m ${times(200, (i) => `f${i}=1`)}`), "serverless");
});

Deno.test("wrong-precision names the unit to pass", async () => {
  for (const [time, unit] of [["1709625600", "s"], ["1709625600000", "ms"], ["1709625600000000", "us"]]) {
    assert.ok((await findings(`m f=1 ${time}`))[0].help.endsWith(`--precision ${unit}`));
  }
});

Deno.test("--retention counts back from now", async () => {
  const daysAgo = (days) => `m f=1 ${Math.round(Date.now() / 1000) - days * 86400}\n`;
  const found = await findings(daysAgo(29) + daysAgo(31), "--retention", "30d", "--precision", "s");
  assert.deepEqual(found.map(({ line, rule }) => [line, rule]), [[2, "outside-retention"]]);
});

const INPUTS = {
  "too-many-columns": (count) => `m,k=a ${times(count - 2, (i) => `f${i}=1`)}`,
  "too-many-tables": (count) => times(count, (i) => `m${i} f=1\n`).join(""),
  "string-too-long": (length) => `m s="${"a".repeat(length)}"`,
  "series key": (length) => `m,k=${"a".repeat(length - 9)} f=1`,
  "tag value": (length) => `m,k=${"a".repeat(length)} f=1`,
};

/** For each target, the most that draws no warning, if there is such a step, and the most that is no error. */
const LIMITS = {
  "too-many-columns": {
    none: [200],
    v3: [500, 501],
    clustered: [, 250],
    dedicated: [, 250],
    serverless: [, 200],
  },
  "too-many-tables": { none: [500], v3: [, 2000], clustered: [, 500], serverless: [, 500] },
  "string-too-long": {
    none: [65536],
    v1: [, 1048576],
    v2: [, 1048576],
    cloud: [, 65536],
    v3: [65536, 1048576],
    clustered: [65536, 1048576],
    serverless: [65536, 1048576],
  },
  "series key": { none: [65535], v1: [, 65535], v2: [, 65535], cloud: [65535] },
  "tag value": { v3: [65536, 1048576], clustered: [, 65536], serverless: [, 65536] },
};

for (const [what, targets] of Object.entries(LIMITS)) {
  Deno.test(`each target's default limit holds to the unit: ${what}`, async () => {
    const rule = what.includes(" ") ? "key-too-long" : what;
    for (const [target, [doubt, firm]] of Object.entries(targets)) {
      for (const amount of [doubt, doubt + 1, firm, firm + 1].filter(Number.isFinite)) {
        const found = await findings(INPUTS[what](amount), ...target === "none" ? [] : ["--target", target]);
        const expected = amount > firm ? [`error ${rule}`] : amount > doubt ? [`warning ${rule}`] : [];
        assert.deepEqual(found.map((it) => `${it.severity} ${it.rule}`), expected, `${target}, ${amount}`);
      }
    }
  });
}

Deno.test("a text report folds repeats, and ends with a count for each rule", async () => {
  const input = "m f=x\n".repeat(30) + "m f=.5\n".repeat(5);
  const { stdout } = await inProcess(["verify", "--format", "lp"], input);
  assert.deepEqual([stdout.match(/: error: /g).length, stdout.match(/: warning: /g).length], [20, 3]);
  assert.deepEqual(stdout.split("\n").slice(-5), [
    "failed: 5 good points, 30 errors, 5 warnings",
    "12 repeats not shown; --max-repeats 0 shows all",
    "  30 error   unquoted-string",
    "   5 warning bare-decimal-point",
    "",
  ]);
});

Deno.test("the caret stands under the fault, after wide and escaped characters", async () => {
  const { stdout } = await inProcess(["verify", "--format", "lp"], 'm,k=温度 s="\x1b[2J",f=x');
  assert.deepEqual(stdout.split("\n").slice(1, 3), [
    '  1 | m,k=温度 s="\\x1b[2J",f=x',
    `    | ${" ".repeat(23)}^`,
  ]);
});

Deno.test("a GitHub report escapes what would end its command", async () => {
  using folder = scratch({ "a,b:c.lp": "m f=5%\n" });
  const { stdout } = await lpkit(["verify", "--report", "github", "a,b:c.lp"], { cwd: folder.path });
  assert.match(
    stdout,
    /^::error file=a%2Cb%3Ac\.lp,line=1,col=5,title=invalid-number::[^\n]* 5%25,[^\n]*\n$/,
  );
});

Deno.test("a fault that ends one input leaves the next to be read", async () => {
  using folder = scratch({ "a.lp": "m f=1,g=2,h=3\n", "b.lp": "m f=x\n" });
  const args = ["verify", "--report", "json", "--max-line-length", "10", "a.lp", "b.lp"];
  const { stdout } = await lpkit(args, { cwd: folder.path });
  assert.deepEqual(jsonLines(stdout).map(({ rule }) => rule), ["line-too-long", "unquoted-string"]);
});

const DATA = process.env.LPKIT_DATA;

Deno.test("real files have no error for any target", { ignore: !DATA || !existsSync(DATA) }, async () => {
  for (const name of readdirSync(DATA).filter((name) => name.endsWith(".lp"))) {
    for (const target of ["v1", "v2", "v3"]) {
      const { status, stdout } = await lpkit(["verify", "--target", target, join(DATA, name)]);
      assert.equal(status, 0, stdout);
    }
  }
});
