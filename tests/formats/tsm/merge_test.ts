import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Random } from "../../fuzz/random.ts";
import { tombstoneFile, tsmFile, tsmName, walDelete, walWrite } from "./files.ts";
import { exportOf, pointsOf } from "./support.ts";

const MAKERS = {
  f: (n) => [n / 8, `${n / 8}`],
  i: (n) => [BigInt(-n) * 10n ** 12n, `${BigInt(-n) * 10n ** 12n}i`],
  u: (n) => [{ unsigned: 2n ** 64n - BigInt(n) }, `${2n ** 64n - BigInt(n)}u`],
  b: (n) => [n % 2 === 0, `${n % 2 === 0}`],
  s: (n) => [`"${n}\\${"é".repeat(n % 40)}`, `"\\"${n}\\\\${"é".repeat(n % 40)}"`],
};
const SERIES = ["m", "m!x", "m,a=1", "n\\ o,a=\\,"];

/** A shard of overlapping files and a WAL, and what the merge rule leaves of them, by key and time. */
function randomShard(random, fileCount, span) {
  const [files, truth] = [{}, new Map()];
  let serial = 0;
  const anyKey = () => `${random.pick(SERIES)}#!~#${random.pick(Object.keys(MAKERS))}`;
  const anyRange = () => [random.below(span) - 20].flatMap((min) => [min, min + random.below(span / 3)]);
  // Now and then a key has another type, as it does once its measurement has been dropped.
  const makerOf = (key) => MAKERS[random.oneIn(20) ? random.pick(Object.keys(MAKERS)) : key.at(-1)];
  const write = (model, key, times, make = makerOf(key)) =>
    times.map((time) => {
      const [value, text] = make(++serial);
      model.set(`${key} ${time}`, { key, time, text });
      return [time, value];
    });
  const remove = (model, key, min, max) =>
    model.forEach((it, id) => it.key === key && it.time >= min && it.time <= max && model.delete(id));
  for (let generation = 1; generation <= fileCount; generation++) {
    const [model, blocks] = [new Map(), {}];
    for (const key of new Set(Array.from({ length: 6 }, anyKey))) {
      let time = random.below(span) - 20;
      const [make, step] = [makerOf(key), 1 + random.below(6)];
      const times = () =>
        Array.from({ length: 1 + random.below(span / 8) }, () => time += 1 + random.below(step));
      blocks[key] = Array.from({ length: 1 + random.below(3) }, () => write(model, key, times(), make));
    }
    const deletes = Array.from(
      { length: random.below(4) },
      () => [random.pick(Object.keys(blocks)), ...anyRange()],
    );
    for (const entry of deletes) remove(model, ...entry);
    files[`data/d/r/1/${tsmName(generation)}`] = tsmFile(blocks);
    if (deletes.length > 0) {
      files[`data/d/r/1/${tsmName(generation).replace("tsm", "tombstone")}`] = tombstoneFile(
        deletes,
        2 + random.below(3),
      );
    }
    model.forEach((value, id) => truth.set(id, value));
  }
  const cache = new Map();
  for (const segment of ["_99999.wal", "_100000.wal"]) {
    files[`wal/d/r/1/${segment}`] = Buffer.concat(Array.from({ length: random.below(25) }, () => {
      const [key, range] = [anyKey(), random.oneIn(4) ? [] : anyRange()];
      if (!random.oneIn(3)) {
        return walWrite({ [key]: write(cache, key, Array.from({ length: 30 }, () => random.below(span))) });
      }
      remove(cache, key, range[0] ?? -Infinity, range[1] ?? Infinity);
      return walDelete([key], ...range);
    }));
  }
  return { files, truth: [...new Map([...truth, ...cache]).values()] };
}

function linesOf(values) {
  const byName = (a, b) => a.key < b.key ? -1 : Number(a.key > b.key);
  const series = Map.groupBy(values.sort(byName), ({ key }) => key.slice(0, -5));
  return [...series].flatMap(([name, values]) =>
    [...Map.groupBy(values, ({ time }) => time)].sort(([a], [b]) => a - b)
      .map(([time, fields]) =>
        `${name} ${fields.map(({ key, text }) => `${key.at(-1)}=${text}`).join(",")} ${time}`
      )
  );
}

Deno.test("overlapping files, tombstones and the WAL merge by the rule, whole and in a range", async () => {
  for (const [seed, [fileCount, span]] of [...Array(20).fill([4, 60]), [300, 200], [20, 3000]].entries()) {
    const { files, truth } = randomShard(new Random(seed), fileCount, span);
    const whole = await exportOf(files);
    assert.equal(whole.status, 0);
    assert.deepEqual(pointsOf(whole), linesOf(truth), `seed ${seed}`);
    const part = await exportOf(files, [
      "--start",
      "10",
      "--end",
      "40",
      "--measurement",
      "m",
      "--measurement",
      "n o",
    ]);
    const chosen = truth.filter(({ key, time }) => time >= 10 && time <= 40 && !key.startsWith("m!"));
    assert.deepEqual(pointsOf(part), linesOf(chosen), `seed ${seed}, in a range`);
  }
});

Deno.test("a delete in the WAL leaves TSM files alone, and a tombstone every file but its own", async () => {
  const key = "m#!~#v";
  const run = await exportOf({
    [`data/d/r/1/${tsmName(1)}`]: tsmFile({ [key]: [[[1, 1], [2, 1]]] }),
    [`data/d/r/1/${tsmName(2)}`]: tsmFile({ [key]: [[[2, 2], [3, 2]]] }),
    "data/d/r/1/000000002-000000001.tombstone": tombstoneFile([[key]], 1),
    "wal/d/r/1/_00001.wal": Buffer.concat([
      walWrite({ [key]: [[1, 3], [4, 3]] }),
      walDelete([key], 0, 9),
      walWrite({ [key]: [[5, 4], [5, 5]] }),
    ]),
  });
  assert.deepEqual(pointsOf(run), ["m v=1 1", "m v=1 2", "m v=5 5"]);
});

Deno.test("--split-fields goes field by field, and long strings and extreme times come out whole", async () => {
  const [long, min, max] = ['"'.repeat(400_000), -(2n ** 63n), 2n ** 63n - 1n];
  const files = {
    "a.tsm": tsmFile({
      "m#!~#a": [[[min, ""], [0, long]], [[max, long]]],
      "m#!~#b": [[[0, -0], [max, 1e21]]],
    }),
  };
  const quoted = `"${'\\"'.repeat(long.length)}"`;
  assert.deepEqual(pointsOf(await exportOf(files)), [
    `m a="" ${min}`,
    `m a=${quoted},b=-0 0`,
    `m a=${quoted},b=1e+21 ${max}`,
  ]);
  assert.deepEqual(pointsOf(await exportOf(files, ["--split-fields"])).slice(2), [
    `m a=${quoted} ${max}`,
    "m b=-0 0",
    `m b=1e+21 ${max}`,
  ]);
});

Deno.test("what line protocol cannot spell is a finding, and the rest of its point is kept", async () => {
  const one = [[[1, 1]]];
  const keys = [
    "#m#!~#v",
    "m\\#!~#v",
    "m,t=a\nb#!~#v",
    "m,t=#!~#v",
    "m#!~#",
    "m#!~#end\\",
    "m#!~#a\nb",
    "#!~#v",
  ];
  const run = await exportOf({
    "a.tsm": tsmFile({
      ...Object.fromEntries(keys.map((key) => [key, one])),
      'm#!~#a, ="b': one,
      "m#!~#v": [[[1, Infinity], [2, NaN], [3, 3], [4, -Infinity]]],
    }),
  });
  assert.deepEqual([run.status, pointsOf(run)], [1, ['m a\\,\\ \\="b=1 1', "m v=3 3"]]);
  assert.deepEqual(run.rules, Array(keys.length + 1).fill("unspellable"));
  assert.ok(
    run.findings.some(({ message }) =>
      /"v" of series "m" has 3 values of NaN.*00:00:00.000000001Z/.test(message)
    ),
  );
});

Deno.test("bytes that only InfluxDB 1 and 2 take are kept, with a warning", async () => {
  const run = await exportOf({
    "a.tsm": tsmFile({
      "m,t=a\tb#!~#v": [[[1, 1]]],
      "n#!~#s": [[[1, "\udcff"]]],
      "o\udcff#!~#v": [[[1, 1]]],
    }),
  });
  assert.deepEqual([run.status, pointsOf(run).length, run.rules], [0, 3, [
    "control-character",
    "invalid-utf8",
    "invalid-utf8",
  ]]);
});
