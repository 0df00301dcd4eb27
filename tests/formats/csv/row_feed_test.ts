import assert from "node:assert/strict";
import { pathCounts } from "../../../lib/core/path_counts.ts";
import { feedRows } from "../../../lib/formats/csv/row_feed.ts";
import { TableRun } from "../../../lib/formats/table/run.ts";
import { chunksOf } from "../../../lib/io/source.ts";

async function read(source, rows, options = {}, simdFrom = 0) {
  let lines = "";
  const found = [];
  const note = (rule, { line, column, sheet, excerpt }) => found.push([rule, sheet, line, column, excerpt]);
  const findings = {
    warn: (rule, describe) => note(rule, describe()),
    reject: (rule, describe) => note(rule, describe()),
    tally(rule, _subject, _count, describe) {
      if (!found.some(([known]) => known === rule)) note(rule, describe()(1));
    },
  };
  const sink = { lines: (bytes) => lines += new TextDecoder().decode(bytes) };
  const settings = { dialect: "go", maxLineLength: 1e6, simdFrom };
  const pieces = (async function* () {
    for (const piece of [rows].flat()) yield new TextEncoder().encode(piece);
  })();
  const readText = async (text, reader) => {
    for await (const chunk of chunksOf(text, 1 << 20)) reader.read(chunk, false);
    reader.read(new Uint8Array(0), true);
  };
  await feedRows(source, pieces, {
    tables: new TableRun(options),
    context: { settings, sink, findings },
    readText,
  });
  return { lines, found };
}

Deno.test("typed rows keep their types, their empty strings and their nulls, with SIMD and without", async () => {
  const columns = [
    { name: "at", role: "time" },
    { name: "site", role: "tag" },
    { name: "n", type: "integer" },
    { name: "x", type: "float" },
    { name: "code", type: "string" },
  ];
  const rows =
    '2024-03-05T08:00:00Z,"a b",7,1e21,"12"\n2024-03-05T08:00:01Z,,8,NaN,""\n2024-03-05T08:00:02Z,"c",,0.5,\n';
  const lines = 'tank,site=a\\ b n=7i,x=1000000000000000000000,code="12" 1709625600000000000\n' +
    'tank n=8i,code="" 1709625601000000000\ntank,site=c x=0.5 1709625602000000000\n';
  for (const simdFrom of [0, Infinity]) {
    const before = pathCounts.simdRows;
    const result = await read({ fileName: "tank.parquet", columns }, [rows, rows], {}, simdFrom);
    assert.equal(result.lines, lines + lines);
    assert.deepEqual(result.found[0], ["missing-value", undefined, 2, 4, undefined]);
    assert.equal(pathCounts.simdRows > before, simdFrom === 0);
  }
});

Deno.test("a sheet's header is found, and its places are rows and cells", async () => {
  const rows =
    '"Two\nlines"\n\n,"time","v","note"\n,2024-03-05T08:00:00,1,"a\nb"\n,2024-03-05T09:00:00,2,"c\nd"\n' +
    ',"soon",3,"x"\n';
  const { lines, found } = await read({ fileName: "b.xlsx", sheet: "March" }, rows, { timezone: "+01:00" });
  assert.equal(lines, 'b v=1,note="a\nb" 1709622000000000000\nb v=2,note="c\nd" 1709625600000000000\n');
  assert.deepEqual(found, [["skipped-row", "March", 1, 1, undefined], [
    "invalid-time",
    "March",
    6,
    2,
    undefined,
  ]]);
});
