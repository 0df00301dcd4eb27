// What scripts for influx_inspect and influxd inspect pass, and expect.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { tarFile, tombstoneFile, tsmFile, tsmName, walWrite } from "../../formats/tsm/files.ts";
import { inProcess, scratch } from "../../support/run.ts";

const PATH = `data/d/r/1/${tsmName(1)}`;
const HOME = { [PATH]: tsmFile({ "a#!~#v": [[[1, 1]]], "b#!~#v": [[[1, 2]]], "c\\,d#!~#v": [[[1, 3]]] }) };

const storage = (...args) => inProcess(["storage", ...args]);

Deno.test("an empty value is no value, but an empty path is an error", async () => {
  using folder = scratch(HOME);
  const empty = ["-database", "", "-retention", "", "-start", "", "-end", ""];
  const { stdout } = await storage("export", "-datadir", folder.path, "-lponly", "-out", "-", ...empty);
  assert.equal(stdout, "a v=1 1\nb v=2 1\nc\\,d v=3 1\n");
  assert.equal((await storage("buildtsi", "--dry-run", "-datadir", "")).status, 2);
});

Deno.test("export-lp takes a list in --measurement", async () => {
  using folder = scratch(HOME);
  const args = ["--engine-path", folder.path, "--output-path", "-", "--measurement", 'a,"c,d"'];
  assert.equal((await storage("export-lp", ...args)).stdout, "a v=1 1\nc\\,d v=3 1\n");
});

Deno.test("-tsmfile reads that file alone, under the names that are given", async () => {
  using folder = scratch({ ...HOME, "wal/d/r/1/_00001.wal": walWrite({ "a#!~#v": [[2, 2]] }) });
  const { stdout } = await storage(
    ...["export", "-datadir", folder.file("data"), "-waldir", folder.file("wal"), "-out", "-"],
    ...["-tsmfile", folder.file(PATH), "-database", "x", "-retention", "y"],
  );
  assert.match(stdout, /DATABASE:x\n.*POLICY:y\na v=1 1\nb v=2 1\n.*\n$/);
});

Deno.test("verify-tombstone and verify-wal look into backups and archives", async () => {
  const [tombstone, wal] = [tombstoneFile([["a#!~#v", 1, 1]]), walWrite({ "a#!~#v": [[2, 2]] })];
  for (const [cut, status] of [[undefined, 0], [-3, 1]]) {
    using folder = scratch({
      "backup/20240131T120000Z.s1.tar.gz": gzipSync(
        tarFile({ "d/r/1/1.tombstone": tombstone.subarray(0, cut) }),
      ),
      "home.tgz": gzipSync(tarFile({ "wal/d/r/1/_00001.wal": wal.subarray(0, cut) })),
    });
    for (const [command, path] of [["verify-tombstone", "backup"], ["verify-wal", "home.tgz"]]) {
      const result = await storage(command, "--json", folder.file(path));
      assert.deepEqual([result.status, JSON.parse(result.stdout).files.length], [status, 1]);
    }
  }
});

Deno.test("check-schema keeps an earlier result under another name, and says so", async () => {
  using folder = scratch({ ...HOME, "c.json": "newer", "c.json.old": "older" });
  const outputs = ["-schema-file", folder.file("s.json"), "-conflicts-file", folder.file("c.json")];
  const { stderr } = await storage("check-schema", "--json", "-path", folder.file("data"), ...outputs);
  assert.match(stderr, /moved the earlier .*c\.json to .*c\.json\.old2/);
  assert.deepEqual(readdirSync(folder.path).sort(), ["c.json.old", "c.json.old2", "data", "s.json"]);
  assert.equal(readFileSync(folder.file("c.json.old2"), "utf8"), "newer");
});

Deno.test("buildtsi mends a damaged index where it is, with log files of new names", async () => {
  using folder = scratch(HOME);
  await storage("buildtsi", folder.path);
  writeFileSync(folder.file("data/d/r/1/index/3/MANIFEST"), "{");
  assert.match((await storage("buildtsi", folder.path)).stdout, /in place of one that was damaged/);
  assert.deepEqual(readdirSync(folder.file("data/d/r/1/index/3")).sort(), ["L0-00000002.tsl", "MANIFEST"]);
  assert.match((await storage("buildtsi", folder.path)).stdout, /has a sound index/);
});

Deno.test("the reports take the data folder of a server that has stored nothing", async () => {
  using folder = scratch({ "data/.keep": "", "wal/.keep": "" });
  const { status, stdout } = await storage("report-disk", folder.file("data"));
  assert.deepEqual([status, JSON.parse(stdout).Summary.shards], [0, 0]);
});

Deno.test("verify checks a file that the server has set aside", async () => {
  for (const [cut, status] of [[undefined, 0], [-9, 1]]) {
    using folder = scratch({ ...HOME, "data/d/r/1/2.tsm.bad": HOME[PATH].subarray(0, cut) });
    const result = await storage("verify", folder.path);
    assert.deepEqual([result.status, result.stdout.match(/\.tsm(\.bad)?: /g).length], [status, 2]);
  }
});

Deno.test("verify warns of a changed name that leaves the index in order", async () => {
  const fieldsOfM = Buffer.from("\0\x06\x01\x03\n\n\n\x01m\x12\x05\n\x01v\x10\x01");
  for (const [key, warns] of [["m#!~#v", false], ["m#!~#w", true], ["l#!~#v", true]]) {
    using folder = scratch({ [PATH]: tsmFile({ [key]: [[[1, 1]]] }), "data/d/r/1/fields.idx": fieldsOfM });
    assert.equal(/fields.idx lacks/.test((await storage("verify", folder.path)).stderr), warns, key);
  }
});
