// Every command, on the files of one real server. The steps build on each other.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { valuesOf } from "../../formats/tsm/support.ts";
import { inProcess, lpkit, scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { until } from "../../support/tmux.ts";
import { backUp, filesIn, queriedValues } from "../export/influxd.ts";

const WEEK = 604_800_000_000_000n;
const TSI = 'index-version = "tsi1"\nmax-index-log-file-size = 50';

async function storage(...args) {
  const { status, stdout, stderr } = await lpkit(["storage", ...args]);
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

const json = async (...args) => JSON.parse(await storage(...args, "--json"));
const seriesOf = async (server) => (await server.query("SHOW SERIES", "plant"))[0].values.flat().sort();

/** Each file with its size and time, to show that nothing was written. */
const stateOf = (folder) =>
  filesIn(folder, /./).map((path) => `${path} ${statSync(path).size} ${statSync(path).mtimeMs}`);

async function fill(server) {
  using backup = scratch();
  const write = async (lines) => assert.equal((await server.write("plant", lines.join("\n"))).status, 204);
  await server.query("CREATE DATABASE plant");
  await write(
    Array.from(
      { length: 300 },
      (_, i) => `pump,unit=u${i % 100},site=east\\ wing float=${i},boolean=true ${i}`,
    ),
  );
  await write([
    "tank,id=1 integer=1i 1",
    'tank,id=2 string="a" 2',
    "odd,id=a\x01 float=1 1",
    "meter float=1 1",
    "gone float=1 1",
  ]);
  await backUp(server, backup.path, "-portable");
  await server.query("DROP SERIES FROM pump WHERE unit =~ /u[1-3]./", "plant");
  await server.query("DROP MEASUREMENT gone", "plant");
  await write(["tank,id=3 integer=3i 3", "tank,id=3 integer=4i 3", `valve,unit=u1 float=1e6 ${WEEK}`]);
}

async function withFlippedBit(path, offset, bit, check) {
  const sound = readFileSync(path);
  writeFileSync(path, Buffer.from(sound).fill(sound[offset] ^ 1 << bit, offset, offset + 1));
  const { status, stderr } = await inProcess(["storage", ...check]);
  writeFileSync(path, sound);
  return status === 1 ? stderr : undefined;
}

testWith(["influxd"], "the commands that read agree with the server, and write nothing", async (t) => {
  await using server = await startInfluxd({ data: TSI });
  await fill(server);
  await until(() => filesIn(server.folder, /\.tsi$/).length > 0);
  const [series, values] = [await seriesOf(server), await queriedValues(server, "plant")];
  const counts = Object.fromEntries(
    (await server.query("SHOW SERIES EXACT CARDINALITY", "plant")).map((it) => [it.name, it.values[0][0]]),
  );
  await server.halt();
  const home = server.folder;
  const [data, database] = [`${home}/data`, `${home}/data/plant`];
  const [[tsm], [tombstone]] = [filesIn(data, /\.tsm$/), filesIn(data, /\.tombstone$/)];
  const index = tsm.replace(basename(tsm), "index");
  const before = stateOf(home);

  await t.step("verify, verify-tombstone, verify-wal and verify-seriesfile", async () => {
    assert.match(
      await storage("verify", "-dir", home),
      /\.tsm: healthy\nBroken Blocks: 0 \/ 205, in [\d.]+s\n$/,
    );
    assert.match(
      await storage("verify-tsm", "--engine-path", home, "--check-utf8"),
      /Invalid Keys: 0 \/ 205/,
    );
    assert.match(
      await storage("verify-tombstone", "-path", home, "-vv"),
      /key: "gone#!~#float", min: -\d+, max: \d+\n[^]*Verified 61 entries/,
    );
    assert.match(
      await storage("verify-wal", "--wal-path", `${home}/wal`),
      /Total entries checked: [1-9]\d*\n {2}Corrupt files found: None/,
    );
    assert.equal((await json("verify-seriesfile", "-dir", data)).files[0].series, series.length);
  });
  await t.step("report, report-db and reporttsi", async () => {
    assert.match(
      await storage("report", "-exact", data),
      new RegExp(`^DB +RP +Shard +File +Series +New +Min Time[^]*Total: ${series.length}\n`),
    );
    assert.deepEqual((await json("report", "-exact", "-detailed", data)).measurements, counts);
    const { rows } = await json("report-db", "-db-path", database, "-exact", "-detailed");
    assert.deepEqual(
      Object.fromEntries(rows.filter((row) => row.measurement).map((row) => [row.measurement, row.series])),
      counts,
    );
    assert.deepEqual(rows.find((row) => row.measurement === "pump").tags, { site: 1, unit: 70 });
    assert.match(
      await storage("report-db", "-db-path", database, "-rollup", "d"),
      new RegExp(`\n"plant" +${series.length}\nTotal \\(est.\\) +${series.length}\n$`),
    );
    assert.match(
      await storage("reporttsi", "-db-path", database, "-top", "1"),
      new RegExp(`\\(exact\\): ${series.length}\n\n.*\n\n"pump"\t+70\n\n`),
    );
  });
  await t.step("report-disk", async () => {
    const [report, size] = [JSON.parse(await storage("report-disk", "-detailed", data)), statSync(tsm).size];
    assert.deepEqual(report.Summary, { shards: 1, tsm_files: 1, total_tsm_size: size });
    assert.deepEqual(report.Shard, [{ db: "plant", rp: "autogen", shard: "1", tsm_files: 1, size }]);
    assert.equal(
      report.Measurement.reduce((sum, row) => sum + row.size, 5),
      Number(readFileSync(tsm).readBigUInt64BE(size - 8)),
    );
  });
  await t.step("dumptsm and dumptsmwal", async () => {
    const [{ blocks, totals }] = (await json("dumptsm", "-all", tsm)).files;
    assert.equal(totals.points, 605);
    assert.deepEqual(
      blocks.slice(1).map(({ offset }) => offset),
      blocks.slice(0, -1).map(({ offset, length }) => offset + length + 4),
    );
    assert.match(
      await storage("dump-tsm", "--file-path", tsm, "--filter-key", "id=2"),
      /\ttank,id=2\t+string\n\nBlocks:\n.*\n.*\tstring\t.*\t1\t+s8b\/snpy\t/,
    );
    assert.match(
      await storage("dumptsmwal", `${home}/wal`),
      /\[write\] sz=\d+\ntank,id=3#!~#integer 3i 3\n[^]*#float 1e\+06 /,
    );
    assert.equal(
      await storage("dump-wal", "--find-duplicates", ...filesIn(home, /\.wal$/)),
      "tank,id=3#!~#integer\n",
    );
  });
  await t.step("dumptsi and export-index", async () => {
    assert.match(
      await storage("dumptsi", "-series-file", `${database}/_series`, index),
      /\[INDEX FILE\] L\d-\d+\.tsi\nMeasurements:\t+[1-9]/,
    );
    assert.deepEqual(
      (await json("dumptsi", "-series", index)).series.filter((it) => !it.deleted).map(({ key }) => key)
        .sort(),
      series,
    );
    const tree = await storage("dumptsi", "-tag-value-series", "-measurement-filter", "^tank", index);
    assert.deepEqual(tree.match(/(?<=^ {12}).*/gm).sort(), series.filter((key) => key.startsWith("tank")));
    const sql = await storage("export-index", "--series-path", `${database}/_series`, "--index-path", index);
    assert.equal(sql.match(/^INSERT INTO measurement_series/gm).length, series.length - 1);
    assert.match(sql, /VALUES \('pump', 'site', 'east wing', \d+\);\n[^]*COMMIT;\n$/);
  });
  await t.step("export", async () => {
    const text = await storage("export", "-datadir", data, "-waldir", `${home}/wal`, "-out", "-");
    assert.match(text, /^# INFLUXDB EXPORT: .*\n# DDL\nCREATE DATABASE "plant" .*\n# DML\n/);
    assert.deepEqual(
      valuesOf(text.slice(text.indexOf("# DML")).replace(/^odd.*\n/m, "")),
      values.filter((it) => !it.includes("odd")),
    );
  });
  await t.step("check-schema and merge-schema", async () => {
    using folder = scratch({
      "conflicts.json": "stale",
      "other.json": JSON.stringify({ '"plant"."autogen"."meter"."float"': "integer" }),
    });
    const run = async (...args) =>
      assert.equal((await lpkit(["storage", ...args], { cwd: folder.path })).status, 0);
    const read = (name) => JSON.parse(readFileSync(folder.file(name), "utf8"));
    await run("check-schema", "-path", data);
    assert.deepEqual([
      read("schema.json")['"plant"."autogen"."tank"."string"'],
      existsSync(folder.file("conflicts.json")),
    ], ["string", false]);
    await run("merge-schema", "schema.json", "other.json");
    assert.deepEqual(read("conflicts.json"), { '"plant"."autogen"."meter"."float"': "float,integer" });
  });
  assert.deepEqual(stateOf(home), before);

  await t.step("one flipped bit fails the matching check, which names the file", async () => {
    for (let offset = 5; offset < 300; offset += 13) {
      assert.ok(
        (await withFlippedBit(tsm, offset, offset % 8, ["verify", tsm]))?.includes(tsm),
        `TSM byte ${offset}`,
      );
    }
    const { size } = statSync(tombstone);
    for (const offset of [0, 3, 5, 9, 13, 20, 30, size - 6, size - 1]) {
      assert.ok(
        (await withFlippedBit(tombstone, offset, 0, ["verify-tombstone", "-dir", home]))?.includes(tombstone),
        `tombstone byte ${offset}`,
      );
    }
    const segment = filesIn(database, /_series\/\d+\/0000$/).find((path) =>
      readFileSync(path).includes("tank")
    );
    const name = readFileSync(segment).indexOf("tank");
    for (const offset of [0, 5, 1 << 21, ...Array.from({ length: 12 }, (_, i) => name - 12 + i * 2)]) {
      assert.match(
        await withFlippedBit(segment, offset, offset % 8, ["verify-seriesfile", "-dir", data]),
        /_series\/\d+\/0000/,
        `series byte ${offset}`,
      );
    }
  });
});

testWith(["influxd"], "the server starts on what buildtsi and deletetsm leave", async (t) => {
  await using server = await startInfluxd();
  await fill(server);
  const [series, values] = [await seriesOf(server), await queriedValues(server, "plant")];
  const [home, data] = [server.folder, `${server.folder}/data`];
  const build = ["buildtsi", "-datadir", data, "-waldir", `${home}/wal`];
  const [tsm] = filesIn(data, /\.tsm$/);
  async function assertServes(expectedSeries, expectedValues) {
    await server.resume();
    if (expectedSeries) assert.deepEqual(await seriesOf(server), expectedSeries);
    assert.deepEqual(await queriedValues(server, "plant"), expectedValues);
    await server.halt();
  }

  await t.step("both refuse the folder of a running server", async () => {
    for (const args of [build, ["deletetsm", "-measurement", "pump", tsm]]) {
      const { status, stderr } = await lpkit(["storage", ...args]);
      assert.deepEqual([status, /in use by a running influxd/.test(stderr)], [2, true], stderr);
    }
  });
  await server.halt();
  writeFileSync(
    `${home}/influxdb.conf`,
    readFileSync(`${home}/influxdb.conf`, "utf8").replace("[data]", '[data]\nindex-version = "tsi1"'),
  );

  await t.step("a dry run writes nothing", async () => {
    const before = stateOf(home);
    assert.match(await storage(...build, "--dry-run"), /would build an index of 75 series/);
    assert.match(await storage(...build, "--dry-run", "-compact-series-file"), /would drop \d+ deleted/);
    assert.match(await storage("deletetsm", "-measurement", "tank", "--dry-run", tsm), /would delete 2 keys/);
    assert.deepEqual(stateOf(home), before);
  });
  await t.step("buildtsi, with the old series file", async () => {
    await storage(...build);
    assert.equal(filesIn(data, /index\/\d\/MANIFEST$/).length, 16);
    await assertServes(series, values);
    assert.doesNotMatch(await storage(...build), /built/);
  });
  await t.step("buildtsi -compact-series-file", async () => {
    assert.match(await storage(...build, "-compact-series-file"), /dropped [1-9]\d deleted series/);
    assert.ok((await json("verify-seriesfile", data)).files[0].deleted <= 8);
    await assertServes(series, values);
  });
  await t.step(
    "buildtsi replaces indexes whose series file is lost, after a run that was cut off",
    async () => {
      rmSync(`${data}/plant/_series`, { recursive: true });
      cpSync(`${data}/plant/autogen/1/index/0`, `${data}/plant/autogen/1/.index/0`, { recursive: true });
      assert.deepEqual((await json(...build)).databases[0].shards.map(({ outcome }) => outcome), [
        "rebuilt",
        "rebuilt",
      ]);
      await assertServes(series, values);
    },
  );
  await t.step("deletetsm keeps the mode, and goes on past a bad path", async () => {
    chmodSync(tsm, 0o640);
    const { status, stderr } = await lpkit([
      "storage",
      "deletetsm",
      "-measurement",
      "pump",
      `${home}/none.tsm`,
      tsm,
    ]);
    assert.deepEqual([status, /none.tsm: there is no such file/.test(stderr), statSync(tsm).mode & 0o777], [
      2,
      true,
      0o640,
    ]);
    await storage("delete-tsm", "--sanitize", tsm);
    await storage("verify", tsm);
    await assertServes(undefined, values.filter((value) => !/"(pump|odd)"/.test(value)));
    await storage("deletetsm", "-measurement", "tank", "-measurement", "meter", "-measurement", "gone", data);
    assert.deepEqual(filesIn(data, /\.(tsm|tombstone|tmp|lock)$/), []);
  });
});
