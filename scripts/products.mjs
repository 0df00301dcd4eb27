// @ts-check

import { readdirSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { installTools, once, ROOT, setUp } from "./tools.mjs";

export const EXECUTABLE = join(ROOT, "dist", "lpkit");

const SOURCES = ["cli.ts", "worker.ts", "package.json", "lib", "corpus", "scripts/executable.mjs"];

// Without the two --no-compile flags, the executable would obey files in the user's folder.
const FLAGS =
  "--compile --bytecode --format=esm --minify --no-compile-autoload-dotenv --no-compile-autoload-bunfig";

/**
 * @param {string} path
 * @returns {number}
 */
function lastChange(path) {
  const stat = statSync(path, { throwIfNoEntry: false });
  const inside = stat?.isDirectory() ? readdirSync(path).map((name) => lastChange(join(path, name))) : [];
  return Math.max(stat?.mtimeMs ?? 0, ...inside);
}

function isCurrent() {
  const built = lastChange(EXECUTABLE);
  return SOURCES.every((source) => lastChange(join(ROOT, source)) < built);
}

/** Builds dist/lpkit if a source is newer than it, or in any case if `always`. */
export async function buildExecutable({ always = false } = {}) {
  await installTools();
  await once(() => !always && isCurrent(), () => {
    // A running executable cannot be written to, but it can be replaced.
    const next = `${EXECUTABLE}-next`;
    setUp("bun", ["build", ...FLAGS.split(" "), "cli.ts", "worker.ts", "--outfile", next]);
    renameSync(next, EXECUTABLE);
  });
}
