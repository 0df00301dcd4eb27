// `npm test`: the tests and the examples in the library's comments, under one count. Arguments go to
// `deno test` in their place: `npm test -- tests/codec`.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

interface Outcome {
  readonly name: string;
  readonly result: "passed" | "failed" | "skipped";
}

function readOutcomes(junit: string): Outcome[] {
  const cases = junit.matchAll(/<testcase name="([^"]*)"[^>]*?(?:\/>|>(.*?)<\/testcase>)/gs);
  return [...cases].map(([, name = "", body = ""]) => ({
    name,
    result: /<(failure|error)/.test(body) ? "failed" : body.includes("<skipped") ? "skipped" : "passed",
  }));
}

function denoTest(args: string[]): Outcome[] {
  const folder = mkdtempSync(join(tmpdir(), "lpkit-junit-"));
  const report = join(folder, "report.xml");
  const { status } = spawnSync("deno", ["test", "-A", "--no-check", `--junit-path=${report}`, ...args], {
    stdio: "inherit",
  });
  const outcomes = existsSync(report) ? readOutcomes(readFileSync(report, "utf8")) : [];
  rmSync(folder, { recursive: true });
  // A file that fails to load has no test to be counted under.
  if (status !== 0 && !outcomes.some(({ result }) => result === "failed")) {
    outcomes.push({ name: `deno test ${args.join(" ")}`, result: "failed" });
  }
  return outcomes;
}

const chosen = process.argv.slice(2);
const outcomes = denoTest(chosen.length > 0 ? chosen : ["--doc", "mod.ts", "lib", "tests"]);
const having = (wanted: Outcome["result"]): Outcome[] => outcomes.filter(({ result }) => result === wanted);
const [passed, failed, skipped] = [having("passed"), having("failed"), having("skipped")];

if (skipped.length > 0) {
  const missing = skipped.flatMap(({ name }) =>
    /skipped: (.*) is not installed/.exec(name)?.[1]?.split(", ") ?? []
  );
  console.log(`SKIPPED: ${skipped.length} tests that need a server, another program or data did not run.`);
  if (missing.length > 0) console.log(`Not installed: ${[...new Set(missing)].sort().join(", ")}.`);
  console.log("`bash .ci/run` installs what they need on Debian, and runs them.\n");
}
console.log(`${passed.length} passed, ${failed.length} failed`);
process.exit(failed.length === 0 && passed.length > 0 ? 0 : 1);
