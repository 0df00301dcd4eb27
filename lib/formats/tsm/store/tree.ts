// The files of a folder and of an archive look the same from here on. A path is absolute, with `/` between its
// parts; those in an archive continue the archive's own.

import { builtin, fs } from "../../../io/builtins.ts";
import { ifThere, listFolder } from "../../../io/folder_listing.ts";
import { openRandomAccess, type RandomAccess } from "../../../io/random_access.ts";
import { MACOS_ATTRIBUTES } from "../file_names.ts";
import type { WalFile } from "../files/wal.ts";

export interface ClosableFile extends WalFile {
  close(): void;
}

export interface StoredFile {
  readonly path: string;
  /** What findings call it. */
  readonly name: string;
  readonly size: number;
  open(): ClosableFile;
}

export interface Tree {
  nameOf(path: string): string;
  find(path: string): StoredFile | undefined;
  /** The files right in a folder, as they are now, in name order. Undefined if the folder is not there. */
  list(folder: string): StoredFile[] | undefined;
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

export function baseOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

export function absolute(path: string): string {
  const { resolve, sep } = builtin("path");
  return resolve(path).replaceAll(sep, "/");
}

export function storedFile(path: string, name: string, access: RandomAccess): StoredFile {
  const { size } = access;
  return {
    path,
    name,
    size,
    open: () => ({ name, size, read: (...args) => access.read(...args), close(): void {} }),
  };
}

export function withFile<Result>(file: StoredFile, use: (opened: ClosableFile) => Result): Result {
  const opened = file.open();
  try {
    return use(opened);
  } finally {
    opened.close();
  }
}

/** The disk, with names that start as the user spelt the operand. */
export class DiskTree implements Tree {
  readonly #operand: string;

  constructor(operand: string) {
    this.#operand = operand;
  }

  nameOf(path: string): string {
    const { join, relative } = builtin("path");
    return join(this.#operand, relative(this.#operand, path));
  }

  find(path: string): StoredFile | undefined {
    const stat = ifThere(this.nameOf(path), () => fs.statSync(path));
    return stat?.isFile() ? this.#file(path, stat.size) : undefined;
  }

  list(folder: string): StoredFile[] | undefined {
    const names = ifThere(this.nameOf(folder), () => fs.readdirSync(folder));
    return names?.sort().filter((name) => !MACOS_ATTRIBUTES.test(name)).flatMap((name) =>
      this.find(`${folder}/${name}`) ?? []
    );
  }

  /** The folders right in a folder, in name order. */
  folders(folder: string): string[] {
    const paths = ifThere(this.nameOf(folder), () => fs.readdirSync(folder))?.sort().map((name) =>
      `${folder}/${name}`
    );
    return paths?.filter((path) => ifThere(this.nameOf(path), () => fs.statSync(path))?.isDirectory()) ?? [];
  }

  /** A file, or all those below a folder. */
  filesUnder(top: string): StoredFile[] {
    const file = this.find(top);
    return file
      ? [file]
      : listFolder(this.nameOf(top)).filter(({ innerPath }) => !MACOS_ATTRIBUTES.test(innerPath)).map((
        { innerPath, size },
      ) => this.#file(`${top}/${innerPath}`, size));
  }

  #file(path: string, size: number): StoredFile {
    const name = this.nameOf(path);
    const open = (): ClosableFile => {
      const file = openRandomAccess(name);
      return { ...file, name, hasGrown: () => this.find(path)?.size !== file.size };
    };
    return { path, name, size, open };
  }
}

export function archiveTree(top: string, name: string, files: readonly StoredFile[]): Tree {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const byFolder = groupBy([...byPath.keys()].sort(), parentOf);
  return {
    nameOf: (path) => name + path.slice(top.length),
    find: (path) => byPath.get(path),
    list: (folder) => byFolder.get(folder)?.map((path) => byPath.get(path)!),
  };
}

/** Node has Map.groupBy only from 21 on. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
