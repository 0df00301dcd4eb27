import assert from "node:assert/strict";
import { Random } from "../../fuzz/random.ts";
import { lpkit } from "../../support/run.ts";
import { randomPoints, summaryOf } from "./support.ts";

const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join("");
const distinct = (items) => [...new Set(items)].sort();

function rfc3339(time) {
  const fraction = String(time % 1_000_000_000n).padStart(9, "0").replace(/0+$/, "");
  return `${new Date(Number(time / 1_000_000n)).toISOString().slice(0, 19)}${fraction && `.${fraction}`}Z`;
}

/** What inspect should say of one measurement, worked out from Points with sets. */
function expected(entries) {
  const points = entries.map(({ point }) => point);
  const times = points.map(({ time }) => time).sort((a, b) => Number(a - b));
  const keysOf = (part) => distinct(points.flatMap((point) => [...point[part].keys()]));
  return {
    points: points.length,
    bytes: new TextEncoder().encode(entries.map(({ line }) => `${line}\n`).join("")).length,
    first_time: rfc3339(times[0]),
    last_time: rfc3339(times.at(-1)),
    series: distinct(points.map((point) => point.key())).length,
    cloud_series:
      distinct(points.flatMap((point) => [...point.fields.keys()].map((key) => point.key() + key)))
        .length,
    columns: 1 + keysOf("tags").length + keysOf("fields").length,
    tags: keysOf("tags").map((name) => ({
      name,
      values: distinct(points.flatMap((point) => point.getTag(name) ?? [])).length,
    })),
    fields: keysOf("fields").map((name) => ({
      name,
      types: distinct(points.flatMap((point) => point.fields.get(name)?.type ?? [])),
    })),
  };
}

Deno.test("each database and measurement has the counts that sets give, however the input is cut", async () => {
  for (const [seed, flags] of [[], ["--exact"], ["--threads=3", "--block-size=9000"]].entries()) {
    const random = new Random(seed);
    const parts = ["a", "b", "a"].map((database) => ({
      database,
      entries: randomPoints(random, 1500, { mixes: true }),
    }));
    const input = "# DML\n" +
      parts.map(({ database, entries }) =>
        `# CONTEXT-DATABASE:${database}\n${entries.map(({ line }) => `${line}\n`).join("")}`
      ).join("");
    const summary = await summaryOf(flags, input);
    assert.deepEqual([summary.points, summary.measurements.length], [4500, 6]);
    assert.equal(summary.series, summary.measurements.reduce((sum, { series }) => sum + series, 0));
    assert.equal(summary.timeline.flatMap(({ points }) => points).reduce((a, b) => a + b), 4500);
    for (const found of summary.measurements) {
      const wanted = expected(
        parts.filter(({ database }) => database === found.database).flatMap(({ entries }) => entries)
          .filter(({ point }) => point.measurement === found.name),
      );
      for (const field of found.fields) field.types.sort();
      assert.deepEqual(Object.fromEntries(Object.keys(wanted).map((key) => [key, found[key]])), wanted);
    }
  }
});

Deno.test("estimates are within 2%, --exact counts, and each says which it is", async () => {
  const input = lines(
    400_000,
    (i) => `m,id=${i % 300_000},rack=r${i % 20_000} a=1,b=2 ${1.7e9 + i}000000000`,
  );
  const countsOf = ({ series, cloud_series, measurements }) => [
    series,
    cloud_series,
    ...measurements[0].tags.map(({ values }) => values),
  ];
  const truth = [300_000, 600_000, 300_000, 20_000];
  const [estimated, exact] = [await summaryOf([], input), await summaryOf(["--exact"], input)];
  assert.deepEqual([exact.cardinality, countsOf(exact)], ["exact", truth]);
  assert.equal(estimated.cardinality, "estimated");
  assert.notDeepEqual(countsOf(estimated), truth);
  for (const [i, count] of countsOf(estimated).entries()) {
    assert.ok(Math.abs(count / truth[i] - 1) < 0.02, `${count}`);
  }
});

Deno.test("past the limit on names, every point is still counted, and no schema file is written", async () => {
  const input = lines(130_000, (i) => `m${i} f=1`);
  const { status, stdout, stderr } = await lpkit(["inspect", "--json"], { input });
  const { points, complete, unlisted_points, measurements } = JSON.parse(stdout);
  assert.deepEqual([status, points, complete, measurements.length + unlisted_points], [
    0,
    130_000,
    false,
    130_000,
  ]);
  assert.match(stderr, /more than 250,000 names.*\[too-many-names\]/);
  const refused = await lpkit(["inspect", "--schema-file", "-"], { input });
  assert.deepEqual([refused.status, refused.stdout], [2, ""]);
});

Deno.test("CSV and JSON have the counts of the lines that they convert to", async () => {
  const csv = `time,site,v\n${lines(50, (i) => `${1_700_000_000 + i},s${i % 7},${i}`)}`;
  const flags = ["--measurement=m", "--tag=site"];
  const converted = async (to) => (await lpkit(["convert", "--to", to, ...flags], { input: csv })).stdout;
  const summary = await summaryOf([], await converted("lp"));
  assert.equal(summary.series, 7);
  assert.deepEqual(await summaryOf(flags, csv), summary);
  assert.deepEqual(await summaryOf([], await converted("json")), summary);
});
