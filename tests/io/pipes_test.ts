import assert from "node:assert/strict";
import { goodLines, testOnEachHost } from "../support/hosts.ts";
import { BINARY, scratch, start } from "../support/run.ts";
import { until } from "../support/tmux.ts";

testOnEachHost("a closed pipe ends the run quietly, with the status so far", async ({ shell }) => {
  const firstOf = (line, words) =>
    shell(`yes '${line}' 2>&- | lpkit ${words} | head -n 1; exit \${PIPESTATUS[1]}`);
  const good = await firstOf("m f=1", "convert");
  assert.deepEqual([good.status, good.stdout, good.stderr], [0, "m f=1\n", ""]);
  const bad = await firstOf("m f=x", "verify --report json");
  assert.deepEqual([bad.status, JSON.parse(bad.stdout).line, bad.stderr], [1, 1, ""]);
});

testOnEachHost("a slow pipe gets each record as it arrives", async ({ start }) => {
  const { child, done, stdoutSoFar } = start(["convert"]);
  try {
    child.stdin.write("a f=1\nb f");
    await until(() => stdoutSoFar() === "a f=1\n");
    child.stdin.write("=2\n");
    await until(() => stdoutSoFar() === "a f=1\nb f=2\n");
  } finally {
    child.stdin.end();
  }
  assert.equal((await done).status, 0);
});

for (
  const [format, first, second] of [
    ["annotated CSV", "#datatype measurement,double\nm,f\na,1\n", "b,2\n"],
    ["plain CSV", "time,f\n1970-01-01,1\n", "1970-01-01,2\n"],
    ["JSON", '[{"measurement":"a","fields":{"f":1}},', '{"measurement":"b","fields":{"f":2}}]'],
  ]
) {
  Deno.test(`a slow pipe of ${format} gets each record as it arrives`, async () => {
    const flags = format === "plain CSV" ? ["--measurement", "a"] : [];
    const { child, done, stdoutSoFar } = start(BINARY, ["convert", ...flags]);
    try {
      child.stdin.write(first);
      await until(() => stdoutSoFar().startsWith("a f=1"));
      child.stdin.write(second);
      await until(() => stdoutSoFar().includes(" f=2"));
    } finally {
      child.stdin.end();
    }
    assert.equal((await done).status, 0);
  });
}

testOnEachHost("a slow pipe gets each finding as it arrives", async ({ start }) => {
  const { child, done, stdoutSoFar } = start(["verify"]);
  child.stdin.write("a f=1\nb f=x\n");
  await until(() => stdoutSoFar().includes(":2:5: error")).finally(() => child.stdin.end());
  assert.equal((await done).status, 1);
});

testOnEachHost("bad data ends the run while the input is still open", async ({ start }) => {
  const { child, done } = start(["convert"]);
  child.stdin.write("a f=1\nb f=x\n");
  await until(() => child.exitCode !== null).finally(() => child.stdin.end());
  assert.equal((await done).status, 1);
});

testOnEachHost("a reader that starts late loses nothing", async ({ shell }) => {
  using folder = scratch({ "in.lp": goodLines(60_000) });
  const script = "cat in.lp | lpkit convert | { sleep 0.5; cmp - in.lp; }";
  const { status, stdout, stderr } = await shell(script, { cwd: folder.path });
  assert.deepEqual([status, stdout, stderr], [0, "", ""]);
});
