import assert from "node:assert/strict";
import { toBytes } from "../../lib/codec/bytes.ts";
import { readFloat } from "../../lib/core/float_reader.ts";
import { Random } from "../fuzz/random.ts";

Deno.test("a float is read from bytes exactly as Number reads it", () => {
  const random = new Random(7);
  const digits = (count) => Array.from({ length: count }, () => random.below(10)).join("");
  const ties = ["9007199254740993", "9007199254740995", "4503599627370497.5", "2251799813685248.25"];
  const texts = [...ties, "-0", "0.0", "1.", ".5", "1e-7", "1E+400", "9007199254740993.0000000001"];
  for (let i = 0; i < 100_000; i++) {
    texts.push(`${i % 3 ? "" : "-"}${digits(1 + random.below(i % 5 ? 3 : 22))}.${digits(random.below(25))}`);
  }
  for (const text of texts) {
    assert.equal(readFloat(toBytes(`=${text},`), 1, text.length + 1), Number(text), text);
  }
});
