// Keeps README.md and docs/ true. The rules for examples are in docs/development.md.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { allCommands } from "../lib/cli/registry.ts";
import manifest from "../package.json" with { type: "json" };
import { anchors, codeBlocks, codeSpans, linkTargets, lpkitCalls } from "./support/markdown.ts";
import { BINARY, ROOT, scratch, start } from "./support/run.ts";
import { testWith } from "./support/servers.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = readdirSync(ROOT).filter((name) => name === "README.md")
  .concat(
    readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
  );

const FLAGS = {};
for (const { name, command: { flags = {} } } of await allCommands()) {
  const known = FLAGS[name.split(" ")[0]] ??= ["help"];
  known.push(...Object.entries(flags).flatMap(([flag, { aliases = [] }]) => [flag, ...aliases]));
}
const ANY_FLAG = ["version", ...Object.values(FLAGS).flat()];

// `npm test` in an example would run this test again, so only `npm start` is passed on.
const NPM = 'npm() { [ "$1" != start ] || command npm --prefix "$LPKIT_ROOT" "$@"; }\n';
const deno = (...words) => [process.execPath, ...words.toSpliced(1, 0, "-qc", join(ROOT, "deno.json"))];
const RUNNERS = {
  sh: (path, { output }) => ["bash", ...output === undefined ? ["-eo", "pipefail"] : [], path],
  python: (path) => ["python3", path],
  ts: (path) => deno("run", "-A", path),
  js: (path) => deno("run", "-A", path),
};

async function runExamples(page, blocks) {
  using folder = scratch();
  using home = scratch();
  for (const name of ["corpus", "examples"]) symlinkSync(join(ROOT, name), folder.file(name));
  const env = {
    PATH: dirname(BINARY) + delimiter + process.env.PATH,
    HOME: home.path,
    DENO_DIR: home.file("deno"),
    LPKIT_ROOT: ROOT,
  };
  const run = ([program, ...args]) => {
    const { child, done } = start(program, args, { cwd: folder.path, env });
    child.stdin.end();
    return done;
  };
  const typed = [];
  for (const block of blocks) {
    const { language, file, code, line, output } = block;
    const path = file ? folder.file(file) : home.file(`line_${line}.${language}`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, language === "sh" && !file ? NPM + code : code);
    if (file) continue;
    if (language === "ts") typed.push(path);
    const { status, stdout, stderr } = await run(RUNNERS[language](path, block));
    const story = `${page}:${line}\n${code}\n-- status ${status}, output:\n${stdout}-- errors:\n${stderr}`;
    if (output !== undefined) assert.equal(stdout, output, `${story}-- the page has:\n${output}`);
    const mayFail = language === "sh" && output !== undefined;
    assert.ok(mayFail ? !/^lpkit: |command not found/m.test(stderr) : status === 0, story);
  }
  if (typed.length === 0) return;
  const { status, stderr } = await run(deno("check", ...typed));
  assert.equal(status, 0, `${page}: ${stderr}`);
}

function brokenLinks(page, markdown) {
  return linkTargets(markdown).filter((link) => !/^[a-z]+:/.test(link)).filter((link) => {
    const [path, anchor] = link.split("#");
    const target = path === "" ? page : join(dirname(page), path);
    return !existsSync(join(ROOT, target)) || (anchor && !anchors(read(target)).includes(anchor));
  });
}

/** A span that starts with a flag means one of lpkit's; another program's flag follows that program's name. */
function unknownNames(markdown) {
  const scripts = codeBlocks(markdown).filter(({ language }) => /^(sh|bash)$/.test(language));
  const spans = codeSpans(markdown).map((span) => {
    const isOurs = span.startsWith("--") || Object.hasOwn(FLAGS, span.split(" ")[0]);
    return isOurs ? `lpkit ${span}` : span;
  });
  const texts = [...scripts.map(({ code }) => code), ...spans];
  const flags = texts.flatMap(lpkitCalls).flatMap((words) =>
    words.map((word) => /^\[?--([a-zA-Z][\w-]*)/.exec(word)?.[1])
      .filter((flag) => flag && !(FLAGS[words[0]] ?? [...ANY_FLAG, "licenses"]).includes(flag)).map((flag) =>
        `--${flag}`
      )
  );
  const tasks = texts.flatMap((text) => text.match(/(?<=npm run )[a-z:]+/g) ?? []);
  return [...flags, ...tasks.filter((task) => !manifest.scripts[task]).map((task) => `npm run ${task}`)];
}

const examplesOf = (markdown) =>
  codeBlocks(markdown).filter(({ language, file }) => file || RUNNERS[language]);

for (const page of PAGES) {
  const markdown = read(page);
  const examples = examplesOf(markdown);
  const scripts = examples.map(({ language, code }) => language === "python" ? "python3" : code).join("\n");
  const programs = ["python3", "jq", "parallel", "gzip"].filter((name) => scripts.includes(name));
  if (examples.length > 0) {
    testWith(programs, `${page}: the examples run as shown`, () => runExamples(page, examples));
  }
  Deno.test(`${page}: its links lead somewhere, and its flags exist`, () => {
    assert.deepEqual([...brokenLinks(page, markdown), ...unknownNames(markdown)], []);
  });
}

Deno.test("a wrong example, link or flag in a page is noticed", async () => {
  const run = (markdown) => runExamples("page", examplesOf(markdown.replaceAll("~~~", "```")));
  const file = '~~~lp title="a.lp"\nm f=1\n~~~\n';
  await run(`${file}~~~sh\nlpkit convert a.lp\n~~~\n\n~~~text\nm f=1\n~~~\n`);
  await assert.rejects(run(`${file}~~~sh\nlpkit convert a.lp\n~~~\n\n~~~text\nm f=2\n~~~\n`), /the page has/);
  await assert.rejects(run("~~~sh\nlpkit convert a.lp | cat\ntrue\n~~~\n"), /status 2/);
  await assert.rejects(run("~~~js\nthrow 1\n~~~\n"), /status 1/);
  await assert.rejects(run("~~~ts\nconst text: string = 1;\n~~~\n"), /not assignable/);
  const links = "[a](library.md#point) [b](library.md#none) [c](none.md)";
  assert.deepEqual(brokenLinks("docs/page.md", links), ["library.md#none", "none.md"]);
  const flags = "`--strict` `--strikt` `curl --fail` `verify --to json` `npm run none`";
  assert.deepEqual(unknownNames(flags), ["--strikt", "--to", "npm run none"]);
});
