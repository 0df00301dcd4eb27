// The expected bytes and orders were printed by the `models` package of InfluxDB 1.6.7, as Debian ships it.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Point, Row, Statistic } from "../../mod.ts";

const GO = {
  "types":
    "0000001274616e6b2c68616c6c3d322c736974653d6100000036623d747275652c693d2d33692c733d22c3a95c225c5c0a222c753d3138343436373434303733373039353531363135752c7a3d312e35010000000edd78c800075bcd15ffff",
  "escapes":
    "0000001a615c20625c2c633d642c6b5c205c3d5c2c3d765c205c3d5c2c220000000b665c205c225c3d5c2c3d31010000000e7791f6ff3b9ac9ffffff",
  "floats":
    "000000016d0000002a613d313030303030303030303030303030303030303030302c623d302e30303030303031352c633d2d3001000000000000000000000000ffff",
  "epoch": "000000016d00000003763d31010000000e7791f70000000000ffff",
  "zone": "000000016d00000003763d31010000000e7791f70700000005003c",
  "zone2": "000000016d00000003763d31020000000e7791f70700000005003c01",
  "parsed":
    "000000096d2c613d322c7a3d3100000017793d312e35302c623d542c6469723d22433a5c6e657722010000000e7791f70000000007ffff",
};

const hex = (point) => Buffer.from(point.toBinary()).toString("hex");
const read = (text) => Point.fromBinary(Buffer.from(text, "hex"));

const BUILT = {
  types: {
    measurement: "tank",
    tags: { site: "a", hall: "2" },
    fields: { z: 1.5, i: -3n, u: { type: "unsigned", value: 2n ** 64n - 1n }, s: 'é"\\\n', b: true },
    time: 1709625600123456789n,
  },
  escapes: { measurement: "a b,c=d", tags: { "k =,": 'v =,"' }, fields: { 'f "=,': 1 }, time: -1n },
  floats: { measurement: "m", fields: { a: 1e21, b: 1.5e-7, c: -0 } },
  epoch: { measurement: "m", fields: { v: 1 }, time: 0n },
};

for (const [name, init] of Object.entries(BUILT)) {
  Deno.test(`the binary form is that of NewPoint: ${name}`, () => {
    assert.equal(hex(new Point(init)), GO[name]);
    assert.deepEqual(read(GO[name]), new Point(init));
  });
}

Deno.test("a parsed point keeps the spelling of its fields in the binary form, until one changes", () => {
  const point = Point.parse(String.raw`m,z=1,a=2 y=1.50,b=T,dir="C:\new" 7`, { target: "v1" });
  assert.equal(hex(point), GO.parsed);
  assert.equal(hex(read(GO.parsed)), GO.parsed);
  assert.equal(String(read(hex(point.setField("y", 2)))), String.raw`m,a=2,z=1 b=true,dir="C:\\new",y=2 7`);
});

Deno.test("a binary time in any zone is the same instant", () => {
  assert.deepEqual([read(GO.zone).time, read(GO.zone2).time], [7_000_000_005n, 7_000_000_005n]);
});

Deno.test("a binary point that is cut, too long or two lines is refused", () => {
  const cuts = Array.from({ length: GO.epoch.length / 2 }, (_, length) => GO.epoch.slice(0, length * 2));
  const withFields = (text) =>
    `000000016d${text.length.toString(16).padStart(8, "0")}${Buffer.from(text).toString("hex")}${
      GO.epoch.slice(-30)
    }`;
  assert.equal(withFields("v=1"), GO.epoch);
  for (const text of [...cuts, `${GO.epoch}00`, withFields("v=1\nm v=2"), withFields("v=1 5")]) {
    assert.throws(() => read(text), { rule: "invalid-binary" }, text);
  }
  assert.throws(() => read(withFields("")), { rule: "missing-fields" });
});

Deno.test("rows have the order and the JSON of Go's", () => {
  const sorted =
    '[{"name":"M","columns":["v"],"values":[[1]],"partial":true},{"name":"m","tags":{"hall":"2","site":"c"}},{"name":"m","tags":{"hall":"2","site":"b"}},{"name":"m","tags":{"hall":"2","site":"a"}},{"name":"m","tags":{"hall":"2","site":"d"}},{"name":"m","tags":{"hall":"2","site":"é"}},{"name":"m"},{"name":"～"},{"name":"😀"}]';
  const rows = JSON.parse(sorted).map((init) => new Row(init)).reverse();
  assert.equal(JSON.stringify(rows.sort(Row.compare)), sorted);
});

Deno.test("sameSeries answers as Go's does", () => {
  const same = (a, b) => new Row(a).sameSeries(new Row(b));
  assert.equal(same({ tags: { a: "1", b: "2" }, values: [[1]] }, { tags: { b: "2", a: "1" } }), true);
  assert.equal(same({ tags: { a: "1" } }, { tags: { a: "2" } }), false);
  assert.equal(same({ name: "a" }, { name: "b" }), false);
  assert.equal(same({ tags: { a: "bc" } }, { tags: { ab: "c" } }), true);
});

Deno.test("a statistic starts empty, and merged tags are a new object", () => {
  assert.equal(JSON.stringify(new Statistic("x")), '{"name":"x","tags":{},"values":{}}');
  const defaults = Object.freeze({ a: "1", b: "2" });
  assert.deepEqual(Statistic.mergeTags(defaults, { b: "", c: "3" }), { a: "1", b: "", c: "3" });
  assert.deepEqual(Statistic.mergeTags(undefined), {});
});
