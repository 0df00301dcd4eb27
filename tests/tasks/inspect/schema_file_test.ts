import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { lpkit, scratch } from "../../support/run.ts";

const VERSION_1 = readFileSync(new URL("schema_v1.json", import.meta.url), "utf8");
const HEADING = "# DML\n# CONTEXT-DATABASE:plant\n# CONTEXT-RETENTION-POLICY:autogen\n";
const FLOW = '"plant"."autogen"."pump"."flow"';

const inspect = (folder, ...args) => lpkit(["inspect", ...args], { cwd: folder.path });
const read = (folder, name) => JSON.parse(readFileSync(folder.file(name), "utf8"));

Deno.test("the schema and conflicts files have the shape of check-schema, which is version 1", async () => {
  using folder = scratch({ "a.lp": `${HEADING}pump flow=1i\npump flow=1,say\\ "hi"="x"\n` });
  const { status } = await inspect(folder, "a.lp", "--schema-file=s.json", "--conflicts-file=c.json");
  assert.equal(status, 0);
  assert.equal(readFileSync(folder.file("s.json"), "utf8"), VERSION_1);
  assert.deepEqual(read(folder, "c.json"), { [FLOW]: "float,integer" });
});

Deno.test("with no conflict there is no conflicts file, and --db names the place of plain lines", async () => {
  using folder = scratch({ "a.lp": "pump flow=1\n" });
  const flags = ["--db=plant", "--rp=autogen", "--schema-file=s.json", "--conflicts-file=c.json"];
  const { stderr } = await inspect(folder, "a.lp", ...flags);
  assert.deepEqual([read(folder, "s.json"), existsSync(folder.file("c.json"))], [{ [FLOW]: "float" }, false]);
  assert.match(stderr, /c.json is not written/);
});

Deno.test("--merge unites files of version 1, those of influx_inspect, and points", async () => {
  const theirs = { [FLOW]: "unsigned,integer", ["__proto__"]: "boolean" };
  using folder = scratch({ "v1.json": VERSION_1, "theirs.json": JSON.stringify(theirs), "a.lp": "m f=t\n" });
  const united = { ...JSON.parse(VERSION_1), ...theirs, [FLOW]: "float,integer,unsigned" };
  assert.equal((await inspect(folder, "--merge", "v1.json")).stdout, VERSION_1);
  assert.deepEqual(JSON.parse((await inspect(folder, "--merge", "v1.json", "theirs.json")).stdout), united);
  await inspect(folder, "a.lp", "--merge", "v1.json", "theirs.json", "--schema-file", "v1.json");
  assert.deepEqual(read(folder, "v1.json"), { ...united, '"".""."m"."f"': "boolean" });
});

Deno.test("--merge refuses a later version and other JSON, and no output replaces an input", async () => {
  using folder = scratch({
    "later.json": '{"lpkit_schema_version":2}',
    "list.json": "[]",
    "type.json": '{"a":"double"}',
    "a.lp": "m f=1\n",
  });
  for (
    const [args, message] of [
      [["--merge", "later.json"], /format version "2".*newer lpkit/],
      [["--merge", "list.json"], /not a JSON object/],
      [["--merge", "type.json"], /"a" is not a list of field types/],
      [["a.lp", "--schema-file", "a.lp"], /would replace the input/],
    ]
  ) {
    const { status, stderr } = await inspect(folder, ...args);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});

Deno.test("a bad record fails the run and leaves no schema file, unless it is skipped", async () => {
  using folder = scratch({ "a.lp": "m f=1\nm g=\n" });
  assert.equal((await inspect(folder, "a.lp", "--schema-file=s.json")).status, 1);
  assert.ok(!existsSync(folder.file("s.json")));
  assert.equal((await inspect(folder, "a.lp", "--schema-file=s.json", "--skipRowOnError")).status, 0);
  assert.deepEqual(Object.values(read(folder, "s.json")), ["float"]);
});
