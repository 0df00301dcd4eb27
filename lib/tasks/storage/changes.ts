// How InfluxDB's files are changed: never under a running server, and never in place. A new file is written
// beside the old, synced and renamed, so that a crash at any moment leaves one or the other.

import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { parentOf } from "../../formats/tsm/store/tree.ts";
import { fs, process } from "../../io/builtins.ts";
import { writeAll } from "../../io/descriptor.ts";
import { onInterrupt } from "../../io/interrupt.ts";
import { attempt } from "../../io/system_error.ts";

function orNothing<Item>(look: () => Item[]): Item[] {
  try {
    return look();
  } catch {
    // The process has ended, or belongs to another user.
    return [];
  }
}

/** The files that a process has open or mapped. Only Linux tells. */
function filesHeldBy(pid: string): string[] {
  const descriptors = orNothing(() => fs.readdirSync(`/proc/${pid}/fd`));
  return [
    ...descriptors.flatMap((descriptor) =>
      orNothing(() => [fs.readlinkSync(`/proc/${pid}/fd/${descriptor}`)])
    ),
    ...orNothing(() => fs.readFileSync(`/proc/${pid}/maps`, "utf8").match(/\/.*/g) ?? []),
  ];
}

/** Fails if an InfluxDB server that this process can see has a file below the folder open. */
export function refuseIfServed(folder: string, name: string): void {
  const real = `${attempt("read", name, () => fs.realpathSync(folder))}/`;
  const server = orNothing(() => fs.readdirSync("/proc")).find((pid) =>
    /^\d+$/.test(pid) &&
    orNothing(() => [fs.readFileSync(`/proc/${pid}/comm`, "utf8")])[0]?.startsWith("influx") &&
    filesHeldBy(pid).some((path) => path.startsWith(real))
  );
  if (server !== undefined) {
    throw usageError(
      `${printable(name)} is in use by a running influxd, process ${server}`,
      "stop the server first",
    );
  }
}

/** Gives a file or folder the owner of `model`, so that a run as root leaves nothing that the server cannot open. */
function takeAfter(path: string, model: string, modeMask: number): void {
  const [{ uid, gid, mode }, own] = [fs.statSync(model), fs.statSync(path)];
  if (uid !== own.uid || gid !== own.gid) fs.chownSync(path, uid, gid);
  fs.chmodSync(path, mode & modeMask);
}

export function syncFolder(folder: string): void {
  if (process.platform === "win32") return;
  attempt("write", folder, () => {
    const descriptor = fs.openSync(folder, "r");
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** Makes a folder that is like the one above it, unless it is there. */
export function makeFolder(path: string): void {
  if (fs.existsSync(path)) return;
  const draft = `${parentOf(path)}/.folder.tmp`;
  attempt("write", path, () => {
    fs.mkdirSync(draft, { recursive: true });
    takeAfter(draft, parentOf(path), 0o7777);
  });
  rename(draft, path);
}

export function rename(from: string, to: string): void {
  attempt("write", to, () => fs.renameSync(from, to));
  syncFolder(parentOf(to));
}

export function remove(path: string): void {
  attempt("write", path, () => fs.rmSync(path, { recursive: true, force: true }));
  syncFolder(parentOf(path));
}

/**
 * Replaces a file or makes a new one, with the owner and mode of the old or of its folder. It is padded with
 * zeros to `size`, which takes no room on most file systems.
 */
export async function replaceStoredFile(
  path: string,
  fill: (write: (bytes: Uint8Array) => void) => void | Promise<void>,
  size?: number,
): Promise<void> {
  const isNew = !fs.existsSync(path);
  const target = isNew ? path : fs.realpathSync(path);
  // The server takes no file of this name for data, and clears it from a shard when it starts.
  const draft = `${target}.rewriting.tmp`;
  const discard = (): void => fs.rmSync(draft, { force: true });
  const descriptor = attempt("write", path, () => (discard(), fs.openSync(draft, "wx", 0o600)));
  const withdraw = onInterrupt(discard);
  try {
    attempt("write", path, () => takeAfter(draft, isNew ? parentOf(path) : target, isNew ? 0o666 : 0o7777));
    await fill((bytes) => attempt("write", path, () => writeAll(descriptor, bytes)));
    attempt("write", path, () => {
      if (size !== undefined) fs.ftruncateSync(descriptor, size);
      fs.fsyncSync(descriptor);
    });
    rename(draft, target);
  } finally {
    fs.closeSync(descriptor);
    withdraw();
    discard();
  }
}
