// @ts-check
// Plain JavaScript, because this runs on a fresh clone where Node is all there is.

import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../", import.meta.url));
const MODULES = join(ROOT, "node_modules");
const LOCK = join(ROOT, "dist", ".lock");

/** @param {string} folder */
function manifest(folder) {
  const path = join(folder, "package.json");
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
}

function isInstalled() {
  const { dependencies, devDependencies } = manifest(ROOT);
  return Object.entries({ ...dependencies, ...devDependencies })
    .every(([name, version]) => manifest(join(MODULES, name)).version === version);
}

/** @param {string} scope */
function packagesIn(scope) {
  const folder = join(MODULES, scope);
  return existsSync(folder) ? readdirSync(folder).sort().map((name) => join(folder, name)) : [];
}

/** Bun and Deno are taken from their platform packages, so that their install scripts need not have run. */
function environment() {
  const bun = packagesIn("@oven").map((folder) => join(folder, "bin"));
  const folders = [...bun, ...packagesIn("@deno"), join(MODULES, ".bin"), process.env.PATH];
  return { ...process.env, PATH: folders.join(delimiter), DENO_NO_UPDATE_CHECK: "1" };
}

function holderIsGone() {
  try {
    const pid = Number(readFileSync(LOCK, "utf8"));
    return pid > 0 && !process.kill(pid, 0);
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === "ESRCH";
  }
}

/**
 * Does the work if it is still needed once no other run is at it, as in `npm start … | npm start …`.
 * @param {() => boolean} isDone
 * @param {() => void} work
 */
export async function once(isDone, work) {
  if (!existsSync(LOCK) && isDone()) return;
  mkdirSync(join(ROOT, "dist"), { recursive: true });
  for (;;) {
    try {
      writeFileSync(LOCK, String(process.pid), { flag: "wx" });
      break;
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
      if (holderIsGone()) rmSync(LOCK, { force: true });
      else await sleep(100);
    }
  }
  try {
    if (!isDone()) work();
  } finally {
    rmSync(LOCK, { force: true });
  }
}

/**
 * Runs a step of the set-up. It leaves standard input and output alone, since they are the user's data.
 * @param {string} program
 * @param {string[]} args
 */
export function setUp(program, args) {
  const { status, error } = spawnSync(program, args, {
    cwd: ROOT,
    env: environment(),
    stdio: ["ignore", 2, 2],
  });
  if (status === 0) return;
  console.error(`lpkit: \`${program} ${args[0]}\` failed${error ? `: ${error.message}` : ""}`);
  rmSync(LOCK, { force: true });
  process.exit(2);
}

export function installTools() {
  return once(isInstalled, () => {
    console.error("Installing the build tools, once.");
    const flags = "--include=dev --include=optional --ignore-scripts --no-audit --no-fund --loglevel=warn";
    // `npm pack --dry-run` and `npm install --global` pass these two settings down to their scripts.
    setUp("npm", ["ci", ...flags.split(" "), "--dry-run=false", "--global=false"]);
  });
}

/**
 * Hands the streams, the signals and the exit status over to a program.
 * @param {string} program
 * @param {string[]} args
 * @param {string} cwd
 */
export function handOver(program, args, cwd = ROOT) {
  const child = spawn(program, args, { cwd, env: environment(), stdio: "inherit" });
  for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
    process.on(signal, () => child.kill(signal));
  }
  child.on("error", (error) => {
    console.error(`lpkit: cannot start ${program}: ${error.message}`);
    process.exit(2);
  });
  child.on("exit", (status, signal) => {
    if (signal === null) process.exit(status);
    process.removeAllListeners(signal).kill(process.pid, signal);
  });
}
