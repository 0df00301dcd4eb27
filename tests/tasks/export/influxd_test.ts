import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { valuesOf } from "../../formats/tsm/support.ts";
import { Random } from "../../fuzz/random.ts";
import { lpkit, scratch, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { until } from "../../support/tmux.ts";
import { backUp, filesIn, queriedValues } from "./influxd.ts";

const HOUR = 3_600_000_000_000n;
const START = 472_000n * HOUR;

/** Between them these draw every encoding: runs, small steps, steps past 60 bits, and floats near and far. */
const FIELDS = {
  float: (random) => random.pick([random.below(100) / 10, (random.below(2 ** 30) + 1) / 7, 1.5e-9, 0.25]),
  integer: (random) => `${BigInt(random.below(2 ** 31) - 2 ** 30) << BigInt(random.below(33))}i`,
  integer_small: (random) => `${random.below(1 << random.below(12))}i`,
  integer_same: () => "7i",
  boolean: (random) => random.oneIn(2),
  string: (random) => `"${random.pick(["", 'say \\"hi\\"', "a\\\\b", "two\nlines", "東京 ".repeat(30)])}"`,
};

async function changeAtRandom(server, random) {
  const anySeries = () => `${random.pick(["pump", "east\\ wing"])},unit=${random.pick(["a", "b\\,c", "d"])}`;
  // Two shards of an hour, with few enough times that many are written twice.
  const anyTime = () => START + BigInt(random.below(240)) * (HOUR / 120n) + BigInt(random.oneIn(9));
  const lines = Array.from({ length: 300 }, () => {
    const fields = random.shuffled(Object.keys(FIELDS)).slice(random.below(6)).map((name) =>
      `${name}=${FIELDS[name](random)}`
    );
    return `${anySeries()} ${fields.join(",")} ${anyTime()}`;
  });
  assert.equal((await server.write("plant", lines.join("\n"))).status, 204);
  const from = anyTime();
  await server.query(
    random.pick([
      `DELETE WHERE time >= ${from} AND time < ${from + HOUR / 5n}`,
      `DELETE FROM pump WHERE unit = 'a' AND time >= ${from}`,
      `DELETE FROM "east wing" WHERE time <= ${from}`,
      "DROP SERIES WHERE unit = 'd'",
    ]),
    "plant",
  );
}

async function assertExportIsQuery(server, path) {
  const [{ status, stdout, stderr }, expected] = [
    await lpkit(["export", path]),
    await queriedValues(server, "plant"),
  ];
  assert.equal(status, 0, stderr);
  assert.ok(expected.length > 300);
  assert.deepEqual(valuesOf(stdout), expected);
}

testWith(
  ["influxd", "influx"],
  "export equals the queries of a server with several files and a WAL, and so do its backups",
  async () => {
    await using server = await startInfluxd();
    using backups = scratch();
    const random = new Random(1);
    await server.query("CREATE DATABASE plant WITH DURATION 5200w SHARD DURATION 1h NAME autogen");
    for (let round = 0; round < 6; round++) {
      await changeAtRandom(server, random);
      await assertExportIsQuery(server, server.folder);
      if (round % 2 === 0) await backUp(server, backups.file(`flush${round}`), "-portable");
    }
    for (const pattern of [/\.tombstone$/, /000000003-\d+\.tsm$/, /\.wal$/]) {
      assert.ok(
        filesIn(server.folder, pattern).length > 0,
        pattern,
      );
    }
    for (const flags of [["-portable"], ["-database", "plant"]]) {
      await backUp(server, backups.file(flags[0]), ...flags);
      await assertExportIsQuery(server, backups.file(flags[0]));
    }

    // With --ddl, the server's own importer makes the database anew from the export.
    await server.write("plant", `plain float=1.5,integer=2i ${START}`);
    const { stdout } = await lpkit(["export", "--ddl", server.folder, "--measurement", "plain"]);
    await server.query("DROP DATABASE plant");
    writeFileSync(backups.file("ddl"), stdout);
    await start("influx", [
      "-host",
      "127.0.0.1",
      "-port",
      String(server.port),
      "-import",
      "-path",
      backups.file("ddl"),
    ]).done;
    assert.deepEqual((await server.query("SHOW RETENTION POLICIES", "plant"))[0].values, [[
      "autogen",
      "873600h0m0s",
      "1h0m0s",
      1,
      true,
    ]]);
    assert.deepEqual(await queriedValues(server, "plant"), valuesOf(stdout.slice(stdout.indexOf("# DML"))));
  },
);

testWith(
  ["influxd"],
  "export equals the queries of a server that flushes and compacts meanwhile",
  async () => {
    const data =
      'index-version = "tsi1"\ncache-snapshot-memory-size = 1\ncompact-full-write-cold-duration = "1s"';
    await using server = await startInfluxd({ data });
    const random = new Random(2);
    await server.query("CREATE DATABASE plant WITH SHARD DURATION 1h");
    for (let round = 0; round < 4; round++) {
      await changeAtRandom(server, random);
      await assertExportIsQuery(server, server.folder);
      await new Promise((resolve) => setTimeout(resolve, 700));
    }
    await until(() => filesIn(server.folder, /-0*[2-9]\.tsm$/).length > 0);
    await assertExportIsQuery(server, server.folder);
  },
);
