import assert from "node:assert/strict";
import { readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { gunzipSync, gzipSync } from "node:zlib";
import { openFolderShard } from "../../../lib/formats/tsm/store/folder_shard.ts";
import { DiskTree } from "../../../lib/formats/tsm/store/tree.ts";
import { Resources } from "../../../lib/formats/tsm/store/unpack.ts";
import { jsonLines, lpkit, scratch } from "../../support/run.ts";
import { metaDb, tarFile, tombstoneFile, tsmFile, tsmName, walWrite } from "./files.ts";
import { exportOf, pointsOf, valuesOf } from "./support.ts";

const tsm = (value, time = 1) => tsmFile({ "m#!~#v": [[[time, value]]] });
const HOME = {
  [`data/a.b/r p/1/${tsmName(1)}`]: tsm(1),
  [`data/a.b/r p/1/7.tmp/${tsmName(2)}`]: tsm(99),
  [`data/a.b/r p/1/${tsmName(3)}.tmp`]: tsm(99),
  "wal/a.b/r p/1/_00001.wal": walWrite({ "m#!~#v": [[2, 2]] }),
  [`data/_internal/monitor/2/${tsmName(1)}`]: tsm(3),
};
const EXPORTED = "# DML\n# CONTEXT-DATABASE:a.b\n# CONTEXT-RETENTION-POLICY:r p\nm v=1 1\nm v=2 2\n";

Deno.test("every level of a data folder, and an archive of it, gives the same names and finds the WAL", async () => {
  for (
    const paths of [[""], ["data"], ["data/a.b"], ["data/a.b/r p"], ["data/a.b/r p/1/"], ["data", "wal"]]
  ) {
    assert.equal((await exportOf(HOME, [], paths)).stdout, EXPORTED, paths.join());
  }
  using folder = scratch({ "home.tgz": gzipSync(tarFile(HOME)) });
  assert.equal((await lpkit(["export", folder.file("home.tgz")])).stdout, EXPORTED);
  assert.equal((await lpkit(["export"], { input: tarFile(HOME) })).stdout, EXPORTED);
  assert.equal((await lpkit(["convert", folder.file("home.tgz")])).stdout, "m v=1 1\nm v=2 2\n");
});

Deno.test("a shard that was copied elsewhere has no database, and single files are merged", async () => {
  const files = { [`x/y/5/${tsmName(1)}`]: tsm(1), [`x/y/5/${tsmName(2)}`]: tsm(2) };
  assert.equal((await exportOf(files, [], ["x/y/5"])).stdout, "m v=2 1\n");
  assert.equal((await exportOf(files, [], Object.keys(files).reverse())).stdout, "m v=2 1\n");
});

Deno.test("the server's own database is left out unless it is named, and the summary says so", async () => {
  using folder = scratch(HOME);
  assert.match(
    (await lpkit(["export", folder.path])).stderr,
    /exported 2 points with 2 values.*\nleft out the server's own _internal/,
  );
  assert.deepEqual(pointsOf(await exportOf(HOME, ["--from-db", "_internal"])), ["m v=3 1"]);
  assert.equal(pointsOf(await exportOf(HOME, ["--internal"])).length, 3);
  const misspelt = await lpkit(["export", folder.path, "--from-db", "ab"]);
  assert.deepEqual([misspelt.status, misspelt.stdout], [2, ""]);
  assert.match(misspelt.stderr, /it has "_internal" and "a.b"/);
});

Deno.test("shards go by their times, and those that the server would not serve are left out", async () => {
  const shards = Object.fromEntries([1, 2, 3, 4].map((id) => [`data/d/r/${id}/${tsmName(1)}`, tsm(id, id)]));
  const files = {
    ...shards,
    [`data/d/r/1/${tsmName(2)}.bad`]: tsm(9),
    "meta/meta.db": metaDb({ d: { r: [1, 2, -3] } }),
  };
  const run = await exportOf(files);
  assert.deepEqual([run.status, pointsOf(run), run.rules], [
    0,
    ["m v=2 2", "m v=1 1"],
    Array(3).fill("unserved-data"),
  ]);
  assert.equal(pointsOf(await exportOf(files, ["--unserved"])).length, 4);
  assert.deepEqual(pointsOf(await exportOf(files, [], [`data/d/r/1/${tsmName(2)}.bad`])), ["m v=9 1"]);
});

Deno.test("the flags of influx_inspect export work, with a WAL that lies elsewhere", async () => {
  using folder = scratch(HOME);
  renameSync(folder.file("wal"), folder.file("log"));
  const flags =
    "-datadir data -waldir log -database a.b -start 1970-01-01T00:00:00.000000002Z -lponly -compress -out points";
  assert.equal(
    (await lpkit(["export", ...flags.split(" "), "-retention", "r p"], { cwd: folder.path })).status,
    0,
  );
  assert.equal(String(gunzipSync(readFileSync(folder.file("points")))), "m v=2 2\n");
  assert.match((await lpkit(["export", folder.file("data")])).stderr, /no WAL lies beside/);
  const clash = await lpkit(["export", "data", "-o", Object.keys(HOME)[0]], { cwd: folder.path });
  assert.deepEqual([clash.status, readFileSync(folder.file(Object.keys(HOME)[0]))], [2, tsm(1)]);
});

Deno.test("--list gives the times that are left, and the sizes", async () => {
  const run = await exportOf({
    [`data/d/r/1/${tsmName(1)}`]: tsmFile({
      "m#!~#v": [[[1, 1], [2, 1], [3, 1]]],
      "n#!~#v": [[[1, 1], [2, 1]]],
    }),
    "data/d/r/1/000000001-000000001.tombstone": tombstoneFile([["m#!~#v", 3, 3], ["n#!~#v", 1, 1], [
      "n#!~#v",
      2,
      2,
    ]]),
  }, ["--list", "--json"]);
  const [first, last] = [1, 2].map((time) => `1970-01-01T00:00:00.00000000${time}Z`);
  assert.deepEqual(JSON.parse(run.stdout), [{
    database: "d",
    retentionPolicy: "r",
    measurement: "m",
    first,
    last,
    bytes: 69,
  }]);
});

Deno.test("runs of a 1.x backup are laid over each other, unless the newest has all", async () => {
  const run = (files) =>
    tarFile(Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`d/r/1/${name}`, bytes])));
  const base = run({ [tsmName(1)]: tsmFile({ "m#!~#v": [[[1, 1], [2, 1]]] }) });
  const increment = run({
    "000000001-000000001.tombstone": tombstoneFile([["m#!~#v", 2, 2]]),
    [tsmName(2)]: tsm(3, 3),
  });
  const both = await exportOf({ "d.r.00001.00": base, "d.r.00001.01": increment });
  assert.deepEqual([pointsOf(both), both.rules], [["m v=1 1", "m v=3 3"], ["several-copies"]]);
  assert.deepEqual(
    pointsOf(await exportOf({ "d.r.00001.00": base, "d.r.00001.01": increment }, ["--newest-run"])),
    ["m v=3 3"],
  );
  const compacted = await exportOf({
    "d.r.00001.00": base,
    "d.r.00001.01": run({ [tsmName(1, 2)]: tsm(1) }),
  });
  assert.deepEqual([pointsOf(compacted), compacted.rules], [["m v=1 1"], []]);
});

Deno.test("buckets of one name in two organisations are kept apart, and can be chosen by id", async () => {
  const files = ["east", "west"].map((organizationName, i) => (
    {
      organizationName,
      bucketID: `${i}`.repeat(16),
      bucketName: "plant",
      fileName: `20240131T120000Z.s${i}.tar.gz`,
    }
  ));
  const backup = {
    "20240131T120000Z.manifest": JSON.stringify({ files }),
    ...Object.fromEntries(
      files.map((
        { bucketID, fileName },
        i,
      ) => [fileName, gzipSync(tarFile({ [`${bucketID}/autogen/${i}/${tsmName(1)}`]: tsm(i) }))]),
    ),
  };
  assert.deepEqual((await exportOf(backup)).stdout.match(/DATABASE:.*/g), [
    "DATABASE:plant@east",
    "DATABASE:plant@west",
  ]);
  for (const paths of [Object.keys(backup), ["20240131T120000Z.manifest"]]) {
    assert.equal((await exportOf(backup, [], paths)).stdout, (await exportOf(backup)).stdout);
  }
  assert.deepEqual(pointsOf(await exportOf(backup, ["--bucket-id", "1".repeat(16)])), ["m v=1 1"]);
});

Deno.test("a shard that is compacted while it is opened is opened again, and one that has gone is an error", () => {
  using folder = scratch({ [tsmName(1)]: tsm(1) });
  const [tree, resources] = [new DiskTree(folder.path), new Resources()];
  let isCompacted = false;
  const list = () => {
    const files = tree.list(folder.path);
    if (!isCompacted) renameSync(folder.file(tsmName(1)), folder.file(tsmName(1, 2)));
    return (isCompacted = true, files);
  };
  assert.deepEqual(openFolderShard("shard", list, resources, assert.fail).tsm.map(({ file }) => file.name), [
    folder.file(tsmName(1, 2)),
  ]);
  resources.release();
  rmSync(folder.path, { recursive: true });
  assert.throws(
    () => openFolderShard("shard", list, resources, assert.fail),
    /the shard was removed during the run/,
  );
});

Deno.test("a folder is an input of the other commands", async () => {
  using folder = scratch(HOME);
  assert.equal((await lpkit(["verify", "--target", "v3", folder.path])).status, 0);
  assert.deepEqual(
    jsonLines((await lpkit(["convert", "--to", "json", folder.path])).stdout).map(({ fields }) => fields.v),
    [1, 2],
  );
  assert.deepEqual(pointsOf(await lpkit(["transform", "--rename-field", "v=w", folder.path])), [
    "m w=1 1",
    "m w=2 2",
  ]);
  assert.match((await lpkit(["inspect", folder.path])).stdout, /"a.b"."r p".m/);
  const out = scratch();
  assert.equal((await lpkit(["migrate", "--target", "v2", "--output-dir", out.path, folder.path])).status, 0);
  out[Symbol.dispose]();
});

const DATA = process.env.LPKIT_DATA;

for (const name of ["v1-data", "v1-portable", "v1-legacy", "v2-data", "v2-backup"]) {
  Deno.test(`${name}.tar.gz gives the values that its server gave`, { ignore: !DATA }, async () => {
    const archive = join(DATA, "storage", `${name}.tar.gz`);
    const expected =
      new Deno.Command("tar", { args: ["-xzOf", archive, "--wildcards", "*expected.lp"] }).outputSync()
        .stdout;
    const { status, stdout } = await lpkit(["export", archive]);
    assert.equal(status, 0);
    assert.deepEqual(valuesOf(stdout), valuesOf(new TextDecoder().decode(expected)));
    assert.ok(stdout.length > 400_000);
  });
}
