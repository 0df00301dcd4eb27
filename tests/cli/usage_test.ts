import assert from "node:assert/strict";
import { parseArguments } from "../../lib/cli/flags.ts";
import { allCommands, COMMANDS } from "../../lib/cli/registry.ts";
import manifest from "../../package.json" with { type: "json" };
import { lpkitCalls } from "../support/markdown.ts";
import { lpkit, scratch } from "../support/run.ts";

const ALL = await allCommands();
const tableOf = (name) => ALL.find((it) => it.name === name).command.flags ?? {};

/** The command that a call names, and its other words. */
function splitCall(words) {
  const { name } = ALL.findLast((it) => `${words.join(" ")} `.startsWith(`${it.name} `));
  return [name, words.slice(name.split(" ").length)];
}

Deno.test("--version prints the version of package.json", async () => {
  const { status, stdout, stderr } = await lpkit(["--version"]);
  assert.deepEqual([status, stdout, stderr], [0, `lpkit ${manifest.version}\n`, ""]);
});

Deno.test("the help lists each command: on standard output if asked for, else as an error", async () => {
  const [asked, bare] = [await lpkit(["--help"]), await lpkit([])];
  assert.deepEqual([asked.status, asked.stderr, bare.status, bare.stdout], [0, "", 2, ""]);
  assert.equal(bare.stderr, asked.stdout);
  for (const name of Object.keys(COMMANDS)) assert.match(asked.stdout, new RegExp(`^  ${name} +[A-Z]`, "m"));
});

for (const { name } of ALL) {
  const path = name.split(" ");
  Deno.test(`${name} --help lists every flag, and has examples that parse`, async () => {
    const { status, stdout, stderr } = await lpkit([...path, "--help"]);
    assert.deepEqual([status, stderr], [0, ""]);
    assert.equal((await lpkit(["help", ...path])).stdout, stdout);
    assert.equal((await lpkit([...path, "-h"])).stdout, stdout);
    for (const flag of Object.keys(tableOf(name))) {
      assert.match(stdout, new RegExp(`^  (-\\w, )?--${flag}[ [\n]`, "m"));
    }
    const calls = lpkitCalls(
      /^Examples:\n(.*?)(\n\n|$(?!\n))/ms.exec(stdout)[1].replace(/"\$\((.*)\)"/g, "$1"),
    );
    assert.ok(calls.some((words) => splitCall(words)[0].startsWith(name)), "no example");
    for (const [called, words] of calls.map(splitCall)) {
      parseArguments(words, tableOf(called), () => undefined);
    }
  });

  Deno.test(`no two flags of ${name} share a spelling`, () => {
    const spellings = Object.entries({ ...tableOf(name), help: { short: "h" } })
      .flatMap(([flag, { short = [], aliases = [] }]) => [flag, short, aliases].flat());
    assert.deepEqual(spellings.filter((spelling, i) => spellings.indexOf(spelling) < i), []);
  });
}

const MISUSES = [
  ["verfy", 'unknown command "verfy"; did you mean verify?'],
  ["help covnert", 'unknown command "covnert"; did you mean convert?'],
  ["verify --stirct", 'unknown flag "--stirct"; did you mean --strict?'],
  ["verify --zzzzzz=secret", 'unknown flag "--zzzzzz"; --help lists the flags'],
  ["convert --to jsno", '--to cannot be "jsno"; did you mean json?'],
  ["convert --to", "--to needs a value: --to FORMAT"],
  ["verify --strict=maybe", "--strict is a switch: it takes no value but true or false"],
  ["verify --threads 0", '--threads takes a whole number from 1 to 64, not "0"'],
  ["verify --ignore-rule duplicate-tga", 'unknown rule "duplicate-tga"; did you mean duplicate-tag?'],
  ["convert --field-type a=flaot", '--field-type: unknown type "flaot"; did you mean float?'],
  ["convert -o a --errors-file a", "--output and --errors-file name the same file"],
  ["convert -o a --errors-file ./a", "--output and --errors-file name the same file"],
  ["verify \x1b[2J", "cannot read \\x1b[2J: there is no such file or folder"],
];

for (const [line, message] of MISUSES) {
  Deno.test(`wrong usage gets one line and status 2: ${JSON.stringify(line)}`, async () => {
    using folder = scratch();
    const { status, stdout, stderr } = await lpkit(line.split(" "), { cwd: folder.path, input: "m f=1\n" });
    assert.deepEqual([status, stdout, stderr], [2, "", `lpkit: ${message}\n`]);
  });
}

Deno.test("flags may follow operands, take =, and end at --", async () => {
  using folder = scratch({ "a.lp": "a f=1 1\n", "--b.lp": "b f=1 2\n" });
  const { stdout } = await lpkit(["convert", "a.lp", "--precision=us", "--", "--b.lp"], { cwd: folder.path });
  assert.equal(stdout, "a f=1 1000\nb f=1 2000\n");
});

Deno.test("the executable ignores Bun's settings in the user's folder", async () => {
  using folder = scratch({ "bunfig.toml": 'preload = ["./noise.js"]', "noise.js": 'console.log("noise")' });
  assert.equal((await lpkit(["convert"], { cwd: folder.path, input: "m f=1\n" })).stdout, "m f=1\n");
});
