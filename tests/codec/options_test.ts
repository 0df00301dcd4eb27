import assert from "node:assert/strict";
import { CsvStream, DecodeStream, parse, Point, stringify } from "../../mod.ts";

function printedBy(work) {
  const [warn, lines] = [console.warn, []];
  console.warn = (line) => lines.push(line);
  try {
    work();
  } finally {
    console.warn = warn;
  }
  return lines.join("\n");
}

const convert = (csv, options) =>
  new Response(new Blob([csv]).stream().pipeThrough(new CsvStream({ measurement: "m", ...options }))).text();
const POINT = { measurement: "m", fields: { v: 1 }, time: 7_000_000_000n };

Deno.test("a key that is not read draws one warning, and changes nothing", () => {
  const twice = () =>
    [1, 2].map(() => assert.equal(String(new Point({ ...POINT, stamp: 1n })), "m v=1 7000000000"));
  assert.match(printedBy(twice), /^lpkit: a point does not read the key "stamp"; its keys are [^\n]*time$/);
  assert.match(printedBy(() => parse("m v=1", { unit: "s" })), /decoder does not read the key "unit"/);
  assert.match(printedBy(() => stringify([], { unit: "s" })), /encoder does not read the key "unit"/);
  assert.match(printedBy(() => new CsvStream({ tag: "a" })), /CsvStream does not read the key "tag"/);
  assert.equal(printedBy(() => new DecodeStream({ onError() {}, precision: "s" })), "");
  assert.equal(printedBy(() => ["m v=1", "m v=2"].map(Point.parse)), "");
});

Deno.test("a precision in the wrong place is read as meant, or else named", () => {
  assert.equal(parse("m v=1 7", "s")[0].time, POINT.time);
  assert.equal(stringify([POINT], "s"), "m v=1 7\n");
  assert.match(printedBy(() => stringify([{ ...POINT, precision: "s" }])), /always in nanoseconds/);
  assert.match(printedBy(() => new Point(POINT, { precision: "s" })), /no second argument/);
});

Deno.test("CsvStream takes timeZone for timezone, and one string for a list", async () => {
  const lines = await convert("time,site,v\n2024-03-05 09:00,a,1\n", {
    timeZone: "Europe/Vienna",
    tags: "site",
  });
  assert.equal(lines, "m,site=a v=1 1709625600000000000\n");
  assert.throws(() => new Point({ ...POINT, tags: "site" }), /tags: they must be an object or a Map/);
});

Deno.test("an error has the text of its row or record", async () => {
  const texts = [];
  await convert('time,v\n2024-03-05,1\n2024-03-32,"2"\n', { onError: (error) => texts.push(error.text) });
  assert.deepEqual(texts, ['2024-03-32,"2"']);
  assert.throws(() => parse("m v=1\nm v=x 5\r\n"), { text: "m v=x 5" });
});

Deno.test("a decoder warns of what it may have changed, and with a target reads as that server", () => {
  const rulesOf = (line, target) => {
    const rules = [];
    parse(line, { target, onWarning: ({ rule, column }) => rules.push(`${column} ${rule}`) });
    return rules;
  };
  const line = String.raw`m a="\\n",dir="C:\new"`;
  assert.deepEqual([rulesOf(line), rulesOf(line, "v2")], [["15 ambiguous-escape"], []]);
  assert.equal(parse(line, { target: "v3" })[0].fields.get("dir").value, String.raw`C:\new`);
  assert.deepEqual(rulesOf("m a=9007199254740992,b=9007199254740993"), ["24 rounded-number"]);
  assert.throws(() => parse(line, { target: "v4" }), TypeError);
  assert.throws(() => parse('m s="\udfff"', { target: "v1" }), { rule: "invalid-utf8" });
});

Deno.test("names with backslashes read back on the target that they were written for", () => {
  const point = new Point({ measurement: 'a\\=b\\"c', tags: { "k\\\\k": "v\\\\v" }, fields: { 'f\\"g': 1 } });
  for (const target of ["v1", "v3"]) {
    assert.deepEqual(parse(stringify([point], { target }), { target }), [point]);
  }
});

Deno.test("a byte-order mark is no part of the measurement", () => {
  assert.equal(stringify(parse("\ufeffm v=1\n\ufeffm v=2\n")), "m v=1\nm v=2\n");
});

Deno.test("a point survives a spread, a structured clone and its own clone", () => {
  const line = "m,a=2,z=1 n=3u,v=1 7";
  const point = Point.parse("m,z=1 n=3u,v=1 7").setTag("a", "2");
  for (const copy of [{ ...point }, structuredClone(point), point.clone()]) {
    assert.equal(stringify([copy]), `${line}\n`);
  }
  assert.equal(
    String(point.clone({ time: 8n }).setTag("b", "x").setField("v", 2)),
    "m,a=2,b=x,z=1 n=3u,v=2 8",
  );
  assert.equal(String(point), line);
});
