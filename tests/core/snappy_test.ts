import assert from "node:assert/strict";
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
