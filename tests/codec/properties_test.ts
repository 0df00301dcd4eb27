import assert from "node:assert/strict";
import fc from "fast-check";
import { EncodeError, MAX_TIME, MIN_TIME, parse, Point, stringify } from "../../mod.ts";
import { decodeChunks } from "./support.ts";

const SETTINGS = { seed: 20240305, numRuns: 400 };

const textOf = (characters, minLength) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength: 6 });
const AWKWARD = 'an,= \\"#é😀\ufeff';
const anyText = textOf(`${AWKWARD}\n\r\t\0`, 0);
const goodName = textOf(AWKWARD, 1).filter((name) => !/^[#\ufeff]|\\$/.test(name));
const anyName = fc.oneof({ arbitrary: goodName, weight: 8 }, { arbitrary: anyText, weight: 1 });

const float = fc.double({ noNaN: true, noDefaultInfinity: true });
const value = fc.oneof(
  float,
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc.bigInt(0n, 2n ** 64n - 1n).map((value) => ({ type: "unsigned", value })),
  anyText,
  fc.string({ unit: "binary" }),
  fc.boolean(),
);
const time = fc.bigInt(MIN_TIME, MAX_TIME);

const pointOf = (name) =>
  fc.record({
    measurement: name,
    tags: fc.dictionary(name, name, { maxKeys: 3 }),
    fields: fc.dictionary(name, value, { minKeys: 1, maxKeys: 4 }),
    time: fc.option(time, { nil: undefined }),
  }).map((init) => new Point(init));
const goodPoint = pointOf(goodName);

Deno.test("encoding and then decoding returns the points", () => {
  const property = (points) => assert.deepEqual(parse(stringify(points)), points);
  fc.assert(fc.property(fc.array(goodPoint, { maxLength: 3 }), property), SETTINGS);
});

Deno.test("a point with any names is either refused or read back as it was", () => {
  const outcomes = new Set();
  const property = (point) => {
    try {
      assert.deepEqual(parse(stringify([point])), [point]);
      outcomes.add("read back");
    } catch (error) {
      if (!(error instanceof EncodeError)) throw error;
      outcomes.add("refused");
    }
  };
  fc.assert(fc.property(pointOf(anyName), property), SETTINGS);
  assert.equal(outcomes.size, 2);
});

Deno.test("a float is written with no digit to spare", () => {
  const property = (f) => {
    const text = String(new Point({ measurement: "m", fields: { f } })).slice("m f=".length);
    const digits = text.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "").length;
    assert.equal(Number(text), f);
    if (digits > 1) assert.notEqual(Number(f.toPrecision(digits - 1)), f);
  };
  fc.assert(fc.property(float, property), SETTINGS);
});

Deno.test("a series key reads back as its measurement and tags", () => {
  const property = (point) =>
    assert.deepEqual(Point.parseKey(point.key()), { measurement: point.measurement, tags: point.tags });
  fc.assert(fc.property(goodPoint, property), SETTINGS);
});

Deno.test("splitting keeps every field, and only a lone field can pass the size", () => {
  const property = (point, at, size) => {
    point.time = at;
    const parts = point.split(size);
    assert.deepEqual(parts.flatMap((part) => [...part.fields]), [...point.fields]);
    for (const part of parts) {
      assert.deepEqual([part.key(), part.time], [point.key(), at]);
      assert.ok(part.fields.size === 1 || new TextEncoder().encode(String(part)).length <= size);
    }
  };
  fc.assert(fc.property(goodPoint, time, fc.integer({ min: 1, max: 150 }), property), SETTINGS);
});

Deno.test("no cut of the input into chunks changes the points or the errors", async () => {
  const debris = fc.constantFrom("\n", "\r\n", "\r", '"', "\\", " ", "#", ",", "=", "m f=1", 'm s="', "é");
  const text = fc.array(fc.oneof(goodPoint.map((point) => `${point}\n`), debris, debris), { maxLength: 12 });
  const limit = fc.option(fc.integer({ min: 1, max: 80 }), { nil: undefined });
  const property = async (parts, sizes, asText, maxLineLength) => {
    const whole = asText ? parts.join("") : new TextEncoder().encode(parts.join(""));
    const chunks = [];
    for (let at = 0; at < whole.length;) {
      chunks.push(whole.slice(at, at += sizes[chunks.length % sizes.length]));
    }
    assert.deepEqual(
      await decodeChunks(chunks, { maxLineLength }),
      await decodeChunks([whole], { maxLineLength }),
    );
  };
  const sizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });
  await fc.assert(fc.asyncProperty(text, sizes, fc.boolean(), limit, property), SETTINGS);
});
