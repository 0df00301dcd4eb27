// CSV and JSON through `write`: a refused point leads back to its row.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { scratch } from "../../support/run.ts";
import { assertEnd, serveWrites, T0, write } from "./support.ts";

const TIME = "2023-11-14T22:13:20Z";
const point = (site, flow) =>
  JSON.stringify({ measurement: "pump", tags: { site }, fields: { flow }, time: TIME });

const SAMPLES = {
  "pump.csv": {
    flags: ["--tag", "site"],
    line: 3,
    text: `time;site;flow\n${TIME};a;1,5\n${TIME};bad;2\n${TIME};c;3\n`,
  },
  "tables.csv": {
    flags: [],
    line: 8,
    text: `#datatype measurement,tag,double,dateTime\nm,site,flow,time\npump,a,1.5,${TIME}\n\n` +
      `#datatype double,tag,dateTime\n#constant measurement,pump\nflow,site,time\n2,bad,${TIME}\n3,c,${TIME}\n`,
  },
  "points.json": {
    flags: [],
    line: 3,
    text: `[\n${point("a", 1.5)},\n${point("bad", 2)},\n${point("c", 3)}\n]\n`,
  },
};

function refusingBad() {
  const stored = new Set();
  const started = serveWrites(({ body }) => {
    if (body.includes("bad")) return { status: 400 };
    for (const line of body.split("\n").slice(0, -1)) stored.add(line);
    return { status: 204 };
  });
  return started.then((server) => Object.assign(server, { stored }));
}

for (const [name, { flags, line, text }] of Object.entries(SAMPLES)) {
  Deno.test(`the errors file of ${name}, once corrected, is taken by the same command`, async () => {
    await using server = await refusingBad();
    using folder = scratch({ [name]: text });
    const run = (file) =>
      write(server, ["--db", "d", ...flags, "--skipRowOnError", "--errors-file", "errors", file], {
        cwd: folder.path,
      });
    const first = await run(name);
    assertEnd(first, 0, { written: 2, rejected: 1 });
    assert.ok(first.stderr.includes(`${name}:${line}:1: error: the server refused`), first.stderr);
    const errors = readFileSync(folder.file("errors"), "utf8");
    assert.ok(errors.includes(text.split("\n")[line - 1].replace(/,$/, "")), errors);
    writeFileSync(folder.file("errors"), errors.replace("bad", "b"));
    assertEnd(await run("errors"), 0, { written: 1 });
    const expected = [["a", 1.5], ["b", 2], ["c", 3]].map(([site, flow]) =>
      `pump,site=${site} flow=${flow} ${T0}`
    );
    assert.deepEqual([...server.stored].sort(), expected);
  });
}

Deno.test("records of a second format go to an errors file beside the first", async () => {
  await using server = await refusingBad();
  using folder = scratch({ "a.lp": "bad v=1\n", "b.json": point("bad", 1) });
  const result = await write(server, ["--db", "d", "a.lp", "b.json", "--errors-file", "errors"], {
    cwd: folder.path,
  });
  assertEnd(result, 1, { rejected: 2 });
  assert.match(readFileSync(folder.file("errors"), "utf8"), /a\.lp line 1: .*\nbad v=1\n$/);
  assert.match(readFileSync(folder.file("errors.json"), "utf8"), /b\.json line 1: .*\n\{"measurement"/);
});

Deno.test("UTF-16 line protocol is sent as UTF-8", async () => {
  await using server = await refusingBad();
  using folder = scratch({ "in.lp": globalThis.Buffer.from(`\ufeffm s="é" ${T0}\r\n`, "utf16le") });
  assertEnd(await write(server, ["--db", "d", folder.file("in.lp")]), 0, { written: 1 });
  assert.deepEqual([...server.stored], [`m s="é" ${T0}`]);
});

Deno.test("the errors file of a second format does not overwrite an input", async () => {
  await using server = await refusingBad();
  using folder = scratch({ "a.lp": "bad v=1\n", "b.json": point("bad", 1) });
  const result = await write(server, ["--db", "d", "a.lp", "b.json", "--errors-file", "b"], {
    cwd: folder.path,
  });
  assertEnd(result, 2, { rejected: 2 });
  assert.equal(readFileSync(folder.file("b.json"), "utf8"), point("bad", 1));
});
