import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { OUTPUT_FILE_FLAGS, SETTINGS_FILE_FLAGS } from "../../lib/cli/file_flags.ts";
import { COMMANDS } from "../../lib/cli/registry.ts";
import { tarFile, tsmFile, tsmName } from "../formats/tsm/files.ts";
import { scratch, shell } from "../support/run.ts";

const TSM_PATH = `data/d/r/1/${tsmName(1)}`;
const SHARD = { [TSM_PATH]: tsmFile({ "tank#!~#level": [[[1, 0.5]]] }) };

const FILES = {
  ...SHARD,
  "data.tar": tarFile(SHARD),
  "in.lp": "m f=1\n",
  "p.mjs": "export function processWrites() {}",
  "p.py": "def process_writes(api, batches, args): pass",
  "body.json": "{}",
  "columns.csv": "name,type,data_type\ntime,timestamp,\nf,field,float\n",
  "schema.json": readFileSync(new URL("../tasks/inspect/schema_v1.json", import.meta.url)),
};

const contents = (folder) =>
  readdirSync(folder.path, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => [name, readFileSync(`${parentPath}/${name}`, "latin1")]);

Deno.test("no command writes over a plugin, a file of settings or a store that it reads", async () => {
  using folder = scratch(FILES);
  const before = contents(folder);
  for (
    const words of [
      "transform in.lp --plugin p.mjs -o p.mjs",
      "convert in.lp --plugin p.mjs --errors-file ./p.mjs",
      "run p.py in.lp -o p.py",
      "run p.py --trigger request:a --body-file body.json --response body.json",
      "verify in.lp --schema m=columns.csv --fix -o columns.csv",
      "verify in.lp >> in.lp",
      "inspect < in.lp >> in.lp",
      "inspect in.lp --html in.lp",
      "diff in.lp data >> in.lp",
      "query 'SELECT 1' in.lp -o in.lp",
      "export -o data.tar < data.tar",
      `export data -o ${TSM_PATH}`,
      `export data >> ${TSM_PATH}`,
      `storage export -tsmfile ${TSM_PATH} -out ${TSM_PATH}`,
      `storage check-schema --path data --conflicts-file ${TSM_PATH}`,
      "storage merge-schema --schema-file all.json --conflicts-file schema.json schema.json",
    ]
  ) {
    const { status, stderr } = await shell(`lpkit ${words}`, folder);
    assert.match(stderr, /would (replace|be written into) the input/, words);
    assert.deepEqual([status, contents(folder)], [2, before], words);
  }
});

Deno.test("messages that are added to the input are not read in turn", async () => {
  using folder = scratch({ "in.lp": "tank state=idle\n".repeat(100) });
  assert.equal((await shell("lpkit convert in.lp --skipRowOnError 2>> in.lp", folder)).status, 2);
  assert.match(readFileSync(folder.file("in.lp"), "utf8"), /idle\nlpkit: standard error would be .*\n$/);
});

async function* commandsIn(listings) {
  for (const { load } of Object.values(listings)) {
    const { default: command } = await load();
    yield* "commands" in command ? commandsIn(command.commands) : [command];
  }
}

Deno.test("each flag that names a file, in a command that writes one, is known as read or written", async () => {
  // The first three name data, which the tasks check.
  const known = ["file", "merge", "tsmfile", ...SETTINGS_FILE_FLAGS, ...OUTPUT_FILE_FLAGS];
  const met = new Set();
  for await (const { flags } of commandsIn(COMMANDS)) {
    if (![...OUTPUT_FILE_FLAGS, "output-dir"].some((name) => name in flags)) continue;
    for (const [name, { value = "" }] of Object.entries(flags)) if (value.includes("FILE")) met.add(name);
  }
  assert.deepEqual([...met].sort(), known.sort());
});
