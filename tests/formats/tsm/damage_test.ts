import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { Random } from "../../fuzz/random.ts";
import { metaDb, tarFile, tombstoneFile, tsmFile, tsmName, walDelete, walWrite } from "./files.ts";
import { exportOf, pointsOf, valuesOf } from "./support.ts";

const points = (make, from = 1) => Array.from({ length: 5 }, (_, i) => [from + i, make(i)]);
const BLOCKS = {
  "pump,site=a#!~#flow": [points((i) => i / 3), points((i) => i * 7, 11)],
  "pump,site=a#!~#on": [points((i) => i % 2 === 0)],
  "pump,site=b#!~#runs": [points((i) => BigInt(i) ** 9n)],
  "tank#!~#note": [points((i) => `n${i}`)],
};
const TSM = tsmFile(BLOCKS);
const TOMBSTONE = tombstoneFile([["pump,site=a#!~#flow", 2, 3], ["tank#!~#note", 5, 9]]);
const WAL_ENTRIES = [
  walWrite({ "valve#!~#open": points((i) => i) }),
  walDelete(["valve#!~#open"], 1, 2),
  walWrite({ "valve,id=7#!~#by": points(String) }),
];
const SHARD = { [`d/r/1/${tsmName(1)}`]: TSM, "d/r/1/000000001-000000001.tombstone": TOMBSTONE };
const [TSM_PATH, TOMBSTONE_PATH] = Object.keys(SHARD).map((name) => `data/${name}`);
const WAL_PATH = "wal/d/r/1/_00001.wal";
const FOLDER = {
  [TSM_PATH]: TSM,
  [TOMBSTONE_PATH]: TOMBSTONE,
  [WAL_PATH]: Buffer.concat(WAL_ENTRIES),
  "meta/meta.db": metaDb({ d: { r: [1] } }),
};
const BACKUP = {
  "20240131T120000Z.s1.tar.gz": gzipSync(tarFile(SHARD)),
  "20240131T120000Z.manifest": Buffer.from(
    '{"files":[{"database":"d","policy":"r","shardID":1,"fileName":"20240131T120000Z.s1.tar.gz"}]}',
  ),
};

function mutate(random, bytes) {
  const at = random.below(bytes.length);
  if (random.oneIn(5)) return bytes.subarray(0, at);
  const changed = Buffer.from(bytes);
  return changed.fill(
    random.oneIn(2) ? changed[at] ^ 1 << random.below(8) : random.pick([0, 0x7f, 0xff]),
    at,
    at + 1,
  );
}

/** No checksum covers a key in a TSM index, so a changed name can pass. Its values must still be right. */
const withoutNames = (value) => JSON.stringify(JSON.parse(value).slice(-2));

async function mutateAll(files, path, rounds, judge) {
  const truth = valuesOf((await exportOf(files)).stdout);
  let noticed = 0;
  for (let seed = 0; seed < rounds; seed++) {
    const changed = mutate(new Random(seed), files[path]);
    const run = await exportOf({ ...files, [path]: changed });
    const story = `${path}, seed ${seed}: ${JSON.stringify(run.findings)}`;
    assert.ok(run.status === 0 || run.status === 1, story);
    if (run.findings.length > 0) noticed++;
    judge(run, truth, story, changed);
  }
  return noticed;
}

function isExactOrReported(run, truth, story) {
  if (run.findings.length === 0) assert.deepEqual(valuesOf(run.stdout), truth, story);
}

Deno.test("a changed TSM file gives no wrong value, and loses none without a finding", async () => {
  const noticed = await mutateAll({ [TSM_PATH]: TSM }, TSM_PATH, 300, (run, truth, story, changed) => {
    const hasItsKeys = Object.keys(BLOCKS).every((key) => changed.includes(key));
    if (/invalid-utf8|control-character/.test(run.rules)) return assert.ok(!hasItsKeys, story);
    const [values, expected] = [valuesOf(run.stdout), truth].map((all) =>
      hasItsKeys ? all : all.map(withoutNames).sort()
    );
    assert.deepEqual(values.filter((value) => !expected.includes(value)), [], story);
    if (run.status === 0) assert.deepEqual(values, expected, story);
  });
  assert.ok(noticed > 220, `only ${noticed} were noticed`);
});

Deno.test("a changed tombstone, meta.db or backup is exact or reported", async () => {
  // A tombstone file that is cut between its members is a sound one with fewer deletes.
  const judge = (run, truth, story, { length }) =>
    [0, 4, tombstoneFile([["pump,site=a#!~#flow", 2, 3]]).length].includes(length) ||
    isExactOrReported(run, truth, story);
  assert.ok(await mutateAll(FOLDER, TOMBSTONE_PATH, 80, judge) > 50);
  assert.ok(await mutateAll(FOLDER, "meta/meta.db", 40, isExactOrReported) > 20);
  for (const path of Object.keys(BACKUP)) {
    assert.ok(await mutateAll(BACKUP, path, 80, isExactOrReported) > 20);
  }
  assert.ok(await mutateAll({ "d.r.00001.00": tarFile(SHARD) }, "d.r.00001.00", 60, () => {}) > 10);
});

Deno.test("a changed WAL costs no value of the TSM files, and a torn one gives its whole entries", async () => {
  const stored = pointsOf(await exportOf({ ...FOLDER, [WAL_PATH]: "" }));
  await mutateAll(
    FOLDER,
    WAL_PATH,
    150,
    (run, _, story) => assert.deepEqual(stored.filter((line) => !run.stdout.includes(line)), [], story),
  );
  const whole = Buffer.concat(WAL_ENTRIES.slice(0, 2));
  const run = await exportOf({
    [WAL_PATH]: FOLDER[WAL_PATH].subarray(0, -9),
    "wal/d/r/1/_00002.wal": walWrite({ "z#!~#v": [[1, 1]] }),
  });
  assert.deepEqual([run.status, pointsOf(run)], [1, [
    "valve open=2 3",
    "valve open=3 4",
    "valve open=4 5",
    "z v=1 1",
  ]]);
  assert.deepEqual(run.findings.map(({ file, offset, rule }) => [file, offset, rule]), [[
    WAL_PATH,
    whole.length,
    "damaged-wal",
  ]]);
  assert.match(run.findings[0].message, /series "valve,id=7"/);
});

Deno.test("a block of nonsense with a good checksum is refused or read, and breaks no line", async () => {
  let refused = 0;
  for (let seed = 0; seed < 100; seed++) {
    const random = new Random(seed);
    const run = await exportOf({
      "a.tsm": tsmFile(
        BLOCKS,
        (block) => Buffer.concat([block.subarray(0, 1), mutate(random, block.subarray(1))]),
      ),
    });
    assert.ok(run.status <= 1, JSON.stringify(run.findings));
    assert.match(run.stdout, /^((pump,site=.|tank) \w+=("([^"\\]|\\.)*"|\S+) -?\d+\n)*$/s);
    refused += run.findings.filter(({ message }) => message.includes("cannot be decoded")).length;
  }
  assert.ok(refused > 50);
});

Deno.test("a bad block is named with its file, offset and series, and all others are exported", async () => {
  const run = await exportOf({ [TSM_PATH]: Buffer.from(TSM).fill(0x55, 20, 21) });
  assert.deepEqual([run.status, valuesOf(run.stdout).length], [1, 20]);
  assert.deepEqual(run.findings.map(({ file, offset, rule }) => [file, offset, rule]), [[
    TSM_PATH,
    5,
    "damaged-tsm",
  ]]);
  assert.match(run.findings[0].message, /field "flow" of series "pump,site=a" fails its checksum/);
});

Deno.test("a file that is cut in its index, or has a hole in it, gives the keys that remain", async () => {
  const cut = await exportOf({ "a.tsm": TSM.subarray(0, -20) });
  assert.deepEqual([cut.status, valuesOf(cut.stdout).length], [1, 20]);
  const hole = TSM.indexOf("pump,site=a#!~#on");
  const holed = await exportOf({ "a.tsm": Buffer.from(TSM).fill(0xff, hole - 2, hole + 9) });
  assert.deepEqual([holed.status, valuesOf(holed.stdout).length, holed.rules], [1, 20, ["damaged-tsm"]]);
});

Deno.test("a backup that lacks a shard says so, and gives the others", async () => {
  const { "20240131T120000Z.s1.tar.gz": archive, ...rest } = BACKUP;
  const run = await exportOf({ ...rest, "20240131T120000Z.s2.tar.gz": archive });
  assert.deepEqual([run.status, run.rules, valuesOf(run.stdout).length], [1, ["damaged-backup"], 22]);
});

Deno.test("a wrong time in the index cannot hide a block under a delete", async () => {
  const tsm = tsmFile({ "m#!~#v": [[[1, 1], [9, 9]]] });
  const lastTime = tsm.length - 21;
  const run = await exportOf({
    "a.tsm": tsm.fill(1, lastTime, lastTime + 1),
    "a.tombstone": tombstoneFile([["m#!~#v", 0, 5]]),
  });
  assert.deepEqual([pointsOf(run), run.rules], [["m v=9 9"], ["damaged-tsm"]]);
});
