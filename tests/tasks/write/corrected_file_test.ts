import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { scratch, shell } from "../../support/run.ts";
import { linesSent, numbered, recordsIn, serveWrites, text } from "./support.ts";

const LINES = numbered(3);
const CORRECTED = `# lpkit errors file: version 1 format lp\n${text(LINES)}`;

const contents = (folder) =>
  Object.fromEntries(readdirSync(folder.path).map((name) => [name, readFileSync(folder.file(name), "utf8")]));

for (const source of ["bad.lp", "< bad.lp", "/dev/stdin < bad.lp", "< <(cat bad.lp)"]) {
  Deno.test(`a corrected errors file, given as ${source}, stays until the server has it`, async () => {
    let reply = { status: 404, body: { error: 'database not found: "d"' } };
    await using server = await serveWrites(() => reply);
    using folder = scratch({ "bad.lp": CORRECTED });
    const send = () =>
      shell(`lpkit write --host ${server.url} --db d --errors-file bad.lp ${source}`, folder);
    assert.deepEqual([(await send()).status, contents(folder)], [3, { "bad.lp": CORRECTED }]);
    reply = { status: 204 };
    assert.equal((await send()).status, 0);
    assert.deepEqual([linesSent(server).slice(-3), recordsIn(contents(folder)["bad.lp"])], [LINES, []]);
  });
}
