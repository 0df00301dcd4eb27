import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { main } from "../../lib/cli/main.ts";
import { MemoryTerminal } from "../../lib/io/memory_terminal.ts";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const BINARY = join(ROOT, "dist/lpkit");

/** A fresh folder that holds the given files. Declare it with `using`, and it is removed after the test. */
export function scratch(files = {}) {
  const path = mkdtempSync(join(tmpdir(), "lpkit-test-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return {
    path,
    file: (name) => join(path, name),
    [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }),
  };
}

/** Starts a program with none of the user's settings. `done` gives its status and output. */
export function start(program, args, { cwd = ROOT, env = {} } = {}) {
  const cleared = Object.fromEntries(
    Object.keys(process.env).filter((key) => /^INFLUX/.test(key)).map((key) => [key, ""]),
  );
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...cleared, HOME: cwd, NO_COLOR: "1", ...env },
  });
  const [out, err] = [[], []];
  child.stdout.on("data", (chunk) => out.push(chunk));
  child.stderr.on("data", (chunk) => err.push(chunk));
  // A program may end before it has read its input.
  child.stdin.on("error", () => {});
  const text = (chunks) =>
    new TextDecoder("utf-8", { ignoreBOM: true }).decode(globalThis.Buffer.concat(chunks));
  const done = new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", (status, signal) => resolve({ status, signal, stdout: text(out), stderr: text(err) }));
  });
  return { child, done, stdoutSoFar: () => text(out) };
}

/** Runs the built executable. */
export function lpkit(args, { input = "", ...options } = {}) {
  const { child, done } = start(BINARY, args, options);
  child.stdin.end(input);
  return done;
}

/** Runs a bash script in a scratch folder, with `pipefail`. In it, `lpkit` is the built executable. */
export function shell(script, folder) {
  const words = ["-c", `set -o pipefail; lpkit() { "$0" "$@"; }; ${script}`, BINARY];
  const { child, done } = start("bash", words, { cwd: folder.path });
  child.stdin.end();
  return done;
}

/** Runs a command inside this process, which is quick enough for property tests. */
export async function inProcess(args, input = "") {
  const terminal = new MemoryTerminal([typeof input === "string" ? new TextEncoder().encode(input) : input]);
  const status = await main(args, terminal);
  return { status, stdout: terminal.out.text, stderr: terminal.err.text };
}

/** The objects of `--report json` or `--to json`. */
export function jsonLines(text) {
  return text.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}
