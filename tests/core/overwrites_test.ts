import assert from "node:assert/strict";
import { HashCache } from "../../lib/core/hash/hash_cache.ts";
import { HashTable, PAYLOAD } from "../../lib/core/hash/hash_table.ts";
import { Hasher } from "../../lib/core/hash/hasher.ts";
import { OverwriteDetector } from "../../lib/core/overwrites.ts";
import { Random } from "../fuzz/random.ts";
import { inProcess, jsonLines, lpkit } from "../support/run.ts";

function hashOf(number) {
  const { low, high } = new Hasher().time(number, 0);
  return [low, high];
}

Deno.test("a table keeps each payload as its pages split, and a cache keeps the latest hashes", () => {
  const [table, cache] = [new HashTable(1), new HashCache(4096, 0)];
  for (let i = 0; i < 50_000; i++) {
    const at = table.add(...hashOf(i));
    table.words[at + PAYLOAD] = i;
    cache.add(...hashOf(i));
  }
  for (let i = 0; i < 50_000; i++) {
    const at = table.find(...hashOf(i));
    assert.equal(table.words[at + PAYLOAD], i);
  }
  assert.deepEqual([table.size, table.find(...hashOf(-1)), cache.find(...hashOf(0))], [50_000, -1, -1]);
  for (let i = 49_900; i < 50_000; i++) assert.ok(cache.find(...hashOf(i)) >= 0);
});

Deno.test("the detector names the input and the line that had a value first", () => {
  const detector = new OverwriteDetector();
  detector.enter("a");
  assert.equal(detector.add(...hashOf(1), 0, 0b01, 7), 0);
  detector.enter("b");
  assert.equal(detector.add(...hashOf(1), 0, 0b10, 2), 0);
  assert.equal(detector.add(...hashOf(1), 1, 0b11, 3), 0);
  assert.equal(detector.add(...hashOf(1), 0, 0b111, 4), 0b11);
  assert.deepEqual(detector.earlier(0b01), { file: "a", line: 7, isSameInput: false });
  assert.deepEqual(detector.earlier(0b10), { file: "b", line: 2, isSameInput: true });
});

Deno.test("within limits, the detector keeps the first and the recent points, and says that it forgets", () => {
  const detector = new OverwriteDetector({ first: 1024, recent: 1024 });
  const add = (time) => detector.add(...hashOf(time), 0, 1, 1);
  for (let time = 0; time < 20_000; time++) {
    assert.equal(detector.isComplete, time <= 1024);
    assert.equal(add(time), 0);
  }
  assert.deepEqual([0, 1023, 19_990, 5000].map(add), [1, 1, 1, 0]);
});

Deno.test("transform says when an input is too large and too far out of order to tell", async () => {
  const ordered = Array.from({ length: 1_100_000 }, (_, i) => `m,t=a f=1 ${i * 2}\n`).join("");
  const input = `${ordered}m,t=b f=1 2199998\nm,t=b f=1 2199997\n`;
  const { stderr } = await lpkit(["transform", "--drop-tag", "t", "--report", "json"], { input });
  const merged = jsonLines(stderr).filter(({ rule }) => rule === "merged-points");
  assert.deepEqual(merged.map(({ line, message }) => [line, /may overwrite/.test(message)]), [
    [1_100_001, false],
    [1_100_002, true],
  ]);
});

for (const width of [3, 33, 65, 300]) {
  Deno.test(`with ${width} columns, convert, verify and transform count the rows that overwrite`, async () => {
    const random = new Random(width);
    const columns = Array.from({ length: width }, (_, i) => `c${i}`);
    const seen = new Set();
    let [csv, lp, expected] = [`time,${columns}\n`, "", 0];
    for (let row = 0; row < 900; row++) {
      const second = 1_700_000_000 + random.below(Math.ceil(3000 / width));
      const filled = [...new Set([random.below(width), random.below(width)])];
      expected += Number(filled.some((column) => seen.has(`${second} ${column}`)));
      for (const column of filled) seen.add(`${second} ${column}`);
      // The lane leaves a float of 18 digits to the row converter.
      const value = random.oneIn(5) ? "0.123456789012345678" : "1.5";
      csv += `${second},${columns.map((_, i) => filled.includes(i) ? value : "")}\n`;
      lp += `m,row=${row} ${filled.map((i) => `c${i}=1`)} ${second}000000000\n`;
    }
    const converted = await inProcess(["convert", "--measurement", "m", "--time", "time"], csv);
    assert.match(converted.stderr, new RegExp(`at least ${expected} rows overwrite`));
    const verified = await inProcess(["verify", "--duplicates", "--target", "v2"], converted.stdout);
    assert.match(verified.stdout, new RegExp(` ${expected} warning duplicate-point`));
    const transformed = await inProcess(["transform", "--drop-tag", "row"], lp);
    assert.match(transformed.stderr, new RegExp(`will overwrite \\(and ${expected - 1} more\\)`));
  });
}

Deno.test("field b of measurement a is not field a of measurement b", async () => {
  const { stdout } = await inProcess(["verify", "--duplicates"], "b a=1 5\na c=1 5\na b=1 5\n");
  assert.match(stdout, /0 warnings/);
});
