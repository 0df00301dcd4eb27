// @ts-check
// The two things that are built: the executable, and the JavaScript of the npm package.

import { readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { packDuckDb } from "./duckdb.mjs";
import { installTools, once, ROOT, setUp } from "./tools.mjs";

export const EXECUTABLE = join(ROOT, "dist", "lpkit");
const PACKAGE = join(ROOT, "dist", "npm");

const SOURCES = [
  "cli.ts",
  "codec.ts",
  "mod.ts",
  "worker.ts",
  "package.json",
  "lib",
  "corpus",
  "scripts/products.mjs",
];

// Without the two --no-compile flags, the executable would obey files in the user's folder.
const COMPILE_FLAGS =
  "--compile --format=esm --minify --no-compile-autoload-dotenv --no-compile-autoload-bunfig " +
  "--asset-naming=[name].[ext]";

/**
 * The flags for each form that the executable's code can take. Plugins are code from disk. Without
 * `--external`, the npm package would be compiled in as well, for their sake, if it had been built before.
 */
const CODE_FLAGS = new Map([
  ["native", "--aot --aot-allow-code-from-disk --external=lpkit"],
  ["bytecode", "--bytecode --splitting"],
]);

/** Bun calls its compiler to machine code experimental, so it is used only where the tests run on its output. */
function codeFlags() {
  const isTested = process.platform === "linux" && process.arch === "x64";
  const flags = CODE_FLAGS.get(process.env.LPKIT_CODE || (isTested ? "native" : "bytecode"));
  if (flags !== undefined) return flags;
  console.error("lpkit: LPKIT_CODE must be native or bytecode");
  process.exit(2);
}

const DECLARE_FLAGS = "--ignoreConfig --declaration --emitDeclarationOnly --noCheck --strict " +
  "--target esnext --module nodenext --allowImportingTsExtensions --rootDir .";

// Node has this function from 20.16 on.
const BUILTINS_SHIM = 'import { createRequire as requireAt } from "node:module";' +
  "globalThis.process.getBuiltinModule ??= requireAt(import.meta.url);";

/**
 * @param {string} path
 * @returns {number}
 */
function lastChange(path) {
  const stat = statSync(path, { throwIfNoEntry: false });
  const inside = stat?.isDirectory() ? readdirSync(path).map((name) => lastChange(join(path, name))) : [];
  return Math.max(stat?.mtimeMs ?? 0, ...inside);
}

/**
 * Builds a product beside its place and then moves it there, so that a failed build never looks current and
 * a running executable can be replaced.
 * @param {string} product
 * @param {boolean} always Whether to build even if no source is newer.
 * @param {(path: string) => void} write
 */
async function build(product, always, write) {
  const isCurrent = () => SOURCES.every((source) => lastChange(join(ROOT, source)) < lastChange(product));
  await installTools();
  await once(() => !always && isCurrent(), () => {
    const next = `${product}-next`;
    rmSync(next, { recursive: true, force: true });
    write(next);
    if (statSync(next).isDirectory()) rmSync(product, { recursive: true, force: true });
    renameSync(next, product);
  });
}

export function buildExecutable({ always = false } = {}) {
  const flags = `${COMPILE_FLAGS} ${codeFlags()}`.split(" ");
  return build(EXECUTABLE, always, (path) => {
    setUp("bun", ["build", ...flags, "cli.ts", "worker.ts", ...packDuckDb(), "--outfile", path]);
  });
}

/** @param {string} folder */
function writeDeclarations(folder) {
  setUp("tsc", [...DECLARE_FLAGS.split(" "), "--outDir", folder, "mod.ts"]);
  // tsc leaves the .ts of each import as it is, and no such file is shipped.
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const path = join(folder, name);
    if (name.endsWith(".d.ts")) writeFileSync(path, readFileSync(path, "utf8").replace(/\.ts"/g, '.js"'));
  }
}

export function buildPackage({ always = false } = {}) {
  return build(PACKAGE, always, (path) => {
    // What package.json lists as a dependency is installed beside the package. Other libraries are bundled,
    // each in a file that is read only when it is needed.
    const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    const external = Object.keys(dependencies).map((name) => `--external=${name}`);
    const forNode = ["--target=node", "--splitting", ...external, "--banner", BUILTINS_SHIM];
    setUp("bun", ["build", ...forNode, "cli.ts", "worker.ts", "--outdir", path]);
    setUp("bun", [
      "build",
      "--target=browser",
      "--splitting",
      ...external,
      "mod.ts",
      "codec.ts",
      "--outdir",
      path,
    ]);
    // In one piece, since the pieces above find each other by import.meta, which a classic script lacks.
    setUp("bun", ["build", "--target=browser", "codec.ts", "--outfile", join(path, "browser.js")]);
    writeDeclarations(join(path, "types"));
  });
}
