import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { inProcess, jsonLines } from "../../support/run.ts";

export const T = 1_700_000_000_000_000_000n;

export const context = (database, policy) =>
  `# CONTEXT-DATABASE:${database}\n# CONTEXT-RETENTION-POLICY:${policy}\n`;

/** Migrates into the folder `out`, and returns the run with the means to read what it left. */
export async function migrate(folder, ...args) {
  const result = await inProcess(["migrate", "--output-dir", folder.file("out"), ...args]);
  const read = (name) => readFileSync(folder.file(`out/${name}`), "utf8");
  const files = existsSync(folder.file("out"))
    ? readdirSync(folder.file("out")).filter((name) => name !== ".origins.json").sort()
    : [];
  return { ...result, read, files };
}

/** Each value of some line protocol as a server reads it. Numbers keep their digits. */
export async function valuesIn(text, target) {
  const { status, stdout, stderr } = await inProcess([
    "convert",
    "--format",
    "lp",
    "--to",
    "json",
    "--target",
    target,
  ], text);
  assert.equal(status, 0, stderr);
  const digits = (_, value, { source }) => typeof value === "number" ? { digits: source } : value;
  return stdout.split("\n").filter(Boolean).flatMap((line) => {
    const { measurement, tags = {}, fields, field_types: types = {}, time } = JSON.parse(line, digits);
    return Object.entries(fields).map(([field, value]) => ({
      measurement,
      tags,
      field,
      type: types[field] ?? (value.digits ? "float" : typeof value),
      value: value.digits ?? value,
      time,
    }));
  });
}

export async function assertVerifies(paths, target, ...flags) {
  const { status, stdout } = await inProcess([
    "verify",
    "--target",
    target,
    "--report",
    "json",
    ...flags,
    ...paths,
  ]);
  assert.deepEqual([status, jsonLines(stdout).filter((finding) => finding.severity === "error")], [0, []]);
}
