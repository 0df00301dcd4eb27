import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import process from "node:process";
import { ROOT } from "../support/run.ts";

const { nodes } = JSON.parse(execFileSync(process.execPath, ["doc", "--json", "mod.ts"], { cwd: ROOT }));
// A plugin's types have meaning only under `lpkit transform`, so their examples are in examples/plugins.
const SYMBOLS = Object.values(nodes).flatMap(({ symbols }) => symbols)
  .filter(({ declarations }) => !declarations[0].location.filename.endsWith("/plugin/api.ts"));

Deno.test("each public symbol has an example that asserts", () => {
  const asserts = ({ kind, doc }) => kind === "example" && /assert\.\w+\(/.test(doc);
  const lacking = SYMBOLS.filter(({ declarations }) => !declarations[0].jsDoc?.tags?.some(asserts));
  assert.ok(SYMBOLS.some(({ name }) => name === "Point"));
  assert.deepEqual(lacking.map(({ name }) => name), []);
});

Deno.test("the manual names each class, function and constant", async () => {
  const manual = readFileSync(`${ROOT}docs/library.md`, "utf8");
  assert.deepEqual(
    Object.keys(await import("../../mod.ts")).filter((name) => !manual.includes(`\`${name}\``)),
    [],
  );
});
