import { builtin, fs } from "./builtins.ts";
import { attempt, errorCode, fileFailure } from "./system_error.ts";

export interface ListedFile {
  readonly path: string;
  /** From the top of the folder, with `/` between the parts. */
  readonly innerPath: string;
  readonly size: number;
  readonly modifiedMs: number;
}

/** Undefined for what is not there, as a running server may have removed it. */
export function ifThere<Result>(name: string, operation: () => Result): Result | undefined {
  try {
    return operation();
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(errorCode(error) ?? "")) return undefined;
    throw fileFailure("read", name, error);
  }
}

/** The regular files under a folder, in name order. Links are followed, and each folder is entered once. */
export function listFolder(top: string): ListedFile[] {
  const { sep } = builtin("path");
  const files: ListedFile[] = [];
  const entered = new Set<string>();
  const enter = (folder: string, prefix: string): void => {
    const real = ifThere(folder, () => fs.realpathSync(folder));
    if (real === undefined || entered.has(real)) return;
    entered.add(real);
    for (const name of ifThere(folder, () => fs.readdirSync(folder))?.sort() ?? []) {
      // Only root may look into this folder, which a volume of its own has at its top.
      if (name === "lost+found") continue;
      const path = folder.endsWith(sep) ? folder + name : folder + sep + name;
      // A running server may remove a file while the folder is listed. A link that leads nowhere is an error.
      const own = attempt("read", path, () => fs.lstatSync(path, { throwIfNoEntry: false }));
      const stat = own?.isSymbolicLink() ? attempt("read", path, () => fs.statSync(path)) : own;
      if (stat?.isDirectory()) enter(path, `${prefix}${name}/`);
      else if (stat?.isFile()) {
        files.push({ path, innerPath: prefix + name, size: stat.size, modifiedMs: stat.mtimeMs });
      }
    }
  };
  enter(top, "");
  return files;
}
