import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { BINARY, lpkit, scratch, start } from "../support/run.ts";
import { until } from "../support/tmux.ts";

/** Writes each piece after its pause, and keeps the pipe open until `awaited` has come out. */
async function converse(format, pieces, awaited, ...flags) {
  using folder = scratch();
  const args = ["convert", "--format", format, "--errors-file", "refused", ...flags];
  const { child, done, stdoutSoFar } = start(BINARY, args, { cwd: folder.path });
  for (const [pause, text] of pieces) await sleep(pause).then(() => child.stdin.write(text));
  for (let tries = 0; tries < 600 && !stdoutSoFar().includes(awaited); tries++) await sleep(50);
  const whileOpen = stdoutSoFar();
  child.stdin.end();
  await done;
  return { whileOpen, refused: readFileSync(folder.file("refused"), "utf8").replace(/^#.*\n/gm, "") };
}

Deno.test("in a live pipe an open quote is given up, but a slow string is not", async () => {
  const results = await Promise.all([
    converse("lp", [[0, 'm v=1\nm s="open\n'], [100, "m v=2\nm v=3\n"]], "v=3"),
    converse("lp", [[0, 'm v=1\nm a="x\ny",s="open\nm v=2\nm v'], [4000, "=3\nm v="]], "v=3"),
    converse("csv", [[0, 'm|measurement,s|string\nm,a\nm,"open\nm,b\n']], '"b"'),
    converse("csv", [[0, 'time,s\n2024-01-02,"open\n2024-01-03,b\n']], '"b"', "--measurement=m"),
    converse("lp", [[0, 'm s="one\n'], [300, 'two"\n']], "two"),
    converse("lp", [[0, 'm s="one\ntw'], [4000, 'o"\n']], "two"),
  ]);
  assert.deepEqual(results, [
    { whileOpen: "m v=1\nm v=2\nm v=3\n", refused: 'm s="open\n' },
    { whileOpen: "m v=1\nm v=2\nm v=3\n", refused: 'm a="x\ny",s="open\nm v=\n' },
    { whileOpen: 'm s="a"\nm s="b"\n', refused: 'm|measurement,s|string\nm,"open\n' },
    { whileOpen: 'm s="b" 1704240000000000000\n', refused: 'time,s\n2024-01-02,"open\n' },
    { whileOpen: 'm s="one\ntwo"\n', refused: "" },
    { whileOpen: 'm s="one\ntwo"\n', refused: "" },
  ]);
});

Deno.test("verify --fix gives an open quote up too, and leaves its line as it stood", async () => {
  const { child, done, stdoutSoFar } = start(BINARY, ["verify", "--fix"]);
  const input = 'm v=1\nm s="open\nm v=2\n';
  child.stdin.write(input);
  await until(() => stdoutSoFar() === input, stdoutSoFar).finally(() => child.stdin.end());
  assert.equal((await done).status, 1);
});

Deno.test("a signal during the wait for a quote says how many lines were held", async () => {
  const { child, done } = start(BINARY, ["convert", "--format", "lp"]);
  child.stdin.write('m v=1\nm s="open\nm v=2\nm v=3\n');
  await new Promise((resolve) => child.stdout.once("data", resolve));
  await sleep(100);
  child.kill("SIGINT");
  assert.match(
    (await done).stderr,
    /the quote on line 2 was still open, so 3 lines from there on went unread/,
  );
});

Deno.test("a bad byte far before good UTF-8 does not change how that is read", async () => {
  const filler = "m v=1\n".repeat(400_000);
  const input = globalThis.Buffer.concat([
    Uint8Array.from('m s="\xe9"\n', (c) => c.charCodeAt(0)),
    new TextEncoder().encode(`${filler}m s="Köln"\n`),
  ]);
  const { stdout, stderr } = await lpkit(["convert"], { input });
  assert.ok(stdout === `m s="é"\n${filler}m s="Köln"\n`);
  assert.match(stderr, /guessed-encoding/);
});
