import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chownSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import process from "node:process";
import { tsmFile, tsmName } from "../../formats/tsm/files.ts";
import { BINARY, lpkit, scratch, start } from "../../support/run.ts";
import { filesIn } from "../export/influxd.ts";

const SHARD = "data/d/r/1";
const PATH = `${SHARD}/${tsmName(1)}`;

const keysOf = (measurement, count, padding = "") =>
  Object.fromEntries(
    Array.from({ length: count }, (_, i) => [`${measurement},id=${i}${padding}#!~#v`, [[[1, i]]]]),
  );

/** Kills the command as soon as a name that matches shows in the folder, unless it has ended by then. */
async function killAt(args, folder, pattern) {
  const { child, done } = start(BINARY, ["storage", ...args]);
  while (
    child.exitCode === null && !(existsSync(folder) && readdirSync(folder).some((name) => pattern.test(name)))
  ) {
    await new Promise((resolve) => setImmediate(resolve));
  }
  child.kill("SIGKILL");
  await done;
}

Deno.test("deletetsm that is killed leaves the old file or the new, and the next run finishes", async () => {
  const kept = keysOf("keep", 3000);
  const [before, after] = [tsmFile({ ...kept, ...keysOf("drop", 9) }), tsmFile(kept)];
  using folder = scratch({ [PATH]: before });
  const args = ["deletetsm", "-measurement", "drop", folder.file(PATH)];
  await killAt(args, folder.file(SHARD), /\.tmp$/);
  assert.ok([before, after].some((bytes) => bytes.equals(readFileSync(folder.file(PATH)))));
  assert.equal((await lpkit(["storage", ...args])).status, 0);
  assert.ok(after.equals(readFileSync(folder.file(PATH))));
  assert.deepEqual(readdirSync(folder.file(SHARD)), [tsmName(1)]);
});

Deno.test("buildtsi that is killed leaves no index or a whole one, and goes on into further segments", async () => {
  using folder = scratch({ [PATH]: tsmFile(keysOf("m", 700, "x".repeat(50_000))) });
  const args = ["buildtsi", folder.file("data")];
  for (const [place, pattern] of [["data/d/_series/03", /\.tmp$/], [`${SHARD}/.index`, /^4$/]]) {
    await killAt(args, folder.file(place), pattern);
    if (existsSync(folder.file(`${SHARD}/index`))) {
      assert.equal(filesIn(folder.path, /\/index\/.\/MANIFEST$/).length, 8);
    }
  }
  assert.equal((await lpkit(["storage", ...args])).status, 0);
  assert.ok(filesIn(folder.path, /_series\/0.\/0001$/).length > 0);
  assert.match(
    (await lpkit(["storage", "verify-seriesfile", folder.path])).stdout,
    /healthy, 700 series and 0 deleted/,
  );
  assert.match((await lpkit(["storage", "reporttsi", folder.file("data/d")])).stdout, /"m"\t+700\n/);
});

Deno.test(
  "what root writes belongs to the owner of the shard",
  { ignore: process.getuid() !== 0 },
  async () => {
    using folder = scratch({ [PATH]: tsmFile({ ...keysOf("keep", 9), ...keysOf("drop", 9) }) });
    for (const path of filesIn(folder.path, /./)) chownSync(path, 1234, 4321);
    assert.equal((await lpkit(["storage", "deletetsm", "-measurement", "drop", folder.path])).status, 0);
    assert.equal((await lpkit(["storage", "buildtsi", folder.path])).status, 0);
    const owners = filesIn(folder.path, /./).map((path) => `${statSync(path).uid}:${statSync(path).gid}`);
    assert.deepEqual([owners.length > 40, [...new Set(owners)]], [true, ["1234:4321"]]);
  },
);

Deno.test("a TSM file with a damaged index is neither rewritten nor indexed", async () => {
  const damaged = tsmFile({ ...keysOf("drop", 9), ...keysOf("keep", 9) }).subarray(0, -30);
  using folder = scratch({ [PATH]: damaged });
  for (const args of [["deletetsm", "-measurement", "drop"], ["buildtsi"]]) {
    assert.equal((await lpkit(["storage", ...args, folder.path])).status, 1);
  }
  assert.deepEqual([readdirSync(folder.file(SHARD)), readFileSync(folder.file(PATH))], [
    [tsmName(1)],
    damaged,
  ]);
});

Deno.test("verify-seriesfile checks a partition's index against its segments", async () => {
  using folder = scratch({ [PATH]: tsmFile(keysOf("m", 1)) });
  await lpkit(["storage", "buildtsi", folder.path]);
  const segment = filesIn(folder.path, /0000$/).find((path) => readFileSync(path)[5] === 1);
  const id = readFileSync(segment).readUInt32BE(10);
  for (const [offset, status] of [[5, 0], [6, 1]]) {
    const numbers = BigUint64Array.from([id, 5, 1, 1, 69, 16, 85, 16, offset, id, id, 5], BigInt);
    writeFileSync(
      segment.replace(/0000$/, "index"),
      Buffer.concat([Buffer.from("SIDX\x01"), Buffer.from(numbers.buffer).swap64()]),
    );
    assert.equal((await lpkit(["storage", "verify-seriesfile", folder.path])).status, status);
  }
});
