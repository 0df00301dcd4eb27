import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { jsonLines, lpkit, scratch } from "../support/run.ts";

const BAD = "tank level=1\npümp state=idle\nvalve open=t\n";
/** Its last digits are lost at this precision, which draws a warning. */
const DOUBTFUL = { args: ["convert", "--output-precision", "s"], input: "m f=1 1709625600000000001\n" };

Deno.test("a text report shows the place, the line with a caret, and the fix", async () => {
  const { status, stdout, stderr } = await lpkit(["verify"], { input: BAD });
  const [headline, source, caret, help] = stdout.split("\n");
  assert.match(headline, /^<stdin>:2:13: error: .* \[unquoted-string\]$/);
  assert.deepEqual([source, caret], ["  2 | pümp state=idle", "    |            ^"]);
  assert.match(help, /^ {2}help: .*"idle"/);
  assert.match(stdout, /^failed: 2 good points, 1 error, 0 warnings$/m);
  assert.deepEqual([status, stderr], [1, ""]);
});

Deno.test("a JSON report is one finding a line and nothing else", async () => {
  const [{ message, help, ...place }, ...others] = jsonLines(
    (await lpkit(["verify", "--report", "json"], { input: BAD })).stdout,
  );
  assert.deepEqual(place, {
    file: "<stdin>",
    line: 2,
    column: 13,
    severity: "error",
    rule: "unquoted-string",
  });
  assert.deepEqual([typeof message, typeof help, others], ["string", "string", []]);
  assert.equal((await lpkit(["verify", "--report", "json"], { input: "m f=1\n" })).stdout, "");
});

Deno.test("a GitHub report is one annotation a line, whatever the file is called", async () => {
  using folder = scratch({ "a,b:100%.lp": BAD });
  const { stdout } = await lpkit(["verify", "--report", "github", "a,b:100%.lp"], { cwd: folder.path });
  assert.match(stdout, /^::error file=a%2Cb%3A100%25\.lp,line=2,col=13,title=unquoted-string::.*%0A.*\n$/);
});

Deno.test("convert reports on standard error, after the points before the fault", async () => {
  const { status, stdout, stderr } = await lpkit(["convert", "--report", "json"], { input: BAD });
  assert.deepEqual([status, stdout, jsonLines(stderr).map(({ line }) => line)], [1, "tank level=1\n", [2]]);
});

Deno.test("repeats fold into a count in text, and never in JSON", async () => {
  const run = async (...flags) => (await lpkit(["verify", ...flags], { input: "m f=x\n".repeat(50) })).stdout;
  const shown = (text) => text.match(/: error: /g).length;
  assert.match(await run(), /^30 repeats not shown.*\n +50 error +unquoted-string$/m);
  assert.deepEqual([shown(await run()), shown(await run("--max-repeats", "0"))], [20, 50]);
  assert.equal(jsonLines(await run("--report", "json")).length, 50);
});

Deno.test("no report prints a control character of the input", async () => {
  for (const form of ["text", "json", "github"]) {
    const input = "m f=\x1b[2J\x07\nm f=a\x9b2J\x7f\u202e\n";
    const { stdout } = await lpkit(["verify", "--format", "lp", "--report", form], { input });
    assert.match(stdout, /error/);
    assert.doesNotMatch(stdout.replaceAll("\n", ""), /[\p{Cc}\u202e]/u, form);
  }
});

Deno.test("a warning fails the run only under --strict, which then leaves no output file", async () => {
  using folder = scratch();
  const run = (...flags) => lpkit([...DOUBTFUL.args, ...flags], { input: DOUBTFUL.input, cwd: folder.path });
  const [lenient, strict] = [await run("-o", "a.lp"), await run("-o", "b.lp", "--strict")];
  for (const { stderr } of [lenient, strict]) assert.match(stderr, /: warning: /);
  assert.deepEqual([lenient.status, existsSync(folder.file("a.lp"))], [0, true]);
  assert.deepEqual([strict.status, existsSync(folder.file("b.lp"))], [1, false]);
});

Deno.test("--quiet prints only what fails the run", async () => {
  const clean = await lpkit(["verify", "-q"], { input: "m f=1\n" });
  assert.deepEqual([clean.status, clean.stdout, clean.stderr], [0, "", ""]);
  const { args, input } = DOUBTFUL;
  const warned = await lpkit([...args, "--quiet"], { input });
  assert.deepEqual([warned.status, warned.stdout, warned.stderr], [0, "m f=1 1709625600\n", ""]);
  assert.match((await lpkit([...args, "--quiet", "--strict"], { input })).stderr, /: warning: /);
  const { stdout } = await lpkit(["verify", "-q"], { input: BAD });
  assert.ok(stdout.includes(": error: ") && !stdout.includes("failed:"), stdout);
});

Deno.test("a record over --max-line-length is refused, and the report names the flag", async () => {
  const { status, stdout } = await lpkit(["verify", "--max-line-length", "20"], {
    input: `m s="${"x".repeat(50)}"\n`,
  });
  assert.equal(status, 1);
  assert.match(stdout, /\[line-too-long\][^]*--max-line-length/);
});
