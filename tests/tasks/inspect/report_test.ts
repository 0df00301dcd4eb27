import assert from "node:assert/strict";
import { lpkit } from "../../support/run.ts";
import { summaryOf } from "./support.ts";

const hourly = (from, count) =>
  Array.from(
    { length: count },
    (_, i) => `m,id=${i % 9},site=a f=1 ${1_704_067_200 + (from + i) * 3600}000000000\n`,
  )
    .join("");
const report = async (input, ...flags) => (await lpkit(["inspect", ...flags], { input })).stdout;

Deno.test("the chart shows a gap, and a stray date of 1970 apart from the rest", async () => {
  const text = await report(`${hourly(0, 240)}m f=1 5\n${hourly(480, 240)}`);
  assert.match(text, /1 point at 1970-01-01/);
  assert.match(text, /^ {2}█{15,}[ ·]{15,}█{15,}$/m);
});

Deno.test("long names and control characters keep the report in 80 printable columns", async () => {
  const long = "n".repeat(200);
  const heading = `# DML\n# CONTEXT-DATABASE:${long}\n# CONTEXT-RETENTION-POLICY:${long}\n`;
  const text = await report(
    `${heading}${long},${long}=a,t\u009b=b ${long}x=1\n${long} ${long}x=1i\n`,
    "--top=3",
  );
  assert.match(text, /TYPE CONFLICTS/);
  assert.deepEqual(text.split("\n").filter((line) => line.length > 80 || /\p{Cc}/u.test(line)), []);
});

Deno.test("--top lists the tags with the most values first", async () => {
  const { top_tags } = await summaryOf(["--top=1"], hourly(0, 20));
  assert.deepEqual(top_tags.map(({ measurement, tag, values }) => [measurement, tag, values]), [[
    "m",
    "id",
    9,
  ]]);
});

Deno.test("a conflict gives each type's count and first line, and empty input has no points", async () => {
  const { conflicts } = await summaryOf([], "m f=1\nm f=2\nother f=t\nm f=3i\n");
  assert.deepEqual(conflicts.map(({ field, types }) => [field, types]), [["f", [
    { type: "float", values: 2, file: "<stdin>", line: 1 },
    { type: "integer", values: 1, file: "<stdin>", line: 4 },
  ]]]);
  const { points, series, measurements, first_time } = await summaryOf([], "");
  assert.deepEqual([points, series, measurements, first_time], [0, 0, [], null]);
});
