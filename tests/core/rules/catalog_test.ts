import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRule, RULES } from "../../../lib/core/rules/catalog.ts";
import { rulesPage } from "../../../scripts/rule_docs.ts";
import { inProcess, ROOT } from "../../support/run.ts";

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");

// The errors that the library throws at a program are not findings, and may have names of their own.
const USE =
  /(?:(?<!DecodeError\(\{\s+)\brule: |\b(?:warn|reject|error|tally|cause|InputError|SourceError)\(\s*)"([a-z][a-z\d-]*)"/g;

Deno.test("every rule that lib/ names is in the catalog", () => {
  const files = readdirSync(join(ROOT, "lib"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  const used = new Set(
    files.flatMap((name) => Array.from(read("lib", name).matchAll(USE), ([, rule]) => rule)),
  );
  assert.ok(used.size > 40, "the pattern no longer finds the uses");
  assert.deepEqual([...used].filter((rule) => !isRule(rule)), []);
});

Deno.test("each rule is defined once, with a kebab-case name", async () => {
  const names = [];
  for (const file of readdirSync(join(ROOT, "lib/core/rules"))) {
    const tables = Object.entries(await import(`../../../lib/core/rules/${file}`));
    names.push(...tables.flatMap(([name, table]) => name.endsWith("_RULES") ? Object.keys(table) : []));
  }
  assert.deepEqual(names.sort(), Object.keys(RULES).sort());
  assert.deepEqual(names.filter((name) => !/^[a-z\d]+(-[a-z\d]+)*$/.test(name)), []);
});

Deno.test("docs/rules.md is what `npm run docs:rules` writes", () => {
  assert.equal(read("docs/rules.md"), rulesPage());
});

Deno.test("explain lists every rule, with a space before its summary", async () => {
  const { stdout } = await inProcess(["explain"]);
  assert.deepEqual(stdout.match(/^\S+/gm), Object.keys(RULES).sort());
});

Deno.test("explain gives the reason, and both examples with their command lines", async () => {
  const { status, stdout } = await inProcess(["explain", "wrong-precision", "crlf"]);
  assert.equal(status, 0);
  assert.match(stdout, /^wrong-precision: a timestamp .*\n\nTimestamps are read/);
  assert.ok(stdout.includes("Right, for lpkit verify --precision s:\n    pump flow=1 1709625600\n"));
  assert.ok(stdout.includes("Wrong, for lpkit verify:\n    pump flow=1\\r\n"));
});

Deno.test("explain suggests a rule for a misspelt one", async () => {
  const { status, stderr } = await inProcess(["explain", "type-confict"]);
  assert.deepEqual([status, stderr], [
    2,
    'lpkit: unknown rule "type-confict"; did you mean type-conflict?\n',
  ]);
});
