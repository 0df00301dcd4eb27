import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { lpkit, scratch } from "../support/run.ts";
import { testWith } from "../support/servers.ts";
import { openTerminal, until } from "../support/tmux.ts";

/** What is typed before a tab, and the arguments that result. */
const CASES = [
  ["conv", "convert"],
  ["--vers", "--version"],
  ["help insp", "help|inspect"],
  ["verify --synt", "verify|--syntax-only"],
  ["explain --synt", "explain|--synt"],
  ["convert --to j", "convert|--to|json"],
  ["convert --to=j", "convert|--to=json"],
  ["convert -p au", "convert|-p|auto"],
  ["verify --ignore-rule unquoted-s", "verify|--ignore-rule|unquoted-string"],
  ["explain duplicate-ta", "explain|duplicate-tag"],
  ["completions z", "completions|zsh"],
  ["verify tan", "verify|tank levels.lp"],
  ["verify --strict tan", "verify|--strict|tank levels.lp"],
  ["convert --skipHeader tan", "convert|--skipHeader|tank levels.lp"],
  ["convert --output tan", "convert|--output|tank levels.lp"],
  ["convert --file=tan", "convert|--file=tank levels.lp"],
  ["convert --tag a --tag tan", "convert|--tag|a|--tag|tan"],
  ["convert --to tan", "convert|--to|tan"],
  ["write dry", "write|dryrun"],
  ["write dryrun tan", "write|dryrun|tank levels.lp"],
  ["write dryrun --batch-s", "write|dryrun|--batch-size"],
  ["verify --target=clu", "verify|--target=clustered"],
  ["migrate --report=\tg", "migrate|--report=github"],
  ["write tan", "write|tank levels.lp"],
  ["write --api v3 --batch-s", "write|--api|v3|--batch-size"],
  ["transform --plugin tan", "transform|--plugin|tank levels.lp"],
  ["inspect --merge tan", "inspect|--merge|tank levels.lp"],
  ["migrate --dry", "migrate|--dry-run"],
  ["explain tan", "explain|tan"],
];

const RECORD = `lpkit() { printf '%s|' "$@" > next; mv next ran; }`;
const SHELLS = [
  ["bash", ["bash", "--norc"], `eval "$(lpkit completions bash)"; ${RECORD}`],
  ["zsh", ["zsh", "-f"], `autoload compinit; compinit -u; source <(lpkit completions zsh); ${RECORD}`],
  [
    "zsh, from fpath",
    ["zsh", "-f"],
    `lpkit completions zsh > ~/_lpkit; fpath+=~; autoload compinit; compinit -u; ${RECORD}`,
  ],
  [
    "fish",
    ["fish", "--no-config"],
    `lpkit completions fish | source; function lpkit; printf '%s|' $argv > next; mv next ran; end`,
  ],
];

for (const [name, shell, setUp] of SHELLS) {
  testWith([shell[0], "tmux"], `the tab key completes commands, flags and values in ${name}`, async () => {
    using folder = scratch({ "tank levels.lp": "" });
    using terminal = openTerminal(shell, folder.path);
    const run = async (keys) => {
      terminal.type(`${keys}\n`);
      await until(() => existsSync(folder.file("ran")), terminal.screen);
      const words = readFileSync(folder.file("ran"), "utf8").slice(0, -1);
      rmSync(folder.file("ran"));
      return words;
    };
    await terminal.shows(/[>#]$/);
    await run(`${setUp}; lpkit ready`);
    for (const [typed, words] of CASES) assert.equal(await run(`lpkit ${typed}\t`), words, terminal.screen());
  });
}

Deno.test("completions asks for one shell that it knows", async () => {
  for (
    const [args, message] of [
      [[], "name one shell; choose from bash, zsh or fish"],
      [["bash", "zsh"], "name one shell; choose from bash, zsh or fish"],
      [["bsah"], 'unknown shell "bsah"; did you mean bash?'],
    ]
  ) {
    const { status, stdout, stderr } = await lpkit(["completions", ...args]);
    assert.deepEqual([status, stdout, stderr], [2, "", `lpkit: ${message}\n`]);
  }
});
