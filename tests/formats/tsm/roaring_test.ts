import assert from "node:assert/strict";
import { ByteReader } from "../../../lib/formats/tsm/files/byte_reader.ts";
import { readRoaring } from "../../../lib/formats/tsm/index/roaring.ts";

const read = (...words) => readRoaring(new ByteReader(new Uint8Array(Uint16Array.from(words.flat()).buffer)));

Deno.test("a roaring bitmap is read with each kind of container", () => {
  const everyOther = Array.from({ length: 32768 }, (_, i) => 2 ** 17 + i * 2);
  const [headers, offsets] = [[0, 1, 2, 32767], [0, 0, 0, 0]];
  assert.deepEqual(read(12346, 0, 2, 0, headers, offsets, [3, 9], Array(4096).fill(0x5555)), [
    3,
    9,
    ...everyOther,
  ]);
  const runs = Uint8Array.of(0x3b, 0x30, 0, 0, 1, 1, 0, 3, 0, 2, 0, 5, 0, 2, 0, 20, 0, 0, 0);
  assert.deepEqual(readRoaring(new ByteReader(runs)), [5, 6, 7, 20].map((low) => 65536 + low));
  assert.throws(() => read(12346, 0, 1, 0, [0, 5], [0, 0], [3]), /cut short/);
});
