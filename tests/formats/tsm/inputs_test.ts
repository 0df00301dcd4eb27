// InfluxDB's files as the input of commands other than export.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { inProcess, scratch } from "../../support/run.ts";
import { metaDb, tarFile, tombstoneFile, tsmFile, tsmName, walWrite } from "./files.ts";
import { exportOf, pointsOf } from "./support.ts";

const tsm = (...points) => tsmFile({ "m#!~#v": [points] });
const SHARD = {
  [`data/d/r/1/${tsmName(1)}`]: tsm([1, 1], [2, 1]),
  [`data/d/r/1/${tsmName(1).replace("tsm", "tombstone")}`]: tombstoneFile([["m#!~#v", 2, 2]]),
  [`data/d/r/1/${tsmName(2)}`]: tsm([1, 2], [3, 2]),
};
const WAL = { "wal/d/r/1/_00001.wal": walWrite({ "m#!~#v": [[3, 3]] }) };

const RUN = "20240131T120000Z";
const BUCKET = "0123456789abcdef";
const archiveOf = (id) => gzipSync(tarFile({ [`${BUCKET}/autogen/${id}/${tsmName(1)}`]: tsm([id, id]) }));
const groupOf = (id, startTime, deletedAt) => ({
  startTime,
  deletedAt,
  shards: [{ id, fileName: `${RUN}.${id}.tar.gz` }],
});
const BACKUP = {
  [`${RUN}.manifest`]: JSON.stringify({
    buckets: [{
      bucketID: BUCKET,
      bucketName: "plant",
      retentionPolicies: [{
        shardGroups: [
          groupOf(1, "2024-01-08T00:00:00Z"),
          groupOf(2, "2024-01-01T00:00:00Z", "0001-01-01T00:00:00Z"),
          groupOf(3, "2024-01-15T00:00:00Z", "2024-01-30T00:00:00Z"),
        ],
      }],
    }],
  }),
  ...Object.fromEntries([1, 2, 3].map((id) => [`${RUN}.${id}.tar.gz`, archiveOf(id)])),
};

async function run(files, args, paths = Object.keys(files)) {
  using folder = scratch(files);
  const { status, stdout, stderr } = await inProcess([...args, ...paths.map(folder.file)]);
  assert.equal(status, 0, stdout + stderr);
  return stdout;
}

Deno.test("files and folders of one shard that are named in a row are merged", async () => {
  assert.equal(await run(SHARD, ["convert"]), "m v=2 1\nm v=2 3\n");
  assert.equal(await run({ ...SHARD, ...WAL }, ["convert"]), "m v=2 1\nm v=3 3\n");
  const home = { ...SHARD, ...WAL, "meta/meta.db": metaDb({ d: { r: [1] } }) };
  assert.equal(await run(home, ["convert"], ["data", "meta", "wal"]), "m v=2 1\nm v=3 3\n");
});

Deno.test("text that is named like a part of a backup stays text", async () => {
  assert.equal(
    await run({ "a.b.20240101.00": "m v=1 1\n", "x.wal": "m v=2 2\n" }, ["convert"]),
    "m v=1 1\nm v=2 2\n",
  );
});

Deno.test("a 2.x manifest stands for its run, orders its shards, and leaves out the deleted", async () => {
  for (const paths of [Object.keys(BACKUP), [`${RUN}.manifest`], [""]]) {
    assert.equal(await run(BACKUP, ["convert"], paths), "m v=2 2\nm v=1 1\n");
  }
});

Deno.test("every command chooses a bucket by its id", async () => {
  assert.equal(await run(BACKUP, ["convert", "--from-db", BUCKET], [""]), "m v=2 2\nm v=1 1\n");
  assert.match(await run(BACKUP, ["diff", "--from-db", BUCKET], ["", ""]), /same: 2 values/);
});

Deno.test("diff reads the server's own database on both sides when it is named", async () => {
  const home = { [`data/_internal/monitor/1/${tsmName(1)}`]: tsm([1, 1]) };
  assert.match(await run(home, ["diff", "--from-db", "_internal"], ["", ""]), /same: 1 value/);
});

Deno.test("a database that the metadata lists as empty is no misspelling", async () => {
  const home = { ...SHARD, "meta/meta.db": metaDb({ d: { r: [1] }, e: { r: [] } }) };
  assert.equal(await run(home, ["export", "--from-db", "e"], [""]), "");
  assert.equal((await exportOf(home, ["--from-db", "f"])).status, 2);
});

Deno.test("a backup in an archive in an archive is read", async () => {
  const files = { "outer.tar": tarFile({ "inner.tgz": gzipSync(tarFile(SHARD)) }) };
  assert.equal(await run(files, ["convert"]), "m v=2 1\nm v=2 3\n");
});

Deno.test("a WAL segment comes through a pipe, and the attribute files of macOS are no data", async () => {
  assert.equal((await inProcess(["export", "-"], Object.values(WAL)[0])).stdout, "m v=3 3\n");
  const exported = await exportOf({ ...SHARD, [`data/d/r/1/._${tsmName(1)}`]: "attributes" });
  assert.deepEqual([exported.status, pointsOf(exported)], [0, ["m v=2 1", "m v=2 3"]]);
});

Deno.test("the summary names a shard that a legacy backup lacks", async () => {
  const meta = metaDb({ d: { r: [1, 2] }, other: { r: [3] } });
  const head = Buffer.from(BigUint64Array.of(0x59590101n, BigInt(meta.length)).buffer).swap64();
  using folder = scratch({
    "meta.00": Buffer.concat([head, meta]),
    "d.r.00001.00": tarFile({ [`d/r/1/${tsmName(1)}`]: tsm([1, 1]) }),
  });
  const { status, stderr } = await inProcess(["export", folder.path]);
  assert.deepEqual([status, /no data of 1 shard .* "d\/r\/2"/.test(stderr)], [0, true], stderr);
});
