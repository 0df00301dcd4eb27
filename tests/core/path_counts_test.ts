// A fast path that is off changes no result, so these tests look at the counts of the path taken.

import assert from "node:assert/strict";
import { lpkit, scratch } from "../support/run.ts";

const POINTS = 20_000;

const lines = (line) => Array.from({ length: POINTS }, (_, i) => `${line(i)}\n`).join("");

async function countsOf(args, text, threads = 1) {
  using folder = scratch({ input: text });
  const { status, stderr } = await lpkit([...args, `--threads=${threads}`, "input"], {
    cwd: folder.path,
    env: { LPKIT_PATH_COUNTS: "1" },
  });
  assert.equal(status, 0, stderr);
  return JSON.parse(stderr.trimEnd().split("\n").at(-1));
}

function assertNearlyAll(fast, exact = 0) {
  assert.ok(
    fast > POINTS * 0.99 && exact < POINTS * 0.01,
    `${fast} by the fast path, and ${exact} by the other`,
  );
}

const USUAL = lines((i) =>
  `cpu,host=h\\ ${i % 9} idle=${i}.5,n=${i}i,s="é",up=t ${1_700_000_000 + i}000000000`
);

Deno.test("the SIMD code reads ordinary line protocol", async () => {
  const { simdRecords, scannerRecords } = await countsOf(["verify"], USUAL);
  assertNearlyAll(simdRecords, scannerRecords);
});

Deno.test("the scanner reads what the SIMD code declines", async () => {
  const { simdRecords, scannerRecords } = await countsOf(["verify"], lines((i) => ` m f=${i}`));
  assert.deepEqual([simdRecords, scannerRecords], [0, POINTS]);
});

Deno.test("the SIMD lane converts ordinary CSV", async () => {
  const csv = `time,site,v\n${lines((i) => `${new Date(1.7e12 + i * 1000).toISOString()},s${i % 9},${i}.5`)}`;
  const { simdRows, converterRows } = await countsOf(["convert", "--measurement=m"], csv);
  assertNearlyAll(simdRows, converterRows);
});

Deno.test("inspect adds up ordinary records in WebAssembly", async () => {
  assertNearlyAll((await countsOf(["inspect"], USUAL)).talliedRecords);
});

const TABLE = `time,n\n${lines((i) => `${1_700_000_000 + i},${i}`)}`;

for (const [name, text] of [["line protocol", USUAL], ["CSV", TABLE]]) {
  for (const command of ["verify", "convert", "inspect"]) {
    Deno.test(`workers take blocks of ${name} in ${command}, and fail on none`, async () => {
      const { workerBlocks, mainBlocks, workerFailures } = await countsOf(
        [command, "--block-size=4096"],
        text,
        2,
      );
      assert.equal(workerFailures, 0);
      assert.ok(
        workerBlocks > mainBlocks / 10,
        `${workerBlocks} in a worker, ${mainBlocks} in the main thread`,
      );
    });
  }
}

Deno.test("the SIMD code also reads lines that each have a new shape", async () => {
  const text = lines((i) =>
    `m${i},t${i % 97}=a f${i % 89}=1.5,g\\ ${i % 83}=2i ${1_700_000_000 + i}000000000`
  );
  const { simdRecords, scannerRecords, talliedRecords } = await countsOf(["inspect"], text);
  assertNearlyAll(simdRecords, scannerRecords);
  assertNearlyAll(talliedRecords);
});
