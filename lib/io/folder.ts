import { builtin, fs } from "./builtins.ts";
import { attempt, errorCode, fileFailure } from "./system_error.ts";

/** The folder that a command writes its files into. */
export class Folder {
  readonly #path: string;

  /** Makes the folder if it is not there. */
  constructor(path: string) {
    this.#path = path;
    try {
      fs.mkdirSync(path, { recursive: true });
    } catch (error) {
      throw fileFailure("write", path, errorCode(error) === "EEXIST" ? { code: "ENOTDIR" } : error);
    }
  }

  /** `name` must have no folder of its own. */
  file(name: string): string {
    return `${this.#path.replace(/\/+$/, "")}${builtin("path").sep}${name}`;
  }

  /** A file's text, or undefined if there is no such file. */
  read(name: string): string | undefined {
    const path = this.file(name);
    return fs.existsSync(path) ? attempt("read", path, () => fs.readFileSync(path, "utf8")) : undefined;
  }

  remove(name: string): void {
    attempt("write", this.file(name), () => fs.rmSync(this.file(name), { force: true }));
  }
}
