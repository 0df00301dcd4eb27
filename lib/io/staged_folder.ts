import { builtin, fs, process } from "./builtins.ts";
import { Folder } from "./folder.ts";
import { removeOnInterrupt } from "./leftovers.ts";
import { attempt, fileFailure } from "./system_error.ts";

/** A file whose name is chosen once it is complete. */
export interface StagedFile {
  readonly stagedPath: string;
  write(bytes: Uint8Array): void;
}

/**
 * Files that appear in a folder together, when all are complete. Until then they lie in a hidden folder inside
 * it. None is kept open, since there can be more of them than a process may open.
 */
export class StagedFolder {
  readonly #folder: Folder;
  readonly #path: string;
  readonly #stage: string;
  readonly #isNew: boolean;
  readonly #withdraw: () => void;
  #count = 0;

  constructor(path: string) {
    this.#path = path;
    this.#isNew = !fs.existsSync(path);
    this.#folder = new Folder(path);
    this.#stage = attempt("write", path, () => fs.mkdtempSync(this.#folder.file(`.lpkit-${process.pid}-`)));
    const leftover = { path: this.#stage, parent: this.#isNew ? path : undefined };
    this.#withdraw = removeOnInterrupt(leftover, () => this.close());
  }

  add(): StagedFile {
    const stagedPath = builtin("path").join(this.#stage, `${this.#count++}.part`);
    return {
      stagedPath,
      write: (bytes) => attempt("write", this.#path, () => fs.appendFileSync(stagedPath, bytes)),
    };
  }

  /** The path that names lead to. Each must be safe as a name in a folder. */
  pathOf(names: readonly string[]): string {
    return this.#folder.file(names.join(builtin("path").sep));
  }

  /** Moves each file to its path, where it replaces a file or a link, and is never written through one. */
  commit(paths: ReadonlyMap<StagedFile, string>): void {
    for (const path of paths.values()) {
      attempt("write", path, () => fs.mkdirSync(builtin("path").dirname(path), { recursive: true }));
      if (fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) {
        throw fileFailure("write", path, { code: "EISDIR" });
      }
    }
    for (const [{ stagedPath }, path] of paths) attempt("write", path, () => fs.renameSync(stagedPath, path));
    fs.rmSync(this.#stage, { recursive: true });
  }

  /** Ends any run. What was not committed vanishes, and so does the folder if it was made for that. */
  close(): void {
    this.#withdraw();
    if (!fs.existsSync(this.#stage)) return;
    fs.rmSync(this.#stage, { recursive: true });
    if (this.#isNew && fs.readdirSync(this.#path).length === 0) fs.rmdirSync(this.#path);
  }
}
