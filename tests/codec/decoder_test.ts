// The grammar itself is pinned by corpus/decode_*.json. These are the ways in which a program can call.

import assert from "node:assert/strict";
import { DecodeError, Decoder, parse } from "../../mod.ts";

function atFirst(input, options) {
  const decoder = new Decoder(input, options);
  assert.ok(decoder.next());
  return decoder;
}

Deno.test("Decoder can skip any section, and the rest of any section", () => {
  const text = "m,a=1,b=2 f=1,g=2 5\nn h=3\n";
  assert.equal(atFirst(text).time(), 5n);
  assert.equal(atFirst(text).nextField().key, "f");

  const decoder = atFirst(text);
  assert.deepEqual([decoder.nextTag().key, decoder.nextField().key, decoder.nextTag()], [
    "a",
    "f",
    undefined,
  ]);
  assert.ok(decoder.next());
  assert.deepEqual([decoder.nextTag(), decoder.nextField().key, decoder.time()], [undefined, "h", undefined]);
  assert.deepEqual([decoder.next(), decoder.next()], [false, false]);
});

Deno.test("Decoder gives the parts before a fault, and throws on reaching it", () => {
  const decoder = atFirst("m,t=a f=1,g=idle 5\nn f=2\n");
  assert.deepEqual([decoder.measurement(), decoder.nextTag().value, decoder.nextField().value], [
    "m",
    "a",
    1,
  ]);
  const fault = { name: "DecodeError", rule: "unquoted-string", line: 1, column: 13 };
  assert.throws(() => decoder.nextField(), fault);
  assert.throws(() => decoder.time(), fault);
  assert.ok(decoder.next());
  assert.equal(decoder.measurement(), "n");
});

Deno.test("Decoder.line counts comments, blank lines and line breaks in strings", () => {
  const decoder = new Decoder('# note\r\n\nm s="a\nb"\nbad\nm f=1');
  const lines = [];
  while (decoder.next()) lines.push(decoder.line);
  assert.deepEqual(lines, [3, 5, 6]);
});

Deno.test("Decoder reads a view into a larger buffer, and leaves its bytes alone", () => {
  const buffer = new TextEncoder().encode("xxa\\ b f=12");
  const decoder = atFirst(buffer.subarray(2, -1));
  assert.deepEqual([decoder.measurement(), decoder.nextField().value], ["a b", 1]);
  assert.equal(new TextDecoder().decode(buffer), "xxa\\ b f=12");
});

Deno.test("Decoder refuses to be read before next() and after the end", () => {
  const decoder = new Decoder("m f=1");
  const refusesAll = () => {
    for (const method of ["measurement", "nextTag", "nextField", "time"]) {
      assert.throws(() => decoder[method](), { name: "TypeError", message: /call next\(\) first/ }, method);
    }
  };
  refusesAll();
  while (decoder.next());
  refusesAll();
});

Deno.test("Decoder refuses wrong arguments from a caller with no types", () => {
  assert.throws(() => new Decoder(5), /Uint8Array or a string/);
  assert.throws(() => new Decoder("", { precision: "u" }), /one of ns, us, ms, s, m, h/);
  assert.throws(() => new Decoder("", { defaultTime: 5 }), /bigint of nanoseconds, or a Date/);
  assert.throws(() => new Decoder("", { maxLineLength: 0 }), /whole number above 0/);
});

Deno.test("a DecodeError is a SyntaxError that gives the place, the cause and the fix", () => {
  assert.throws(() => parse("m f=1\né f=idle"), (error) => {
    assert.ok(error instanceof DecodeError && error instanceof SyntaxError);
    assert.match(error.message, /^Cannot decode line 2, column 6: /);
    assert.match(error.help, /"idle"/);
    return true;
  });
});

Deno.test("parse refuses half of a surrogate pair at its place", () => {
  assert.throws(() => parse('m s="é\ud800"'), { rule: "invalid-utf8", line: 1, column: 8 });
});

Deno.test("parse refuses a repeated key, of which a point could keep only one", () => {
  assert.throws(() => parse("m,a=1,a=2 f=1"), { rule: "duplicate-tag", line: 1, column: 7 });
  assert.throws(() => parse('m f="\n",f=2'), { rule: "duplicate-field", line: 2, column: 3 });
});
