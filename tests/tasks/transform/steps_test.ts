import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse, Point } from "../../../mod.ts";
import { Random } from "../../fuzz/random.ts";
import { inProcess, jsonLines, lpkit, scratch } from "../../support/run.ts";

const T = 1_700_000_000_000_000_000n;
const MEASUREMENTS = ["cpu", "a b", "x,é"];
const TAGS = ["host", "r=1", "z z", "A"];
const FIELDS = ["v", "w,x", "long_".repeat(50), "s"];
const TEXTS = ["a", "b c", "=", "d\\e", "東京"];

function randomLine(random) {
  const some = (keys) => random.shuffled(keys).slice(random.below(keys.length));
  const escape = (name) => name.replace(/[ ,=]/g, "\\$&");
  const tags = some(TAGS).slice(random.below(2)).map((key) =>
    `,${escape(key)}=${escape(random.pick(TEXTS))}`
  );
  const values = ["1.50", "-7i", "3u", "T", '"x=1,\n\\"y\\\\"', `"${"long ".repeat(60)}"`];
  const fields = some(FIELDS).map((key) => `${escape(key)}=${random.pick(values)}`);
  const time = random.oneIn(8) ? "" : ` ${T + BigInt(random.below(40) * 100_000_000)}`;
  return `${escape(random.pick(MEASUREMENTS))}${tags.join("")} ${fields.join()}${time}\n`;
}

/** A step's flags, and the same step on a Point: it returns false to drop the point. */
function randomStep(random, number) {
  const [measurement, tag, field, text] = [MEASUREMENTS, TAGS, FIELDS, TEXTS].map((names) =>
    random.pick(names)
  );
  const fresh = `new ${number},`;
  const pair = (left, right) => `${left.replaceAll("=", "\\=")}=${right}`;
  const middle = T + 2_000_000_000n;
  const [flags, edit] = random.pick([
    [["--start", String(middle)], (point) => !(point.time < middle)],
    [["--end", String(middle)], (point) => !(point.time >= middle)],
    [["--drop-measurement", measurement], (point) => point.measurement !== measurement],
    [["--drop-where", pair(tag, text)], (point) => point.getTag(tag) !== text],
    [["--shard", "2/3"], (point) => point.hash() % 3n === 1n],
    [["--round-time", "1s"], (point) => point.round("s")],
    [["--round-time", "700ms"], (point) => point.round(700_000_000n)],
    [["--sort-tags"], () => {}],
    [["--drop-tag", tag], (point) => void point.deleteTag(tag)],
    [["--add-tag", pair(fresh, text)], (point) => point.setTag(fresh, text)],
    [["--drop-field", field], (point) => !point.deleteField(field) || point.fields.size > 0],
    [["--rename-measurement", pair(measurement, fresh)], (point) => {
      if (point.measurement === measurement) point.measurement = fresh;
    }],
    [["--rename-tag", pair(tag, fresh)], (point) => {
      if (point.getTag(tag)) point.setTag(fresh, point.getTag(tag)).deleteTag(tag);
    }],
    [["--rename-field", pair(field, fresh)], (point) => {
      if (point.fields.has(field)) point.setField(fresh, point.fields.get(field)).deleteField(field);
    }],
    [["--cast", pair(field, "string")], (point) => {
      const { type, value } = point.fields.get(field) ?? {};
      if (type) point.setField(field, type === "float" ? "1.50" : String(value));
    }],
    [["--join"], () => {}],
  ]);
  if (!random.oneIn(4)) return { flags, edit };
  return {
    flags: [...flags, "--in", measurement],
    edit: (point) => point.measurement !== measurement || edit(point),
  };
}

/** Each value with its series and time, in the order of its point. */
function valuesOf(points) {
  return points.flatMap((point) =>
    Array.from(
      point.fields,
      ([key, { type, value }]) => `${point.key()} ${point.time} ${key} ${type} ${value}`,
    ).sort()
  );
}

Deno.test("any chain of steps gives the values that the same steps give on Points, however the input is cut", async () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const lines = Array.from({ length: 12 }, () => randomLine(random));
    const input = Array.from({ length: 60 }, () => random.pick(lines).repeat(1 + random.below(2))).join("");
    const steps = Array.from({ length: 1 + random.below(5) }, (_, i) => randomStep(random, i));
    const args = ["transform", "--threads", "1", ...steps.flatMap((step) => step.flags)];
    const whole = await inProcess(args, input);
    assert.equal(whole.status, 0, `seed ${seed}: ${whole.stderr}`);
    const expected = parse(input).filter((point) => steps.every(({ edit }) => edit(point) !== false));
    const order = (values) => args.includes("--join") ? values.sort() : values;
    assert.deepEqual(order(valuesOf(parse(whole.stdout))), order(valuesOf(expected)), `seed ${seed}`);
    const cut = await inProcess([...args, "--block-size", String(50 + random.below(4000))], input);
    assert.equal(cut.stdout, whole.stdout, `seed ${seed}`);
  }
});

Deno.test("merged-points counts exactly the points that overwrite a value", async () => {
  for (let seed = 0; seed < 30; seed++) {
    const random = new Random(seed);
    const input = Array.from({ length: 150 }, () => randomLine(random)).join("");
    const args = ["transform", "--drop-tag", "host", "--round-time", "2s", "--report", "json"];
    const { stdout, stderr } = await inProcess(args, input);
    const seen = new Set();
    const overwriting = parse(stdout).filter((point) => {
      const before = seen.size;
      for (const key of point.fields.keys()) seen.add(`${point.key()} ${point.time} ${key}`);
      return seen.size - before < point.fields.size;
    });
    const counted = jsonLines(stderr).map(({ message }) =>
      1 + Number(/and (\d+) more/.exec(message)?.[1] ?? 0)
    );
    assert.deepEqual(counted, [overwriting.length], `seed ${seed}`);
  }
});

Deno.test("the shards hold each series once, where Point.hash puts it", async () => {
  const lines = Array.from({ length: 3000 }, (_, i) => `m${i % 3},z=${i % 500},é=a\\ ${i % 7} f=${i} ${i}\n`);
  for (const shards of [1, 4, 7]) {
    for (let shard = 1; shard <= shards; shard++) {
      const { stdout } = await inProcess(["transform", "--shard", `${shard}/${shards}`], lines.join(""));
      const own = lines.filter((line) => Point.parse(line).hash() % BigInt(shards) === BigInt(shard - 1));
      assert.ok(own.length > 0);
      assert.equal(stdout, own.join(""));
    }
  }
});

Deno.test("each step's count goes to standard error, with a suggestion for a misspelt name", async () => {
  const input = "cpu,host=a v=1.5,w=1 1\ncpu,host=a x=2 1\ncpu,host=b v=2 2\nmem,host=a w=1 3\n";
  const steps =
    "--drop-field w --cast v=integer --allow-lossy --rename-tag hots=h --join --sort-tags --in cpuu";
  const { status, stdout, stderr } = await lpkit(["transform", ...steps.split(" ")], { input });
  assert.deepEqual([status, stdout], [0, "cpu,host=a v=1i,x=2 1\ncpu,host=b v=2i 2\n"]);
  assert.deepEqual(stderr.split("\n"), [
    "--drop-field w: 1 point changed, 1 point dropped",
    "--cast v=integer: 2 points changed, 1 value no longer exact",
    '--rename-tag hots=h: nothing changed; it met no tag "hots"; did you mean "host"?',
    "--join: 1 line joined to the one before",
    '--sort-tags --in cpuu: nothing changed; it met no measurement "cpuu"; did you mean "cpu"?',
    "4 points read, 2 points written",
    "",
  ]);
});

Deno.test("a failed run leaves no output file, and --errors-file keeps the refused records as they stood", async () => {
  using folder = scratch({ "in.lp": "m,a=1 f=1 1\nm,a=1 f=1.5 2\n" });
  const args = ["transform", "in.lp", "--rename-tag", "a=b", "--cast", "f=integer", "-o", "out.lp.gz"];
  assert.equal((await lpkit(args, { cwd: folder.path })).status, 1);
  assert.throws(() => readFileSync(folder.file("out.lp.gz")), { code: "ENOENT" });
  assert.equal((await lpkit([...args, "--errors-file", "bad.lp"], { cwd: folder.path })).status, 0);
  assert.equal(String(gunzipSync(readFileSync(folder.file("out.lp.gz")))), "m,b=1 f=1i 1\n");
  assert.match(readFileSync(folder.file("bad.lp"), "utf8"), /\[lossy-cast\]\nm,a=1 f=1.5 2\n$/);
});

Deno.test("each point keeps its database when exports and plain files are put together", async () => {
  const exported = "# DDL\nCREATE DATABASE d\n# DML\n# CONTEXT-DATABASE:d\nm f=1 1\n";
  using folder = scratch({ "export.lp": exported, "plain.lp": "m f=2 1\n" });
  const run = (...files) => lpkit(["transform", ...files], { cwd: folder.path });
  const leave = "# DML\n# CONTEXT-DATABASE:\n# CONTEXT-RETENTION-POLICY:\n";
  assert.equal(
    (await run("export.lp", "plain.lp", "export.lp")).stdout,
    `${exported}${leave}m f=2 1\n${exported}`,
  );
  const { stdout, stderr } = await run("plain.lp", "export.lp");
  assert.match(stderr, /^export.lp:5:1: warning: .* the points of "d".*\[merged-databases\]/);
  assert.equal((await lpkit(["verify"], { input: stdout })).status, 0);
});

Deno.test("a joined line stops growing at 1 MiB", async () => {
  const input = Array.from({ length: 30 }, (_, i) => `m f${i}="${"x".repeat(100_000)}" 1\n`).join("");
  const { stdout } = await inProcess(["transform", "--join"], input);
  assert.deepEqual(parse(stdout).map((point) => point.fields.size), [10, 10, 10]);
});

Deno.test("steps give the same result after their plans have been forgotten", async () => {
  const lines = (tag, suffix) =>
    Array.from({ length: 30_000 }, (_, i) => `m,${tag}=1 f${i % 20_000}=1,v=2${suffix} ${i}\n`);
  const input = lines("a", "").join("");
  const { stdout } = await lpkit(["transform", "--rename-tag", "a=b", "--cast", "v=integer"], { input });
  assert.ok(stdout === lines("b", "i").join(""));
});
