import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { streamTar, tarEntries } from "../../../lib/io/archive/tar.ts";
import { zipEntries } from "../../../lib/io/archive/zip.ts";
import { bytesAccess, readRange, sourceOf } from "../../../lib/io/random_access.ts";
import { chunksOf } from "../../../lib/io/source.ts";
import { scratch } from "../../support/run.ts";

const FILES = {
  "a.lp": "m f=1 1\n".repeat(500),
  [`${"deep/".repeat(25)}größe.csv`]: "x".repeat(512),
  "empty": "",
};

function archive(script) {
  using folder = scratch(FILES);
  execFileSync("bash", ["-c", script, "bash", ...Object.keys(FILES)], { cwd: folder.path });
  return new Uint8Array(readFileSync(folder.file("out.bin")));
}

async function contents(entries) {
  const found = {};
  for await (const { name, open } of await entries) {
    found[name] = "";
    for await (const chunk of chunksOf(open(), 700)) found[name] += new TextDecoder().decode(chunk);
  }
  return found;
}

const TAR_READERS = [
  (bytes) => tarEntries(bytesAccess(bytes)),
  (bytes) => streamTar(sourceOf(bytesAccess(bytes))),
];

Deno.test("tar: long names are read in each dialect, from disk and from a stream", async () => {
  for (const dialect of ["gnu", "pax", "ustar"]) {
    const bytes = archive(`tar --format=${dialect} -cf out.bin a.lp deep ./empty`);
    for (const read of TAR_READERS) assert.deepEqual(await contents(read(bytes)), FILES);
    const [{ stored }] = await tarEntries(bytesAccess(bytes));
    assert.equal(new TextDecoder().decode(readRange(stored, 10, 3)), "f=1");
  }
});

Deno.test("tar: archives that were joined are read to the end", async () => {
  const bytes = archive('(tar c "$1"; tar c "$2" "$3") > out.bin');
  for (const read of TAR_READERS) assert.deepEqual(await contents(read(bytes)), FILES);
});

Deno.test("tar: a cut, also between entries, and a damaged header are errors", async () => {
  const bytes = archive('tar -cf out.bin "$@"');
  for (const read of TAR_READERS) {
    for (const length of [100, 512, 2000, 4608]) {
      await assert.rejects(contents(read(bytes.subarray(0, length))), /cut short/);
    }
    await assert.rejects(contents(read(bytes.with(4610, 1))), /damaged header at offset 4608/);
  }
});

Deno.test("zip: stored, deflated, zip64 and streamed archives are read", async () => {
  for (const command of ["-0 out.bin", "out.bin", "-fz out.bin", "-"]) {
    const bytes = archive(`zip -qr ${command} a.lp deep empty ${command === "-" ? "| cat > out.bin" : ""}`);
    assert.deepEqual(await contents(zipEntries(bytesAccess(bytes))), FILES);
  }
});

Deno.test("zip: a cut, a changed byte, a false size and a password are errors", async () => {
  const read = async (bytes) => await contents(zipEntries(bytesAccess(bytes)));
  const stored = archive("zip -q0 out.bin a.lp");
  await assert.rejects(read(stored.subarray(0, -30)), /cut short/);
  await assert.rejects(read(stored.with(200, 0)), /a.lp fails its checksum/);
  const deflated = archive("zip -q out.bin a.lp");
  const listing = globalThis.Buffer.from(deflated).indexOf("PK\x01\x02");
  await assert.rejects(read(deflated.with(listing + 25, 0)), /expands past its stated size/);
  await assert.rejects(read(archive("zip -qP word out.bin a.lp")), /encrypted/);
});
