import assert from "node:assert/strict";
import { decodeRuns } from "../../../lib/formats/parquet/read/encodings.ts";

Deno.test("packed indices of each width are read to the page's last byte", () => {
  for (let width = 1; width <= 32; width++) {
    for (const count of [1, 7, 8, 9, 64, 203]) {
      const values = Array.from({ length: count }, (_, i) => Math.imul(i + 1, 0x9e3779b1) >>> 32 - width);
      const bits = values.reduceRight((sum, value) => sum << BigInt(width) | BigInt(value), 0n);
      const packed = Array.from(
        { length: Math.ceil(count * width / 8) },
        (_, i) => Number(bits >> BigInt(i * 8) & 255n),
      );
      const output = new Int32Array(count);
      decodeRuns(Uint8Array.of(Math.ceil(count / 8) << 1 | 1, ...packed), width, output);
      assert.deepEqual(output, Int32Array.from(values), `${count} values of ${width} bits`);
    }
  }
});
