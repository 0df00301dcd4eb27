// `npm run test:install`: what a new user does, with only Node on PATH. It fetches the build tools from the
// npm registry, which is why `npm test` leaves it out.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import process from "node:process";
import { ROOT, scratch } from "./support/run.ts";

const PATH = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules")).join(
  delimiter,
);
const USER_ENV = Object.entries({ ...process.env, PATH }).filter(([name]) => !/^(npm_|INIT_CWD)/.test(name));

function shell(cwd, script) {
  const env = ["-i", ...USER_ENV.map((pair) => pair.join("="))];
  const { status, stdout, stderr } = spawnSync("env", [...env, "bash", "-eo", "pipefail", "-c", script], {
    cwd,
    encoding: "utf8",
  });
  assert.equal(status, 0, `${script}\n${stdout}\n${stderr}`);
  return stdout;
}

/** A repository that holds the working tree, with nothing installed or built. */
function freshClone() {
  const clone = scratch();
  const filter = (path) => !["node_modules", "dist", ".git"].includes(basename(path));
  cpSync(ROOT, clone.path, { recursive: true, filter });
  shell(
    clone.path,
    "git init -q && git add -A && git -c user.name=test -c user.email=test@invalid commit -qm all",
  );
  return clone;
}

// If a worker fails, the main thread quietly does its share, so only a worker's answers prove that it ran.
const WATCH_WORKERS = `const threads = require("node:worker_threads");
threads.Worker = class extends threads.Worker {
  constructor(...args) {
    super(...args);
    this.on("message", (reply) => typeof reply === "object" && require("node:fs").writeFileSync("answered", ""));
  }
};`;

const TYPED_USE = `import { Decoder, Encoder, Point } from "lpkit";
const time: bigint | undefined = new Decoder("m f=1").time();
export const text: string = new Encoder().addPoint(new Point({ measurement: "m", fields: { f: 1 }, time })).text();
// @ts-expect-error: there is no such precision
new Encoder({ precision: "days" });
`;

function installAndUse(source) {
  using project = scratch({
    "package.json": '{ "type": "module" }',
    "api.js": readFileSync(join(ROOT, "tests/codec/api.js")),
    "typed.ts": TYPED_USE,
    "watch.cjs": WATCH_WORKERS,
    "tank.csv": "#datatype measurement,tag,long\nm,site,fills\ntank,a,3\n",
    "large.lp": "tank,site=a level=1.5,fills=3i 1709625600000000000\n".repeat(2_000_000),
  });
  const run = (script) => shell(project.path, `PATH=$PWD/node_modules/.bin:$PATH; ${script}`);
  run(`npm install --no-audit --no-fund '${source}'`);
  assert.deepEqual(readdirSync(project.file("node_modules")).filter((name) => name[0] !== ".").sort(), [
    "@duckdb",
    "detect-libc",
    "lpkit",
  ]);

  assert.equal(run("lpkit convert tank.csv"), "tank,site=a fills=3i\n");
  assert.match(run("lpkit convert tank.csv | lpkit verify"), /^ok: 1 good point/m);
  assert.equal(run("lpkit query 'SELECT sum(fills) AS fills FROM tank' tank.csv"), '{"fills":3}\n');
  assert.match(run("lpkit selftest"), /\d passed, 0 failed\n$/);
  const watched = "NODE_OPTIONS='--require ./watch.cjs' lpkit";
  assert.match(run(`${watched} verify --threads 2 large.lp; rm answered`), /^ok: 2,000,000 good points/m);
  run(`${watched} convert --threads 2 large.lp | cmp - large.lp; rm answered`);

  assert.equal(run("node api.js"), readFileSync(join(ROOT, "tests/codec/api.txt"), "utf8"));
  run(
    `'${join(ROOT, "node_modules/.bin/tsc")}' --strict --noEmit --module nodenext --target es2022 typed.ts`,
  );
}

Deno.test("on a fresh clone, npm start installs and builds, and prints nothing but the data", () => {
  using clone = freshClone();
  const piped = "echo 'm f=1' | npm start -- convert | npm start -- convert --to json";
  assert.equal(JSON.parse(shell(clone.path, piped)).fields.f, 1);
  assert.equal(shell(clone.path, "git status --porcelain"), "");
});

Deno.test("on a fresh clone, npm test installs, builds and runs tests", () => {
  using clone = freshClone();
  assert.match(
    shell(clone.path, "npm test -- tests/codec/runtimes_test.ts"),
    /\n[1-9]\d* passed, 0 failed\n$/,
  );
});

Deno.test("on a fresh clone, Deno runs the source with nothing installed", () => {
  using clone = freshClone();
  for (const start of ["run -A cli.ts", "task start"]) {
    const script = `PATH='${
      join(process.execPath, "..")
    }':$PATH; echo 'm f=1 1' | deno ${start} convert -p us`;
    assert.equal(shell(clone.path, script), "m f=1 1000\n");
  }
  assert.ok(!existsSync(clone.file("node_modules")));
});

Deno.test("the tarball of npm pack installs, and works as a command and as a library", () => {
  using clone = freshClone();
  installAndUse(clone.file(shell(clone.path, "npm pack").trim()));
});

Deno.test("a git URL installs, and works as a command and as a library", () => {
  using clone = freshClone();
  installAndUse(`git+file://${clone.path}`);
});

Deno.test("a git URL installs globally, and again over itself", () => {
  using clone = freshClone();
  using prefix = scratch();
  // Another prefix would hide the machine's own settings, such as its registry and certificates.
  const place = `--global --prefix '${prefix.path}' --globalconfig "$(npm config get globalconfig)"`;
  const install = `npm install ${place} 'git+file://${clone.path}' >&2`;
  for (let i = 0; i < 2; i++) {
    assert.equal(shell(prefix.path, `${install}; echo 'm f=1' | bin/lpkit convert`), "m f=1\n");
  }
});
