import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { BINARY, scratch, start } from "../support/run.ts";
import { testWith } from "../support/servers.ts";
import { openTerminal } from "../support/tmux.ts";

/** Goes on for longer than the half second after which progress is shown. */
const TRICKLE = "for i in {1..12}; do echo 'm f=1'; sleep 0.1; done";

/** Runs a line in a terminal, and returns every byte that it sent there. */
async function bytesShown(line) {
  using folder = scratch({ "bad.lp": "m f=x\n" });
  using terminal = openTerminal(["bash", "--norc", "--noediting"], folder.path);
  const record = terminal.record();
  terminal.type(`${line}; echo ended $?\n`);
  return await record(/ended \d+/);
}

testWith(["tmux"], "a report has colour on a terminal, unless NO_COLOR or TERM says no", async () => {
  assert.ok((await bytesShown("lpkit verify bad.lp")).includes("\x1b[1;31merror:"));
  for (
    const line of [
      "NO_COLOR=1 lpkit verify bad.lp",
      "TERM=dumb lpkit verify bad.lp",
      "lpkit verify bad.lp | cat",
    ]
  ) {
    const shown = await bytesShown(line);
    assert.ok(shown.includes("error:") && !shown.includes("\x1b"), shown);
  }
});

testWith(["tmux"], "progress is shown on a terminal and then erased, unless --quiet", async () => {
  const [shown, quiet] = await Promise.all(
    ["", "-q"].map((flag) => bytesShown(`${TRICKLE} | lpkit convert -o a ${flag}`)),
  );
  assert.match(shown, /\d+ B {2}[\d.]+ k?B\/s/);
  assert.ok(shown.includes("/s\r\x1b[Kended 0"), shown);
  assert.ok(!quiet.includes("\x1b"), quiet);
});

Deno.test("neither colour nor progress goes into a pipe", async () => {
  const script = `{ ${TRICKLE}; echo bad; } | '${BINARY}' verify`;
  const { stdout, stderr } = await start("bash", ["-c", script], { env: { NO_COLOR: "", TERM: "xterm" } })
    .done;
  assert.deepEqual([stdout.includes("error:"), stdout.includes("\x1b"), stderr], [true, false, ""]);
});

testWith(["tmux"], "with no input named, lpkit does not sit waiting at a terminal", async () => {
  assert.match(await bytesShown("lpkit verify"), /lpkit: no input; .*\r\nended 2/);
});

testWith(["tmux"], "Ctrl-C stops a run at full speed, and leaves no file", async () => {
  using folder = scratch();
  using terminal = openTerminal(["bash", "--norc"], folder.path);
  terminal.type("yes 'm f=1' | lpkit convert --to json -o out.gz\n");
  await terminal.shows(/B\/s/);
  terminal.type("\x03");
  await terminal.shows(/^lpkit: interrupted\n+>$/m);
  assert.deepEqual(readdirSync(folder.path), []);
});
