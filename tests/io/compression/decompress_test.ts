import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { concat, toBytes, toText } from "../../../lib/codec/bytes.ts";
import { decompress } from "../../../lib/io/compression/index.ts";
import { chunksOf, chunkSource } from "../../../lib/io/source.ts";
import { goodLines } from "../../support/hosts.ts";

const TEXT = goodLines(6000);
const pack = (command, input) => new Uint8Array(execFileSync("bash", ["-c", command], { input }));

async function unpack(bytes, { step = 5000, ...options } = {}) {
  const pieces = Array.from(
    { length: Math.ceil(bytes.length / step) },
    (_, i) => bytes.subarray(i * step, (i + 1) * step),
  );
  const parts = [];
  for await (const chunk of chunksOf(await decompress(chunkSource(pieces, false), options), 1 << 20)) {
    parts.push(chunk.slice());
  }
  return toText(concat(parts));
}

for (const method of ["gzip", "zstd", "xz", "bzip2"]) {
  const packed = pack(`${method} -1`, TEXT);

  Deno.test(`${method}: joined and empty members are read whole, however they arrive`, async () => {
    const joined = concat([packed, pack(method, ""), packed]);
    assert.deepEqual(await Promise.all([unpack(joined), unpack(joined)]), [TEXT + TEXT, TEXT + TEXT]);
    assert.equal(await unpack(pack(method, "m f=1\n"), { step: 1 }), "m f=1\n");
    const exact = "x".repeat(1 << 18);
    assert.equal(await unpack(pack(method, exact)), exact);
  });

  Deno.test(`${method}: a cut, a changed byte and trailing text are errors`, async () => {
    for (const length of [11, packed.length >> 1, packed.length - 1]) {
      await assert.rejects(unpack(packed.subarray(0, length)), /is cut short/);
    }
    const middle = packed.length >> 1;
    await assert.rejects(unpack(packed.with(middle, packed[middle] ^ 16)), /is (damaged|cut short)/);
    await assert.rejects(unpack(concat([packed, toBytes("m f=1 1709625600\n")])), /is damaged/);
  });
}

Deno.test("data that expands past the limit is refused, unless the limit is raised", async () => {
  const packed = pack("head -c 70000000 /dev/zero | zstd", "");
  await assert.rejects(unpack(packed), { rule: "expansion-limit" });
  assert.equal((await unpack(packed, { maxExpansion: 100_000 })).length, 70_000_000);
});

Deno.test("what the decoders lack is named, with a way round", async () => {
  await assert.rejects(unpack(pack("xz --check=sha256", TEXT)), { rule: "unsupported-feature" });
  await assert.rejects(unpack(pack("cat | zstd --long=30", TEXT)), { rule: "unsupported-feature" });
});
