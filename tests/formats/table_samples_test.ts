// Files that other programs wrote, with the lines that they should give.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { ROOT, start } from "../support/run.ts";

const FOLDER = process.env.LPKIT_DATA && join(process.env.LPKIT_DATA, "tables");
const PACKAGE = join(ROOT, "dist/npm/cli.js");

const HOSTS = {
  "the executable": [join(ROOT, "dist/lpkit")],
  "the package under Node": ["node", PACKAGE],
  "the package under Deno": [process.execPath, "run", "-qA", "--no-config", PACKAGE],
};

for (const [host, [program, ...first]] of Object.entries(HOSTS)) {
  Deno.test(`each sample of Parquet, workbooks and compression gives its lines, in ${host}`, {
    ignore: !FOLDER,
  }, async () => {
    const samples = JSON.parse(readFileSync(join(FOLDER, "index.json"), "utf8"));
    assert.ok(samples.length > 20);
    for (const { file, args, expected } of samples) {
      const env = { DENO_DIR: join(ROOT, "dist/deno-cache") };
      const { status, stdout, stderr } = await start(program, [
        ...first,
        "convert",
        ...args,
        join(FOLDER, file),
      ], { env }).done;
      assert.deepEqual(
        [status, stdout],
        [0, readFileSync(join(FOLDER, expected), "utf8")],
        `${file}: ${stderr}`,
      );
    }
  });
}
