import assert from "node:assert/strict";
import { SpillFile } from "../../../lib/io/spill_file.ts";
import { Count, Matcher } from "../../../lib/tasks/diff/matcher.ts";
import { Partitions } from "../../../lib/tasks/diff/partitions.ts";
import { Random } from "../../fuzz/random.ts";
import { lpkit, scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";

const T = 1709625600_000_000_000n;

async function compare(a, b, ...flags) {
  using folder = scratch({ "a.lp": a, "b.lp": b });
  const result = await lpkit(["diff", "a.lp", "b.lp", ...flags], { cwd: folder.path });
  return { ...result, report: flags.includes("--json") && JSON.parse(result.stdout) };
}

const inPlace = (database, policy) =>
  `# DML\n# CONTEXT-DATABASE:${database}\n# CONTEXT-RETENTION-POLICY:${policy}\n`;

Deno.test("order, spelling, split fields and overwritten values make no difference", async () => {
  const a = `m,a=1,b=x\\ y f=1,g=0.1,i=7i,ok=t,s="a\\nb\\\\c" ${T}\nm f=5 ${T}\nm f=6 ${T}\n`;
  const b = `m f=6.0 ${T}\nm,b=x\\ y,a=1 ok=TRUE,f=2,s="a\nb\\c" ${T}\n` +
    `m,b=x\\ y,a=1 i=007i,g=0.10000000000000001,f=1e0 ${T}\n`;
  const { status, stdout, stderr } = await compare(a, b);
  assert.equal(status, 0, stderr);
  assert.match(stdout, /^m +6 +0 +0 +0\n\nsame: 6 values\n$/m);
});

Deno.test("the least change of a value, a type, a name or a time is found", async () => {
  const pairs = [
    ["m f=9007199254740993i", "m f=9007199254740992i"],
    ["m f=-9223372036854775808i", "m f=-9223372036854775807i"],
    ["m f=18446744073709551615u", "m f=18446744069414584319u"],
    ["m f=0.30000000000000004", "m f=0.3"],
    ["m f=1", "m f=1i"],
    ["m f=1u", "m f=1i"],
    ["m f=-0", "m f=0"],
    ['m f="a"', 'm f="a "'],
    ["m f=true", "m f=false"],
  ];
  const side = (index) => pairs.map((pair, i) => `${pair[index]} ${T + BigInt(i)}\n`).join("");
  const { status, report } = await compare(
    `${side(0)}m,a=1,b=2 f=1 -1\nn f=1 ${T}\n`,
    `${side(1)}m,a=2,b=1 f=1 -1\nn f=1 ${T + 2n ** 32n}\n`,
    "--json",
    "--max-shown=99",
  );
  assert.equal(status, 1);
  assert.deepEqual(report.values, { same: 0, changed: pairs.length, only_a: 2, only_b: 2 });
  assert.deepEqual(
    report.differences.filter(({ a, b }) => a && b).map(({ a, b, time }) => [`m f=${a}`, `m f=${b}`, time]),
    pairs.map((pair, i) => [...pair, String(T + BigInt(i))]),
  );
  assert.equal(report.differences[0].time, "-1");
});

Deno.test("databases are compared by name, in any generation's spelling", async () => {
  const [one, two] = [`m f=1 ${T}\n`, `m f=2 ${T}\n`];
  const a = inPlace("plant", "autogen") + one + inPlace("plant", "week") + two +
    inPlace("_internal", "monitor") + one;
  for (
    const [b, flags, status] of [
      [inPlace("plant/week", "") + two + inPlace("plant", "") + one, [], 0],
      [inPlace("plant", "week") + one + inPlace("plant", "autogen") + two, [], 1],
      [inPlace("site", "autogen") + one + inPlace("site", "week") + two, [], 1],
      [inPlace("site", "autogen") + one + inPlace("site", "week") + two, ["--db", "site"], 0],
      [
        inPlace("site", "all") + two + inPlace("else", "") + one,
        ["--from-rp", "week", "--db", "site/all"],
        0,
      ],
      [two, ["--from-db", "plant", "--from-rp", "week"], 0],
    ]
  ) assert.equal((await compare(a, b, ...flags)).status, status, b + flags);
});

Deno.test("--allow-extra, --start and --end narrow the question, and a bad record leaves it open", async () => {
  const [early, late] = [`m f=1 ${T - 1n}\n`, `m f=1 ${T}\n`];
  assert.equal((await compare(early, early + late, "--allow-extra")).status, 0);
  assert.equal((await compare(early + late, early, "--allow-extra")).status, 1);
  assert.equal((await compare(early + late, early, "--end", String(T))).status, 0);
  assert.equal((await compare(early + late, early, "--start", String(T))).status, 1);
  const { status, stdout, stderr } = await compare(early, `${early}m f=x ${T}\n`);
  assert.equal(status, 1);
  assert.match(stdout, /^not proven/m);
  assert.match(stderr, /b\.lp:2/);
});

Deno.test("the counts equal those of a plain model, on random edits", async () => {
  const random = new Random(15);
  const lines = () =>
    Array.from({ length: 4000 }, () => [
      `m${random.below(2)},t=${random.below(9)}`,
      `f${random.below(3)}`,
      random.pick(["1", "2", "1i", '"x"', "true"]),
      T + BigInt(random.below(60)),
    ]);
  const sides = [lines(), lines()];
  const [a, b] = sides.map((side) =>
    new Map(side.map(([series, key, value, time]) => [[series, key, time].join(), value]))
  );
  const values = {
    same: 0,
    changed: 0,
    only_a: 0,
    only_b: [...b.keys()].filter((key) => !a.has(key)).length,
  };
  for (const [key, value] of a) values[!b.has(key) ? "only_a" : b.get(key) === value ? "same" : "changed"]++;
  const texts = sides.map((side) =>
    side.map(([series, key, value, time]) => `${series} ${key}=${value} ${time}\n`).join("")
  );
  assert.deepEqual((await compare(...texts, "--json")).report.values, values);
});

Deno.test("a partition that is too large is split, and keeps the order of overwrites", async () => {
  const file = new SpillFile();
  const partitions = new Partitions(file);
  const add = (time, label, value) =>
    partitions.words.set([1, 2, time, 0, label, value, 0], partitions.add(0));
  for (let round = 0; round < 2; round++) for (let time = 0; time < 5000; time++) add(time, 2, round);
  for (let time = 0; time < 5000; time++) add(time, 2 | 8, time === 77 ? 0 : 1);
  for (let again = 0; again < 200; again++) add(3, 2, 1);
  const matcher = new Matcher(
    { fields: Int32Array.of(0), maxShown: 1, allowsExtra: false, maxValues: 150 },
    file,
  );
  await matcher.match(partitions);
  file.close();
  assert.deepEqual([matcher.counts[Count.Same], matcher.counts[Count.Changed], matcher.shown[0][2]], [
    4999,
    1,
    77,
  ]);
});

testWith(["influxd"], "one changed, one missing and one extra value are found among a million", async () => {
  await using influxd = await startInfluxd();
  await influxd.query("CREATE DATABASE plant");
  const lines = Array.from({ length: 120_000 }, (_, i) => {
    const fields = Array.from({ length: 9 }, (_, field) => `f${field}=${i + field / 8}`);
    return `pump,site=s${i % 50} ${fields},note="n${i}" ${T + BigInt(i) * 1_000_000n}\n`;
  });
  for (let at = 0; at < lines.length; at += 20_000) {
    await influxd.write("plant", lines.slice(at, at + 20_000).join(""));
  }
  lines[7] = lines[7].replace('"n7"', '"n8"');
  lines[60_000] = lines[60_000].replace("f0=", "extra=1i,f0=");
  lines[119_999] = lines[119_999].replace(/f8=[^,]*,/, "");
  const { status, stdout } = await lpkit(["diff", "-", influxd.url], { input: lines.join("") });
  assert.equal(status, 1);
  assert.equal(
    stdout,
    `measurement       same  changed  only in A  only in B
plant: pump  1,199,998        1          1          1

The earliest differences:
  plant: pump,site=s7 note at 2024-03-05T08:00:00.007Z
    A "n8", B "n7"
  plant: pump,site=s0 extra at 2024-03-05T08:01:00Z
    A 1i, B none
  plant: pump,site=s49 f8 at 2024-03-05T08:01:59.999Z
    A none, B 120000

different: 1 changed, 1 only in A, 1 only in B and 1,199,998 values the same
`,
  );
});
