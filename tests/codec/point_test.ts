import assert from "node:assert/strict";
import { parse, Point } from "../../mod.ts";

Deno.test("Point takes objects or Maps, and leaves out null and undefined", () => {
  const tags = { b: "2", a: "1", c: null };
  const fields = { z: 0, y: "", x: false, w: undefined };
  const fromMaps = { tags: new Map(Object.entries(tags)), fields: new Map(Object.entries(fields)) };
  for (const init of [{ tags, fields }, fromMaps]) {
    const point = new Point({ measurement: "m", ...init, time: new Date(-1) });
    assert.equal(String(point), 'm,a=1,b=2 z=0,y="",x=false -1000000');
  }
});

Deno.test("Point treats __proto__ and constructor as ordinary keys", () => {
  const line = "m,__proto__=a constructor=1,__proto__=2";
  assert.equal(String(new Point(Point.parse(line))), line);
  assert.equal(
    String(new Point({ measurement: "m", fields: { constructor: 1 }, fieldTypes: {} })),
    "m constructor=1",
  );
});

Deno.test("fieldTypes changes a number's type only if it stays exact", () => {
  const typed = (f, type) => String(new Point({ measurement: "m", fields: { f }, fieldTypes: { f: type } }));
  assert.deepEqual(
    [
      typed(-3, "integer"),
      typed(3, "unsigned"),
      typed(2n ** 64n - 1n, "unsigned"),
      typed(2n ** 53n, "float"),
    ],
    ["m f=-3i", "m f=3u", "m f=18446744073709551615u", "m f=9007199254740992"],
  );
  for (
    const [value, type] of [
      [1.5, "integer"],
      [2 ** 53, "integer"],
      [2n ** 53n + 1n, "float"],
      [10n ** 400n, "float"],
      ["1", "float"],
      [1, "string"],
      [1, "boolean"],
    ]
  ) assert.throws(() => typed(value, type), { rule: "type-mismatch" }, `${value} as ${type}`);
  assert.throws(() => typed(-1, "unsigned"), { rule: "number-out-of-range" });
});

Deno.test("Point gets, sets and deletes tags and fields", () => {
  const point = Point.parse("m,b=1,c=2 f=1,g=2").setTag("a", "x y").setTag("b", "3").setField("f", 4n);
  assert.deepEqual([point.getTag("a"), point.getTag("z")], ["x y", undefined]);
  assert.deepEqual([point.deleteTag("c"), point.deleteTag("c")], [true, false]);
  assert.deepEqual([point.deleteField("g"), point.deleteField("g")], [true, false]);
  assert.equal(String(point), "m,a=x\\ y,b=3 f=4i");
});

Deno.test("Point sorts tags by their UTF-8 bytes", () => {
  assert.deepEqual([...Point.parse("m,😀=1,ｚ=1,a=1,B=1 f=1").tags.keys()], ["B", "a", "ｚ", "😀"]);
});

Deno.test("deepEqual tells points apart by their content", () => {
  assert.deepEqual(Point.parse("m,a=1,b=2 f=1"), Point.parse("m,b=2,a=1 f=1.0"));
  assert.notDeepEqual(Point.parse("m,a=1 f=1"), Point.parse("m,a=2 f=1"));
  assert.notDeepEqual(Point.parse("m f=1"), Point.parse("m f=1i"));
});

Deno.test("Point.parse wants exactly one point", () => {
  assert.equal(String(Point.parse("# note\nm f=1\n\n")), "m f=1");
  assert.throws(() => Point.parse("# note\n"), { rule: "not-one-point" });
  assert.throws(() => Point.parse("m f=1\nm f=2"), { rule: "not-one-point", line: 2 });
});

Deno.test("Point.key is escaped and sorted, and Point.parseKey reads it", () => {
  const key = Point.parse("a\\ b,z=1,k\\==v\\, f=1 5").key();
  assert.equal(key, "a\\ b,k\\==v\\,,z=1");
  assert.deepEqual(Point.parseKey(key), { measurement: "a b", tags: new Map([["k=", "v,"], ["z", "1"]]) });
});

Deno.test("Point.parseKey refuses all that is not one key, at a place within it", () => {
  const keys = [
    "",
    " m",
    "#m",
    "m f=1",
    "m ",
    "m\n",
    "m f=1\nn",
    "m,",
    "m,t",
    "m,t=",
    "m\\",
    "m,t=a\\",
    "m,t=1,t=2",
  ];
  for (const key of keys) {
    assert.throws(() => Point.parseKey(key), (error) => {
      assert.equal(error.name, "DecodeError");
      assert.ok(error.column <= key.length + 1, `${key}: ${error.message}`);
      assert.doesNotMatch(`${error.message} ${error.help}`, /_/, key);
      return true;
    }, key);
  }
});

Deno.test("Point.hash is the 64-bit FNV-1a of the key alone", () => {
  // The first two are test vectors of the algorithm's authors.
  assert.equal(Point.parse("a f=1").hash(), 0xaf63dc4c8601ec8cn);
  assert.equal(Point.parse("foobar f=1").hash(), 0x85944171f73967e8n);
  assert.equal(Point.parse("m,b=2,a=1 f=1 1").hash(), Point.parse("m,a=1,b=2 g=2 2").hash());
  assert.notEqual(Point.parse("m,a=1 f=1").hash(), Point.parse("m,a=2 f=1").hash());
});

Deno.test("Point.toString cuts the time towards the past", () => {
  const point = Point.parse("m f=1 7384005006007");
  assert.deepEqual(
    ["ns", "us", "ms", "s", "m", "h"].map((unit) => point.toString(unit).slice("m f=1 ".length)),
    ["7384005006007", "7384005006", "7384005", "7384", "123", "2"],
  );
  assert.equal(Point.parse("m f=1 -1").toString("s"), "m f=1 -1");
  assert.equal(JSON.stringify([point]), '["m f=1 7384005006007"]');
});

Deno.test("Point.round goes to the nearest step, and halves go up", () => {
  const rounded = (time, step) => Point.parse(`m f=1 ${time}`).round(step).time;
  assert.deepEqual([1499, 1500, -1500, -1501].map((time) => rounded(time, "us")), [
    1000n,
    2000n,
    -1000n,
    -2000n,
  ]);
  assert.deepEqual([rounded(7, 5n), rounded(8, 5n), rounded("", "s")], [5n, 10n, undefined]);
  assert.throws(() => rounded(1, 0n), RangeError);
});

Deno.test("Point.split fills each line, counting bytes", () => {
  const point = Point.parse('m,t=é a=1,b=2,long="0123456789",c=3 5000');
  const lines = (...args) => point.split(...args).map((part) => part.toString(args[1]));
  assert.deepEqual(lines(19), ["m,t=é a=1,b=2 5000", 'm,t=é long="0123456789" 5000', "m,t=é c=3 5000"]);
  assert.deepEqual([lines(18).length, lines(16, "us").length, lines(41).length], [4, 3, 1]);
});

Deno.test("Point.split refuses to part a point that has no time", () => {
  const point = Point.parse("m a=1,b=2");
  assert.deepEqual(point.split(9).map(String), ["m a=1,b=2"]);
  assert.throws(() => point.split(8), { rule: "missing-time" });
});

Deno.test("Point.compare orders to the nanosecond, with no time last", () => {
  const points = parse("a f=1\nb f=1 9007199254740993\nc f=1 9007199254740992\nd f=1 -1\ne f=1");
  assert.equal(points.sort(Point.compare).map((point) => point.measurement).join(""), "dcbae");
});

Deno.test("Point.hasPrintableKeys looks at every name, and at no field's value", () => {
  assert.ok(Point.parse('größe,ort=東\\ 京 😀="\u200b"').hasPrintableKeys());
  for (const character of ["\u200b", "\u00a0", "\u0085", "\ufffd"]) {
    for (const line of ["m? f=1", "m,t?=a f=1", "m,t=a? f=1", "m f?=1"]) {
      assert.equal(Point.parse(line.replace("?", character)).hasPrintableKeys(), false, line);
    }
  }
});
