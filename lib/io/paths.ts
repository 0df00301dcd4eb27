// What a path stands for, whatever its spelling.

import type { Stats } from "node:fs";
import { builtin, fs } from "./builtins.ts";

/** As many as Linux follows. */
const MAX_LINKS = 40;

export function statOf(file: string | number): Stats | undefined {
  try {
    return typeof file === "number" ? fs.fstatSync(file) : fs.statSync(file);
  } catch {
    return undefined;
  }
}

/** Whether the path leads to one of the process's open descriptors, and not to a name in a folder. */
export function namesDescriptor(path: string): boolean {
  return /^\/(dev\/(std(in|out|err)|fd\/\d+)|proc\/[^/]+\/fd\/\d+)$/.test(path);
}

/** Whether a regular file is there to go on with. */
export function isRegularFile(path: string): boolean {
  return statOf(path)?.isFile() === true && !namesDescriptor(path);
}

/** Whether a file can be put in this place, as it cannot where a device or a pipe stands. */
export function isReplaceable(path: string): boolean {
  return isRegularFile(path) || statOf(path) === undefined;
}

/** The absolute path with every link followed, also if the last one leads to a file that is yet to be made. */
export function canonicalPath(path: string): string {
  const { basename, dirname, isAbsolute, join, resolve, sep } = builtin("path");
  try {
    for (let links = 0; links < MAX_LINKS; links++) {
      path = join(fs.realpathSync.native(dirname(path)), basename(path));
      if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
      const target = fs.readlinkSync(path);
      path = isAbsolute(target) ? target : dirname(path) + sep + target;
    }
  } catch {
    // A folder on the way is missing, which opening the file will report.
  }
  return resolve(path);
}

/** A text that is equal for all paths and descriptors of one regular file. Undefined for a device or a pipe. */
export function fileIdentity(file: string | number): string | undefined {
  const stat = statOf(file);
  if (!stat) return typeof file === "string" ? canonicalPath(file) : undefined;
  return stat.isFile() ? `${stat.dev}:${stat.ino}` : undefined;
}

export function isSameFile(first: string, second: string): boolean {
  const identity = fileIdentity(first);
  return identity !== undefined && identity === fileIdentity(second);
}
