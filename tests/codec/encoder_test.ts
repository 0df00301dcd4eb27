// What is written and refused is pinned by corpus/encode.json. These are the ways in which a program can call.

import assert from "node:assert/strict";
import { EncodeError, Encoder, MAX_KEY_LENGTH, MAX_TIME, MIN_TIME, Point, stringify } from "../../mod.ts";

const point = (more) => ({ measurement: "m", fields: { f: 1 }, ...more });

Deno.test("Encoder shows only finished lines, and drops the whole of a refused one", () => {
  const encoder = new Encoder().addPoint(point());
  encoder.startLine("half").addTag("t", "a").addField("f", 1);
  assert.equal(encoder.text(), "m f=1\n");
  assert.throws(() => encoder.addField("g", Infinity), EncodeError);
  assert.throws(() => encoder.endLine(), /call startLine\(\) first/);
  assert.equal(encoder.addPoint(point({ time: 1n })).text(), "m f=1\nm f=1 1\n");
});

Deno.test("Encoder.bytes is a copy, and reset forgets an unfinished line too", () => {
  const encoder = new Encoder().addPoint(point());
  const bytes = encoder.bytes();
  encoder.startLine("half").reset();
  assert.equal(encoder.addPoint(point({ measurement: "n" })).text(), "n f=1\n");
  assert.equal(new TextDecoder().decode(bytes), "m f=1\n");
});

Deno.test("Encoder refuses calls out of order", () => {
  assert.throws(() => new Encoder().addTag("t", "a"), /call startLine\(\) first/);
  assert.throws(() => new Encoder().startLine("m").startLine("n"), /call endLine\(\)/);
  assert.throws(() => new Encoder().startLine("m").addField("f", 1).addTag("t", "a"), /before fields/);
});

Deno.test("Encoder refuses wrong arguments from a caller with no types", () => {
  const line = () => new Encoder().startLine("m");
  for (
    const misuse of [
      () => new Encoder({ precision: "auto" }),
      () => new Encoder().startLine(),
      () => line().addTag("t", 5),
      () => line().addField("f", null),
      () => line().addField("f", [1]),
      () => line().addField("f", { type: "long", value: 1n }),
      () => line().addField("f", 1).endLine(1709625600000),
    ]
  ) assert.throws(misuse, { name: "TypeError", message: /^Cannot / }, String(misuse));
});

Deno.test("Encoder.addPoint sorts the tags of plain data", () => {
  assert.equal(stringify([point({ tags: { b: "2", a: "1" } })]), "m,a=1,b=2 f=1\n");
});

Deno.test("times are written up to MIN_TIME and MAX_TIME, and no further", () => {
  assert.equal(
    stringify([point({ time: MIN_TIME }), point({ time: MAX_TIME })]),
    "m f=1 -9223372036854775806\nm f=1 9223372036854775806\n",
  );
  for (const time of [MIN_TIME - 1n, MAX_TIME + 1n, new Date("2263-01-01")]) {
    assert.throws(() => stringify([point({ time })]), { rule: "time-out-of-range" });
  }
  assert.throws(() => stringify([point({ time: new Date(NaN) })]), { rule: "invalid-time" });
});

Deno.test("MAX_KEY_LENGTH counts the escaped series key, 4 bytes and the field key", () => {
  const withKeyOf = (bytes) => new Point(point({ measurement: `é ${"m".repeat(bytes - 4)}` }));
  assert.equal(MAX_KEY_LENGTH, 65535);
  assert.ok(String(withKeyOf(65530)).endsWith("m f=1"));
  assert.throws(() => stringify([withKeyOf(65531)]), { rule: "key-too-long" });
  assert.ok(stringify([withKeyOf(65531)], { lax: true }).endsWith("m f=1\n"));
});
