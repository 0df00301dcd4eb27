// JavaScript has no flock, so a lock is a hidden folder beside the file, with an entry for each process that
// wants it. A process adds its entry first and looks for others second, so two can never both hold it.

import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { builtin, fs, process } from "./builtins.ts";
import { removeOnInterrupt } from "./leftovers.ts";
import { canonicalPath, isReplaceable } from "./paths.ts";
import { sleep } from "./server/backoff.ts";
import { attempt, errorCode, fileFailure } from "./system_error.ts";

export interface Lock {
  release(): void;
}

/** A holder in another container or on another machine cannot be looked up, so it touches its entry. */
const HEARTBEAT_MS = 1000;
const STALE_AFTER_MS = 10_000;

/** Two that come at the same moment both step back, for a random time of up to this. */
const TIE_PAUSE_MS = 30;
const TIE_TRIES = 4;

function quietly<Result>(operation: () => Result): Result | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

/** Names the processes among which a process id means something. */
function processSpace(): string {
  const boot = quietly(() => fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  const namespace = quietly(() => fs.readlinkSync("/proc/self/ns/pid")) ?? "";
  return `${boot ?? builtin("os").hostname()}${namespace}`.replace(/\W/g, "");
}

/** Tells a process from a later one with the same id, where the system can. Undefined if it has ended. */
function startOf(pid: number): string | undefined {
  const stat = quietly(() => fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  if (stat !== undefined) {
    const [state, ...fields] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return state === "Z" ? undefined : fields[18];
  }
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== "EPERM") return undefined;
  }
  return "";
}

async function isBeating(path: string): Promise<boolean> {
  const touched = (): number | undefined => fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const first = touched();
  if (first === undefined) return false;
  for (const until = Math.min(first, Date.now()) + STALE_AFTER_MS; Date.now() < until;) {
    await sleep(HEARTBEAT_MS / 10);
    if (touched() !== first) return touched() !== undefined;
  }
  return false;
}

/** The process id of a live holder. The entries of dead ones are cleared away. */
async function findHolder(folder: string, own: string, space: string): Promise<string | undefined> {
  for (const entry of fs.readdirSync(folder).filter((entry) => entry !== own)) {
    const [theirSpace, pid = "", start] = entry.split("-");
    const isAlive = theirSpace === space
      ? [start, ""].includes(startOf(Number(pid)))
      : await isBeating(`${folder}/${entry}`);
    if (isAlive) return pid;
    quietly(() => fs.unlinkSync(`${folder}/${entry}`));
  }
  return undefined;
}

function enter(folder: string, entry: string): void {
  for (;;) {
    try {
      fs.mkdirSync(folder);
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
    }
    try {
      return fs.writeFileSync(entry, "");
    } catch (error) {
      // The last holder may have removed the folder in between.
      if (errorCode(error) !== "ENOENT") throw error;
    }
  }
}

/**
 * Keeps other runs of lpkit off a file, by whatever path they name it, or refuses if one is there already.
 * The file need not exist. `title` is what the message calls it, such as "the checkpoint".
 */
export async function lockFile(path: string, title: string): Promise<Lock> {
  if (!isReplaceable(path)) return { release(): void {} };
  const { basename, dirname, join } = builtin("path");
  const target = canonicalPath(path);
  const folder = join(dirname(target), `.${basename(target).slice(-200)}.lock`);
  const space = processSpace();
  const own = [space, process.pid, startOf(process.pid), Math.random().toString(36).slice(2)].join("-");
  const entry = join(folder, own);
  const { setInterval, clearInterval } = process.getBuiltinModule("node:timers");
  // A timer that kept the process alive would pass for work that a plugin has left running.
  const heartbeat = setInterval(
    () => quietly(() => fs.utimesSync(entry, new Date(), new Date())),
    HEARTBEAT_MS,
  ).unref();
  const leave = (): void => void quietly(() => (fs.unlinkSync(entry), fs.rmdirSync(folder)));
  const release = (): void => (withdraw(), clearInterval(heartbeat), leave());
  const withdraw = removeOnInterrupt({ path: entry, parent: folder }, leave);
  try {
    for (let tries = 1;; tries++) {
      attempt("write", path, () => enter(folder, entry));
      const holder = await findHolder(folder, own, space).catch((error: unknown) => {
        throw fileFailure("write", path, error);
      });
      if (holder === undefined) return { release };
      if (tries === TIE_TRIES) {
        throw usageError(
          `${title} ${printable(path)} is in use by another run of lpkit, process ${holder}`,
          "wait for that run to end, or name another file",
        );
      }
      leave();
      await sleep(Math.random() * TIE_PAUSE_MS);
    }
  } catch (error) {
    release();
    throw error;
  }
}
