// No server wrote these folders: their layout follows the source of InfluxDB 3 Core.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { inProcess, lpkit, scratch } from "../../support/run.ts";

async function parquet(value) {
  using folder = scratch();
  await inProcess(["convert", "-o", folder.file("a.parquet")], `any,k=a v=${value} 1709625600000000000\n`);
  return readFileSync(folder.file("a.parquet"));
}

const data = (database, table, number = 600) =>
  `node/dbs/${database}/${table}/2024-03-05/08-00/${String(number).padStart(10, "0")}.parquet`;
const line = (measurement, value) => `${measurement},k=a v=${value} 1709625600000000000\n`;

function jsonCatalog(kind, json) {
  const body = Buffer.from(JSON.stringify(json));
  const head = Buffer.from(`idb3.004.${kind}....`);
  head.writeUInt32BE(crc32(body), 10);
  return Buffer.concat([head, body]);
}

/** Each record is a type and the parts of its body: a number, or a name. */
function binaryCatalog(sequence, groups, records) {
  const spell = (part) =>
    typeof part === "string"
      ? [part.length, ...Buffer.from(part)]
      : part < 256
      ? [4, part]
      : [2, part & 255, part >> 8];
  const body = Buffer.concat([
    Buffer.alloc(groups * 24),
    ...records.map(([type, ...parts]) => {
      const record = Buffer.from([type, ...Array(15).fill(0), ...parts.flatMap(spell), 0]);
      record.writeUInt32LE(record.length - 16, 12);
      return record;
    }),
  ]);
  const head = Buffer.alloc(64);
  head.write("IDB3\x01");
  for (const [at, value] of [[0x20, sequence], [0x28, records.length], [0x2c, groups], [0x38, crc32(body)]]) {
    head.writeUInt32LE(value, at);
  }
  return Buffer.concat([head, body]);
}

const log = (sequence_number, ...ops) =>
  jsonCatalog("l", { sequence_number, catalog_batch: { Database: { ops } } });
const table = (table_id, table_name) => ({ database_id: 1, database_name: "house", table_id, table_name });
const tables = (...names) => ({ repo: names.map((table_name, id) => [id, { table_name, deleted: false }]) });

const SNAPSHOT = jsonCatalog("s", {
  sequence: 5,
  tokens: "a-secret-hash",
  databases: {
    repo: [[0, { name: "_internal", tables: tables("own") }], [1, {
      name: "house",
      tables: tables("air", "old"),
    }]],
  },
});

Deno.test("names come from the catalog's snapshot and later logs, and what is deleted stays out", async () => {
  using folder = scratch({
    "node/catalog/v2/snapshot": SNAPSHOT,
    "node/catalog/v2/logs/05.catalog": log(5, { CreateTable: table(0, "stale") }),
    "node/catalog/v2/logs/06.catalog": log(6, { CreateTable: table(10, "power") }, {
      SoftDeleteTable: table(1, "old"),
    }),
    [data(0, 0)]: await parquet(0),
    [data(1, 0, 1200)]: await parquet(2),
    [data("house-1", "air-0")]: await parquet(1),
    [data(1, 1)]: await parquet(9),
    [data(1, 10)]: await parquet(3),
  });
  const run = (...args) => lpkit(args, { cwd: folder.path });
  const { stdout, stderr } = await run("convert", ".");
  assert.equal(stdout, line("air", 1) + line("air", 2) + line("power", 3));
  assert.match(stderr, /^1 file of deleted/);
  assert.equal((await run("convert", "node", "--from-db", "_internal")).stdout, line("own", 0));
  const exported = await run("export", ".", "--measurement", "power");
  assert.equal(
    exported.stdout,
    `# DML\n# CONTEXT-DATABASE:house\n# CONTEXT-RETENTION-POLICY:\n${line("power", 3)}`,
  );
});

Deno.test("the binary catalog of 3.10 outranks an older one", async () => {
  using folder = scratch({
    "node/catalog/v2/snapshot": SNAPSHOT,
    "node/catalog/v3/snapshot": binaryCatalog(7, 1, [[4, 1, "house"], [6, 1, "house", "gone", 0], [99, 1], [
      4,
      2,
      "lab",
    ]]),
    "node/catalog/v3/logs/08.catalog": binaryCatalog(8, 0, [[6, 1, "house", "cpu", 300], [7, 1, 0], [
      6,
      2,
      "lab",
      "x",
      0,
    ], [5, 2]]),
    [data(1, 0)]: await parquet(1),
    [data(1, 300)]: await parquet(2),
    [data(2, 0)]: await parquet(3),
  });
  assert.equal((await lpkit(["convert", folder.path])).stdout, line("cpu", 2));
});

Deno.test("WAL files after the newest snapshot are named, with how to flush them", async () => {
  const wal = Object.fromEntries(
    [600, 601, 602].map((number) => [`node/wal/00000000${number}.wal`, "idb3.001"]),
  );
  const snapshot = (number) => JSON.stringify({ wal_file_sequence_number: number });
  using folder = scratch({
    ...wal,
    "node/snapshots/18446744073709551613.info.json": snapshot(600),
    "node/snapshots/18446744073709551614.info.json": snapshot(1),
    [data("my%2Fdb-1", "a%20b-c-0")]: await parquet(1),
  });
  const { status, stdout, stderr } = await lpkit(["convert", folder.path, "--from-db", "my/db"]);
  assert.deepEqual([status, stdout], [0, line("a\\ b-c", 1)]);
  assert.match(
    stderr,
    /2 WAL files.*: 00000000601.wal and 00000000602.wal \[unread-wal\]\n.*--wal-snapshot-size/,
  );
  using young = scratch(wal);
  assert.match((await lpkit(["convert", young.path])).stderr, /3 WAL files/);
});

Deno.test("a damaged catalog is named and never quoted, and a missing one is asked for", async () => {
  using damaged = scratch({
    "node/catalog/v2/snapshot": SNAPSHOT.subarray(0, -1),
    [data(1, 0)]: await parquet(1),
  });
  const { status, stderr } = await lpkit(["convert", damaged.path]);
  assert.equal(status, 1);
  assert.match(stderr, /v2\/snapshot.*\[damaged-file\]/);
  assert.doesNotMatch(stderr, /secret/);
  using bare = scratch({ [data(1, 0)]: await parquet(1) });
  assert.match((await lpkit(["convert", bare.path])).stderr, /does not name table 0 of database 1/);
});
