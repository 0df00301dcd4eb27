import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { Random } from "../../fuzz/random.ts";
import { goodLines } from "../../support/hosts.ts";
import { jsonLines, lpkit, scratch } from "../../support/run.ts";

const SLIPS = [
  (line) => line,
  (line) => ` ${line}`,
  (line) => `${line}\r`,
  (line) => `\ufeff${line}`,
  (line) => line.replace(",", ", "),
  (line) => line.replace("v=", "v = "),
  (line) => line.replace("\\ ", " "),
  (line) => line.replace(/"(.*)"/, "“$1”"),
  (line) => line.replace(/ (?=\d+$)/, "\t"),
];

Deno.test("--fix undoes random slips in a long file, and lists each", async () => {
  const random = new Random(1);
  const good = Array.from(
    { length: 5000 },
    (_, i) => `m,a=x\\ y,b=${i} v=${i},s="p , q" ${1700000000000000000n + BigInt(i)}`,
  );
  const slipped = good.map((line) => random.pick(SLIPS)(line));
  using folder = scratch({ "in.lp": `${slipped.join("\n")}\n` });
  const { status, stdout, stderr } = await lpkit(["verify", "in.lp", "--fix", "--report", "json"], {
    cwd: folder.path,
  });
  assert.equal(status, 0);
  assert.ok(stdout === `${good.join("\n")}\n`);
  assert.deepEqual(
    jsonLines(stderr).filter(({ rule }) => rule !== "crlf").map(({ line }) => line),
    slipped.flatMap((line, i) => line === good[i] || line.endsWith("\r") ? [] : [i + 1]),
  );
});

Deno.test("--fix writes its file whole or not at all, and loses no input", async () => {
  const damaged = gzipSync(goodLines(20_000)).subarray(0, -100);
  using folder = scratch({
    "cut.lp.gz": damaged,
    "long.lp": "m v=1\nm v=123456789\n",
    "in.lp": "m v=1\r\nm v=x\r\n",
  });
  const fix = async (...args) => (await lpkit(["verify", "--fix", ...args], { cwd: folder.path })).status;
  assert.equal(await fix("cut.lp.gz", "-o", "out.lp"), 1);
  assert.equal(await fix("long.lp", "--max-line-length", "8", "-o", "out.lp"), 1);
  assert.equal(await fix("in.lp", "long.lp", "-o", "out.lp"), 2);
  assert.deepEqual(readdirSync(folder.path).sort(), ["cut.lp.gz", "in.lp", "long.lp"]);
  assert.equal(await fix("in.lp", "-o", "in.lp"), 1);
  const kept = readdirSync(folder.path).filter((name) => name.startsWith("in."));
  assert.equal(readFileSync(folder.file("in.lp"), "utf8"), "m v=1\nm v=x\n");
  assert.ok(kept.some((name) => readFileSync(folder.file(name), "utf8") === "m v=1\r\nm v=x\r\n"));
});

Deno.test("in a file, a later good line settles the reading of a space", async () => {
  using folder = scratch({ "in.lp": "m,city=New York v=1\nm,city=Oslo v=2\n" });
  const { status, stdout } = await lpkit(["verify", "in.lp", "--fix"], { cwd: folder.path });
  assert.deepEqual([status, stdout], [0, "m,city=New\\ York v=1\nm,city=Oslo v=2\n"]);
});
