import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { Random } from "../../fuzz/random.ts";
import { lpkit, scratch } from "../../support/run.ts";

const START = 1709596800;

async function plot(input, ...flags) {
  const { stdout } = await lpkit(["inspect", "--precision", "s", "--plot", ...flags], { input });
  return stdout.slice(stdout.search(/^(?!points).* over time \(UTC\)$/m));
}

/** Three days of a point each 10 s, with no points in the 11th hour and a spike in the 31st. */
const LINES = Array.from({ length: 3 * 8640 }, (_, i) => i * 10)
  .filter((second) => Math.floor(second / 3600) !== 10)
  .map((second) => `m v=${second === 30 * 3600 + 70 ? 90 : 2}i,note="x" ${START + second}\n`);

Deno.test("a gap and a single spike show in their columns, in whatever order the points come", async () => {
  const expected = `m over time (UTC)
  25,560 points, 1 hour to a column, █ is 360 points
  ${"█".repeat(10)}·${"█".repeat(61)}
  2024-03-05 00:00${" ".repeat(40)}2024-03-08 00:00
  v: 2 to 90, 25,560 values
  ${" ".repeat(30)}⣿
  ${"⣀".repeat(10)}·${"⣀".repeat(19)}⣿${"⣀".repeat(41)}
`;
  assert.equal(await plot(LINES.join("")), expected);
  assert.equal(await plot(new Random(1).shuffled(LINES).join("")), expected);
});

Deno.test("stray times, points with no time, databases and huge values are kept apart", async () => {
  const input = `# DML\n# CONTEXT-DATABASE:a\nm v=5 1\nm v=-1e308 ${START}\nm v=1e308 ${START + 1}\nm v=7\n` +
    `# CONTEXT-DATABASE:b\nm v=9 ${START}\n`;
  const text = await plot(input);
  assert.match(text, /at 1970-01-01 00:00:01\n {2}v: 5, 1 value\n/);
  assert.match(text, /v: about -1e\+308 to about 1e\+308, 2 values\n {3}⠉\n {2}⣀\n/);
  assert.match(
    text,
    /1 point with no time\n {2}v: 7, 1 value\n\nb\.\.m over time.*\n.*\n {2}v: 9, 1 value\n$/,
  );
});

Deno.test("past the limit, a note says that charts are left out", async () => {
  const text = await plot(Array.from({ length: 201 }, (_, i) => `m${i} v=1 ${START}\n`).join(""));
  assert.equal(text.match(/over time/g).length, 200);
  assert.match(text, /only the first 200 measurements/);
});

Deno.test("the page has the schema and the charts, fetches nothing, and keeps names as text", async () => {
  const name = "</title><script>\"&'";
  const odd = `${name},${name}=a ${name}=1 ${START}\n${name} ${name}=2i ${START + 1}\n`;
  using folder = scratch({ "<i>.lp": LINES.join("") + odd });
  const { status } = await lpkit(["inspect", "<i>.lp", "--precision", "s", "--html", "p.html"], {
    cwd: folder.path,
  });
  const page = readFileSync(folder.file("p.html"), "utf8");
  assert.equal(status, 0);
  assert.doesNotMatch(page, /<script|<i>\.lp|https?:|url\(|src=/);
  assert.equal(page.match(/<\/title><style>/g).length, 1);
  assert.match(page, /<td>&#60;\/title&#62;&#60;script&#62;&#34;&#38;&#39;<\/td>/);
  assert.match(page, /<td>note<\/td><td>string<\/td>/);
  assert.match(page, /aria-label="2 to 90"/);
  assert.deepEqual(page.match(/[\d:]+(?=: 0 points)/g), ["10:00", "10:15", "10:30", "10:45"]);
});

Deno.test("the page never replaces the input, and a failed run leaves none", async () => {
  using folder = scratch({ "in.lp": "m v=1\nm v=x\n" });
  const inspect = async (path) =>
    (await lpkit(["inspect", "in.lp", "--html", path], { cwd: folder.path })).status;
  assert.deepEqual([await inspect("./in.lp"), await inspect("p.html")], [2, 1]);
  assert.equal(existsSync(folder.file("p.html")), false);
});
