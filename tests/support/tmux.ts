import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import process from "node:process";
import { BINARY, scratch } from "./run.ts";

/** Waits until `check` returns something true, and returns that. `story` tells what was there instead. */
export async function until(check, story = () => check.toString()) {
  for (const deadline = Date.now() + 30_000; Date.now() < deadline;) {
    const result = check();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
  assert.fail(`gave up waiting: ${story()}`);
}

/** Runs a shell in a real terminal, on a tmux server of its own. Declare the result with `using`. */
export function openTerminal(shell, cwd) {
  const home = scratch();
  const tmux = (...args) =>
    spawnSync("tmux", ["-S", home.file("socket"), "-f", "/dev/null", ...args], { encoding: "utf8" }).stdout;
  const path = dirname(BINARY) + delimiter + process.env.PATH;
  const env = ["env", "-i", `PATH=${path}`, `HOME=${home.path}`, "TERM=xterm", "LANG=C.UTF-8", "PS1=> "];
  tmux("new-session", "-d", "-x", "200", "-y", "50", "-c", cwd, ...env, ...shell);
  const screen = () => tmux("capture-pane", "-p").trimEnd();
  return {
    screen,
    /** Sends text as keys: a tab completes, and a line feed runs the line. */
    type: (text) => tmux("send-keys", "-l", "--", text),
    shows: (pattern) => until(() => pattern.test(screen()), () => `${pattern} in\n${screen()}`),
    /** Starts to keep the bytes that reach the terminal. The result waits for a pattern, and returns them. */
    record() {
      const path = home.file("bytes");
      writeFileSync(path, "");
      tmux("pipe-pane", `cat >> '${path}'`);
      const bytes = () => readFileSync(path, "utf8");
      return (pattern) => until(() => pattern.test(bytes()) && bytes(), bytes);
    },
    [Symbol.dispose]() {
      tmux("kill-server");
      home[Symbol.dispose]();
    },
  };
}
