import assert from "node:assert/strict";
import fc from "fast-check";
import { snappyUncompress } from "hyparquet/src/snappy.js";
import { concat } from "../../lib/codec/bytes.ts";
import { snappy } from "../../lib/core/simd/snappy_compressor.ts";
import { SnappyError, snappyLength, unsnappy } from "../../lib/core/snappy.ts";

const bytes = (...parts) =>
  Uint8Array.from(
    parts.flatMap((part) => typeof part === "string" ? [...new TextEncoder().encode(part)] : part),
  );
const text = (block) => new TextDecoder().decode(unsnappy(block));

Deno.test("snappy: each kind of element expands, also where a copy overlaps itself", () => {
  assert.equal(text(bytes(0)), "");
  assert.equal(text(bytes(11, 1 << 2, "ab", 1 | 5 << 2, 2)), "abababababa");
  assert.equal(text(bytes(69, 4 << 2, "abcde", 2 | 63 << 2, 5, 0)), "abcde".repeat(14).slice(0, 69));
  assert.equal(text(bytes(5, 2 << 2, "abc", 3 | 1 << 2, 3, 0, 0, 0)), "abcab");
  assert.equal(text(bytes(0xac, 2, 61 << 2, 0x2b, 1, "x".repeat(300))), "x".repeat(300));
});

Deno.test("snappy: a part of a buffer expands into a target, whose rest is left alone", () => {
  const target = new Uint8Array(40).fill(7);
  const block = bytes("junk", 2, 1 << 2, "hi", "junk".repeat(10));
  assert.equal(snappyLength(block, 4, 8), 2);
  assert.equal(unsnappy(block, 4, 8, target).buffer, target.buffer);
  assert.deepEqual([...target.subarray(0, 3)], [104, 105, 7]);
});

Deno.test("snappy: damage is an error", () => {
  const blocks = [
    bytes(),
    bytes(0xff, 0xff, 0xff, 0xff, 7, 0, "a"),
    bytes(3, 1 << 2, "ab"),
    bytes(1, 1 << 2, "ab"),
    bytes(3, 2 << 2, "ab"),
    bytes(6, 1 << 2, "ab", 1, 3),
    bytes(6, 1 << 2, "ab", 1, 0),
    bytes(6, 1 << 2, "ab", 2 | 3 << 2, 1),
    bytes(6, 63 << 2, 255, 255, 255, 255, "ab"),
  ];
  for (const block of blocks) assert.throws(() => unsnappy(block), SnappyError, String(block));
});

Deno.test("snappy: what is compressed expands to the same, here and in another decoder", () => {
  const piece = fc.tuple(fc.uint8Array({ maxLength: 400, size: "max" }), fc.nat(300)).map(([bytes, times]) =>
    concat(Array(times).fill(bytes))
  );
  const noise = Uint8Array.from(fc.sample(fc.nat(255), { seed: 1, numRuns: 70_000 }));
  for (const parts of [[], [noise, noise], ...fc.sample(fc.array(piece), { seed: 18, numRuns: 100 })]) {
    const [whole, block] = [concat(parts), snappy(...parts)];
    const other = new Uint8Array(whole.length);
    if (whole.length > 0) snappyUncompress(block, other);
    assert.ok(
      globalThis.Buffer.compare(unsnappy(block), whole) === 0 &&
        globalThis.Buffer.compare(other, whole) === 0,
    );
  }
  assert.ok(snappy(new Uint8Array(64_000)).length < 3100);
});
