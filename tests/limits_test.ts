// Inputs that make a careless reader quadratic, or make it hold everything. Each run has a deadline and a
// cap on memory, which such a fault would pass; the benchmark measures how much it really takes.

import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import { startBounded, WATCHES_MEMORY } from "./support/bounded.ts";
import { jsonLines } from "./support/run.ts";

const MILLION = 1_000_000;
const TIME = "1709625600000000000";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join("");
const placesIn = (report) => jsonLines(report).map(({ line, rule }) => `${line} ${rule}`);

function lpkit(args, { input }) {
  const { child, done } = startBounded(args);
  child.stdin.end(input);
  return done;
}

Deno.test("a run that hangs fails at its deadline", async () => {
  // Its input is never closed.
  await assert.rejects(startBounded(["verify"], { seconds: 0.3 }).done, /took more than 0.3 s/);
});

Deno.test("a run that holds on to its input fails at the cap", { ignore: !WATCHES_MEMORY }, async () => {
  const { child, done } = startBounded(["verify", "--format=lp", "--max-line-length=200000000"], {
    megabytes: 80,
  });
  child.stdin.write("m".repeat(100 * MILLION));
  await assert.rejects(done, /took more than 80 MB/);
});

async function findings(input, ...flags) {
  return placesIn((await lpkit(["verify", "--report", "json", ...flags], { input })).stdout);
}

Deno.test("200,000 tags in a line are converted, and a duplicate among them is found", async () => {
  const tags = times(200_000, (i) => `,t${String(i).padStart(6, "0")}=v`);
  const input = `m${tags} f=1 ${TIME}\n`;
  const json = await lpkit(["convert", "--format", "lp", "--to", "json"], { input });
  assert.equal(Object.keys(JSON.parse(json.stdout).tags).length, 200_000);
  assert.ok((await lpkit(["convert", "--format", "json"], { input: json.stdout })).stdout === input);
  assert.deepEqual(await findings(`m${tags},t000000=w f=1\n`, "--format", "lp", "--target", "v1"), [
    "1 duplicate-tag",
    "1 key-too-long",
  ]);
});

Deno.test("200,000 tag columns in CSV come out sorted", async () => {
  const input = `m|measurement,v|long${times(200_000, (i) => `,t${299_999 - i}|tag`)}\nm,1${
    ",a".repeat(200_000)
  }\n`;
  const { stdout } = await lpkit(["convert", "--format", "csv"], { input });
  assert.ok(stdout === `m${times(200_000, (i) => `,t${100_000 + i}=a`)} v=1i\n`);
});

for (
  const [kind, header, flags] of [
    ["annotated", "m|measurement,t|dateTime,s|string\nm,", []],
    ["plain", "time,s\n", ["--measurement", "m"]],
  ]
) {
  Deno.test(`a 10 MB cell of quotes and line breaks is converted from ${kind} CSV`, async () => {
    const input = `${header}2024-03-05T08:00:00Z,"${'abcdefg""\n'.repeat(MILLION)}x"\n`;
    const { stdout, stderr } = await lpkit(["convert", "--format", "csv", ...flags], { input });
    assert.ok(stdout.endsWith(`m s="${'abcdefg\\"\n'.repeat(MILLION)}x" ${TIME}\n`), stderr);
  });
}

for (
  const [format, head, line, rule] of [
    ["lp", "", "m state=idle\n", "unquoted-string"],
    ["lp", "", 'm s="open\n', "unclosed-string"],
    ["csv", "m|measurement,v|long\n", "m,x\n", "type-mismatch"],
    ["json", "", '{"measurement":"m"}\n', "missing-fields"],
  ]
) {
  Deno.test(`a million bad lines of ${format} give a short report: ${rule}`, async () => {
    const { status, stdout } = await lpkit(["verify", "--format", format], {
      input: head + line.repeat(MILLION),
    });
    assert.equal(status, 1);
    assert.ok(stdout.length < 8000 && stdout.endsWith(`  1,000,000 error   ${rule}\n`), stdout);
  });
}

Deno.test("one unclosed string before a million lines hides none of them", async () => {
  // The lines take more than --max-line-length, so the string is given up before the input ends.
  const input = `m s="open\n${`m f=1 ${TIME}\n`.repeat(MILLION)}m f=\n`;
  for (const target of [[], ["--target", "v1"]]) {
    assert.deepEqual(await findings(input, "--format", "lp", ...target), [
      "1 unclosed-string",
      "1000002 missing-field-value",
    ]);
  }
});

/** Feeds a command for as long as it reads. */
async function withoutEnd(args, head, piece, isGzipped) {
  const { child, done } = startBounded([...args, "--report", "json"]);
  const chunk = piece.repeat(65536 / piece.length);
  function* chunks() {
    for (yield head; child.exitCode === null && child.signalCode === null;) yield chunk;
  }
  const stages = [Readable.from(chunks()), ...isGzipped ? [createGzip({ level: 1 })] : [], child.stdin];
  const feeding = pipeline(stages).catch(() => {});
  const result = await done;
  await feeding;
  return result;
}

for (
  const [what, format, head, piece, limit] of [
    ["a line", "lp", "m f=1,", "a", /16,000,000 bytes.*--max-line-length/],
    ["a string", "lp", 'm s="', "a", /16,000,000 bytes.*--max-line-length/],
    ["a CSV header", "csv", "time,", "a,", /16,000,000 bytes.*--max-line-length/],
    ["a quoted cell", "csv", 'm|measurement,s|string\nm,"', "a\n", /--max-line-length/],
    ["a quoted cell of plain CSV", "csv", 'time,s\n2024-03-05,"', "a\n", /--max-line-length/],
    ["a JSON string", "json", '{"measurement":"', "a", /--max-line-length/],
    ["JSON of nested arrays", "json", "", "[", /nested|--max-line-length/],
    [
      "JSON of nested objects",
      "json",
      '{"measurement":"m","fields":',
      '{"a":   ',
      /nested|--max-line-length/,
    ],
  ]
) {
  Deno.test(`${what} with no end is refused, plain or gzipped, and the limit is named`, async () => {
    for (const [command, isGzipped] of [["verify", false], ["convert", true]]) {
      const args = [command, "--format", format, "--measurement", "m"];
      const { status, stdout, stderr } = await withoutEnd(args, head, piece, isGzipped);
      assert.equal(status, 1, stderr);
      assert.match(stdout + stderr, limit);
    }
  });
}

Deno.test("past the limit on names, verify says so once and still compares the earlier ones", async () => {
  const input = `${times(250_000, (i) => `m f${i}=1\n`)}m f0=1i\nm late=1\nm late=1i\n`;
  assert.deepEqual(await findings(input, "--target", "v2"), [
    "249997 too-many-names",
    "250001 type-conflict",
  ]);
});

Deno.test("measurements and long names count towards that limit", async () => {
  assert.deepEqual(await findings(times(60_000, (i) => `m${i} f=1\n`), "--target", "v2"), [
    "50001 too-many-names",
  ]);
  const longNames = times(600, (i) => `m ${String(i).padEnd(32_768, "x")}=1\n`);
  assert.deepEqual(await findings(longNames, "--target", "v2"), ["513 too-many-names"]);
});

Deno.test("a line with more names than the limit is still held to the limit on columns", async () => {
  const input = `m f=1${times(250_000, (i) => `,f${i}=1`)}\n`;
  assert.deepEqual(await findings(input, "--format", "lp", "--target", "v3"), [
    "1 too-many-columns",
    "1 too-many-names",
  ]);
});

Deno.test("--duplicates takes 200,000 lines that merge into one point", async () => {
  const input = `${times(200_000, (i) => `m f${i}=1 5\n`)}m f7=2 5\n`;
  assert.deepEqual(await findings(input, "--duplicates", "--target", "v2"), ["200001 duplicate-point"]);
});

Deno.test("200,000 fields in a line are compared, joined and written as JSON", async () => {
  const line = `m f=1${times(200_000, (i) => `,f${i}=1`)} ${TIME}\n`;
  const input = `${line}m f199999=2 ${TIME}\n`;
  assert.deepEqual(await findings(input, "--format=lp", "--duplicates", "--target", "v2"), [
    "2 duplicate-point",
  ]);
  assert.ok((await lpkit(["transform", "--format=lp", "--join"], { input })).stdout === input);
  const json = await lpkit(["convert", "--format=lp", "--to", "json"], { input: line });
  assert.equal(Object.keys(JSON.parse(json.stdout).fields).length, 200_001);
});
