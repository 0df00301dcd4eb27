import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { findNameProblem } from "../../../lib/codec/escape.ts";
import { MAX_TIME, MIN_TIME } from "../../../lib/codec/time.ts";
import { pathCounts } from "../../../lib/core/path_counts.ts";
import { parse, Point } from "../../../mod.ts";
import { duckdb } from "../../support/duckdb.ts";
import { inProcess, lpkit, scratch } from "../../support/run.ts";

const TRAPS = [
  "NaN",
  "null",
  "N/A",
  "true",
  "007",
  "1e5",
  "=1",
  "#x",
  "time",
  "_start",
  "Total",
  "a|long",
  "sep=;",
  "2024-01-01",
];
const text = fc.oneof(
  fc.constantFrom(...TRAPS),
  fc.string({ unit: fc.constantFrom(...'ab ,;="\\\n\r\t\0#|é😀\ufeff'), maxLength: 5 }),
);
const name = (role) =>
  text.filter((it) => !findNameProblem(it, role) && (role === "tag value" || it.trim() !== ""));

const VALUES = {
  float: fc.double({ noNaN: true, noDefaultInfinity: true }),
  integer: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  unsigned: fc.bigInt(0n, 2n ** 64n - 1n),
  string: text,
  boolean: fc.boolean(),
};
const maybe = (value) => fc.option(value, { nil: undefined, freq: 3 });

/** The points of one measurement, in which each name is a tag, or a field of one type. */
const pointsOf = (measurement) =>
  fc.uniqueArray(fc.tuple(name("field key"), fc.constantFrom("tag", "tag", ...Object.keys(VALUES))), {
    selector: ([key]) => key,
    minLength: 1,
    maxLength: 7,
  }).chain((columns) => {
    const cells = columns.map(([key, type]) =>
      maybe((VALUES[type] ?? name("tag value")).map((value) => ({ key, type, value })))
    );
    return fc.array(fc.tuple(maybe(fc.bigInt(MIN_TIME, MAX_TIME)), ...cells), { maxLength: 12 });
  }).map((rows) =>
    rows.flatMap(([time, ...cells]) => {
      const point = new Point({ measurement, time });
      for (const { key, type, value } of cells.filter(Boolean)) {
        if (type === "tag") point.setTag(key, value);
        else point.setField(key, value, type);
      }
      return point.fields.size > 0 ? [point] : [];
    })
  );

const inputs = fc.uniqueArray(name("measurement"), { minLength: 1, maxLength: 3 })
  .chain((names) => fc.tuple(...names.map(pointsOf))).map((tables) => tables.flat()).filter((points) =>
    points.length > 0
  );

const linesOf = (points) => points.map((point) => `${point}\n`).join("");

/** Each measurement's points in their order, whatever the order of a point's fields. */
function byMeasurement(points) {
  return Object.groupBy(
    points.map(({ measurement, tags, fields, time }) => ({ measurement, tags, fields, time })),
    (it) => it.measurement,
  );
}

async function converted(args, input) {
  const { status, stdout, stderr } = await inProcess(["convert", ...args], input);
  assert.equal(status, 0, stderr);
  return stdout;
}

const RUNS = { seed: 18, numRuns: 100 };

Deno.test("random points go to Parquet and come back unchanged", () =>
  fc.assert(
    fc.asyncProperty(inputs, async (points) => {
      using folder = scratch();
      await converted(["--format", "lp", "--to", "parquet", "--output-dir", folder.path], linesOf(points));
      assert.deepEqual(byMeasurement(parse(await converted([folder.path]))), byMeasurement(points));
    }),
    RUNS,
  ));

Deno.test("random points go to annotated CSV and come back unchanged, in their order", () =>
  fc.assert(
    fc.asyncProperty(inputs, async (points) => {
      const csv = await converted(["--format", "lp", "--to", "annotated-csv"], linesOf(points));
      assert.equal(linesOf(parse(await converted([], csv))), linesOf(points));
    }),
    RUNS,
  ));

Deno.test("long runs of one shape, which WebAssembly parses, keep their values", async () => {
  const short = fc.tuple(fc.integer(), fc.nat(9)).map(([whole, places]) => whole / 10 ** places).filter((
    it,
  ) => !`${it}`.includes("e"));
  const row = fc.tuple(
    fc.bigInt(10n ** 18n, 2n * 10n ** 18n),
    fc.constantFrom("a", "b c", "é,="),
    short,
    fc.bigInt(-9n * 10n ** 18n, 9n * 10n ** 18n),
    fc.bigInt(0n, 9n * 10n ** 18n),
    fc.string({ unit: fc.constantFrom(...'a"\\é'), maxLength: 40, size: "max" }),
  );
  const points = fc.sample(row, { seed: 18, numRuns: 2000 }).map(
    ([time, k, short, integer, unsigned, text]) => {
      const point = new Point({
        measurement: "m",
        tags: { k },
        fields: { short, zero: -0, integer, text, third: short / 3 },
        time,
      });
      return point.setField("unsigned", unsigned, "unsigned");
    },
  );
  using folder = scratch();
  const before = pathCounts.parsedColumns;
  await converted(["--format", "lp", "-o", folder.file("m.parquet")], linesOf(points));
  assert.ok(pathCounts.parsedColumns > before, JSON.stringify(pathCounts));
  assert.deepEqual(byMeasurement(parse(await converted([folder.path]))), byMeasurement(points));
});

Deno.test("DuckDB reads the same values, over row groups, late columns and threads", async () => {
  const rows = fc.sample(fc.tuple(fc.bigInt(MIN_TIME, MAX_TIME), ...Object.values(VALUES).map(maybe)), {
    seed: 18,
    numRuns: 3000,
  });
  const points = rows.map(([time, ...values], i) => {
    const point = new Point({
      measurement: "m",
      tags: { site: `s ${i % 7}` },
      fields: { row: BigInt(i) },
      time,
    });
    Object.keys(VALUES).forEach((type, column) =>
      values[column] === undefined || point.setField(type, values[column], type)
    );
    return point;
  });
  // The first row group is full before most columns turn up.
  const early = Array.from({ length: 140_000 }, (_, i) => `m early=${i % 1000}.5 ${i}\n`).join("");
  using folder = scratch({ "in.lp": early + linesOf(points).repeat(20) });
  const [one, two] = ["1", "2"].map((threads) => folder.file(`${threads}.parquet`));
  for (const [threads, path] of [["1", one], ["2", two]]) {
    const args = ["convert", folder.file("in.lp"), "-o", path, "--threads", threads, "--block-size", "30000"];
    const { status, stderr } = await lpkit(args, { env: { LPKIT_PATH_COUNTS: "1" } });
    assert.equal(status, 0, stderr);
    if (threads === "2") assert.ok(JSON.parse(stderr.trim().split("\n").at(-1)).workerBlocks > 0, stderr);
  }
  assert.ok(readFileSync(one).equals(readFileSync(two)));
  // DuckDB's client drops a U+FEFF that starts a string.
  const columns = Object.keys(VALUES).map((type) => type === "string" ? "'>' || string" : `"${type}"`);
  const read = await duckdb(`SELECT time, site, ${columns} FROM '${one}' WHERE row IS NOT NULL LIMIT 3000`);
  assert.deepEqual(
    read.map(([time, ...values]) => [time.nanos, ...values]),
    rows.map((
      [time, ...values],
      i,
    ) => [
      time,
      `s ${i % 7}`,
      ...values.map((value) => typeof value === "string" ? `>${value}` : value ?? null),
    ]),
  );
  assert.deepEqual(await duckdb(`SELECT count(*), count(early), sum(early), count(site) FROM '${one}'`), [[
    200_000n,
    140_000n,
    70_000_000,
    60_000n,
  ]]);
  assert.deepEqual(await duckdb(`SELECT count(*) FROM '${one}' WHERE time = make_timestamp_ns(139999)`), [[
    1n,
  ]]);
  const back = await lpkit(["convert", one, "--threads", "2"]);
  assert.equal(back.stdout.slice(0, early.length), early);
  assert.deepEqual(byMeasurement(parse(back.stdout.slice(early.length)).slice(-3000)), byMeasurement(points));
});
