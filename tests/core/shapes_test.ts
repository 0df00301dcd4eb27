// Inputs in which nearly every line has a new shape.

import assert from "node:assert/strict";
import { DIALECTS } from "../../lib/codec/dialect.ts";
import { Row } from "../../lib/codec/grammar.ts";
import { Batcher } from "../../lib/core/batch/batcher.ts";
import { pathCounts } from "../../lib/core/path_counts.ts";
import { Area, Capacity, Key, Names } from "../../lib/core/simd/layout.ts";
import { Machine } from "../../lib/core/simd/machine.ts";
import code from "../../lib/core/simd/records.json" with { type: "json" };
import { Part } from "../../lib/core/simd/tally_layout.ts";
import { Random } from "../fuzz/random.ts";

const NAMES = [
  "a",
  "b",
  "time",
  "_x",
  "é",
  "12345678",
  "123456789",
  "a\\ b",
  "a\\,b",
  "a\\=b",
  "a\\b",
  'a\\"',
  "a=b",
]
  .concat("a\\\\b", "#", "times", "a_name_of_more_than_sixteen_bytes");
const VALUES = ["1", "-1.5", "1e3", "2i", "-2i", "3u", "t", "False", '"x"', '"a\nb"', ".5", "1x", "-"];

function randomLines(random, count) {
  const name = () => random.oneIn(3) ? random.pick(NAMES) : `k${random.below(6)}`;
  const list = (most, item) => Array.from({ length: random.below(most) }, item).join("");
  const field = () => `${name()}=${random.oneIn(3) ? random.pick(VALUES) : "1"}`;
  return Array.from({ length: count }, () => {
    const time = random.pick(["", " 5", " -5", " 1700000000000000000"]);
    return `${name()}${list(3, () => `,${name()}=${name()}`)} ${field()}${
      list(3, () => `,${field()}`)
    }${time}\n`;
  }).join("");
}

/** Calls `each` for every record, and returns what it gives. */
function read(text, dialect, simdFrom, each) {
  const results = [];
  const batch = (batch) => {
    for (let record = 0; record < batch.count; record++) results.push(each(batch, record));
  };
  new Batcher({ dialect, skipsBom: true }, simdFrom, {}, { batch, other() {} })
    .run(new TextEncoder().encode(text), true);
  return results;
}

function describe(batch, record) {
  const [at, columns] = [batch.namesAt(record), batch.columnCount(record)];
  const row = [...batch.rows.subarray(record * Row.Width, (record + 1) * Row.Width)];
  return [
    row.filter((_, word) => word !== Row.Names && word !== Row.Values),
    batch.names.subarray(at, at + Names.Shape),
    batch.names.subarray(at + Names.Width, at + Names.Width + columns * Key.Width),
    Array.from({ length: columns }, (_, i) => [batch.valueStart(record, i), batch.valueEnd(record, i)]),
    batch.shape(record).keys,
  ].join(" | ");
}

for (const dialect of Object.values(DIALECTS)) {
  Deno.test(`the SIMD code and the scanner list the same names in the ${dialect.name} grammar`, () => {
    const text = randomLines(new Random(1), 12_000);
    const before = pathCounts.simdRecords;
    const fast = read(text, dialect, 0, describe);
    assert.ok(pathCounts.simdRecords - before > 6000);
    assert.deepEqual(fast, read(text, dialect, Infinity, describe));
  });
}

Deno.test("records keep their own shapes while templates and shapes are evicted", () => {
  const names = Array.from({ length: 200_000 }, (_, i) => `m${(i >> 1) % 90_000}`);
  const text = names.map((name) => `${name} f=1\n`).join("");
  const before = pathCounts.scannerRecords;
  const shapes = read(text, DIALECTS.go, 0, (batch, record) => batch.shape(record));
  assert.equal(pathCounts.scannerRecords, before);
  assert.ok(shapes.every((shape, i) => shape.measurement === names[i] && shape === shapes[i ^ 1]));
  assert.notEqual(shapes[180_000], shapes[0]);
});

Deno.test("lines of any width are read, side by side", () => {
  const widths = [1, 9000, 9000, 9000, 16_381, 16_382, 16_383, 1, 40_000, 1];
  const text = widths.map((width) => `m ${Array.from({ length: width }, (_, i) => `f${i}=${i}`)}\n`).join("");
  const last = (batch, record) => batch.fieldValue(record, batch.columnCount(record) - 1).value + 1;
  assert.deepEqual(read(text, DIALECTS.go, 0, last), widths);
});

Deno.test("the areas of the records' memory and of the tally's do not overlap", () => {
  assert.equal(Area.Values - Area.Rows, Capacity.Records * Row.Width * 4);
  assert.ok(Area.Unescaped + Capacity.Unescaped + 8 <= Area.Rows);
  assert.ok((Area.Templates - Area.Names) / (Key.Width * 4) * 2 <= Capacity.Marks);
  assert.equal(Part.Control, Area.Tally);
  assert.ok(Part.Doubts + (Capacity.Records * 2 + Capacity.Values / 2 + 1) * 16 <= Part.KnownRecords);
  assert.ok(Part.End + 16 <= Area.Input);
});

Deno.test("the SIMD code takes a block exactly if it is UTF-8", () => {
  const machine = new Machine(code.wasm, 1 << 16);
  const decoder = new TextDecoder("utf-8", { fatal: true });
  const edges = [
    0x41,
    0x7f,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc0,
    0xc1,
    0xc2,
    0xdf,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
  ];
  const random = new Random(8);
  let valid = 0;
  for (const [lead, second] of edges.flatMap((lead) => edges.map((second) => [lead, second]))) {
    for (const tail of [[], [0x80], [0x80, 0xbf], [0x80, 0x80, 0x80], [0xc2]]) {
      const bytes = Uint8Array.from([...Array(random.below(70)).fill(0x20), lead, second, ...tail]);
      machine.load(bytes, 64);
      let isValid = true;
      try {
        decoder.decode(bytes);
        valid++;
      } catch {
        isValid = false;
      }
      assert.equal(
        machine.exports.isUtf8(64, 64 + bytes.length) !== 0,
        isValid,
        String([lead, second, tail]),
      );
    }
  }
  assert.ok(valid > 30);
});
