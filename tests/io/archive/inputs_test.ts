import assert from "node:assert/strict";
import { testOnEachHost } from "../../support/hosts.ts";
import { scratch } from "../../support/run.ts";

const line = (name) => `${name} v=1 1709625600000000000\n`;

const FILES = {
  "in/a/1.lp": line("one"),
  "in/a.b.csv": "time,v\n2024-03-05T08:00:00Z,1\n",
  "in/.DS_Store": "\0\0\0\0",
  "three.lp": line("three"),
};

testOnEachHost(
  "archives are read in name order, from a file or a pipe, with any format inside",
  async ({ shell }) => {
    using folder = scratch(FILES);
    const script = `lpkit convert three.lp -o in/c.parquet; xz in/a/1.lp; cd in
    tar c c.parquet .DS_Store a.b.csv a | zstd > ../all.tar.zst; cd ..; zip -q all.zip all.tar.zst
    lpkit convert all.tar.zst; cat all.zip | lpkit convert`;
    const { stdout, stderr } = await shell(script, { cwd: folder.path });
    assert.deepEqual([stdout, stderr], [["one", "a.b", "three"].map(line).join("").repeat(2), ""]);
  },
);

testOnEachHost("a finding names the member, and a cut or deep archive is an error", async ({ shell }) => {
  using folder = scratch({ "bad.lp": "m v=\n" });
  const script = `zip -q 1.zip bad.lp; for i in 1 2 3; do zip -q $((i + 1)).zip $i.zip; done
    tar cz bad.lp | head -c -5 > cut.tgz; lpkit verify 2.zip 4.zip cut.tgz`;
  const { status, stdout } = await shell(script, { cwd: folder.path });
  assert.equal(status, 1);
  assert.deepEqual(Array.from(stdout.matchAll(/^(\S+?):.*\[(.*)\]$/gm), ([, file, rule]) => [file, rule]), [
    ["2.zip/1.zip/bad.lp", "missing-field-value"],
    ["4.zip/3.zip/2.zip/1.zip", "expansion-limit"],
    ["cut.tgz", "damaged-gzip"],
  ]);
});
