import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import process from "node:process";
import { ROOT, start } from "../support/run.ts";

const SCRIPT = "tests/codec/api.js";
const EXPECTED = readFileSync(`${ROOT}tests/codec/api.txt`, "utf8");

async function output(program, args, input = "") {
  const { child, done } = start(program, args, { env: { HOME: process.env.HOME } });
  child.stdin.end(input);
  const { status, stdout, stderr } = await done;
  assert.equal(status, 0, stderr);
  return stdout;
}

// Deno takes "lpkit" from the source, with no permission at all. The others take the built package.
for (const [program, ...args] of [["deno", "run"], ["bun", "run"], ["node"]]) {
  Deno.test(`the API gives the same results under ${program}`, async () => {
    assert.equal(await output(program, [...args, SCRIPT]), EXPECTED);
  });
}

Deno.test("the API bundles for a browser, and needs only the web's globals", async () => {
  const bundle = await output("bun", ["build", "--target=browser", "--format=iife", "--minify", SCRIPT]);
  const web = "{ atob, console, TextEncoder, TextDecoder, ReadableStream, TransformStream, URLSearchParams }";
  const host = `vm.runInNewContext(fs.readFileSync(0, "utf8"), ${web})`;
  assert.equal(await output("node", ["--eval", host], bundle), EXPECTED);
});
