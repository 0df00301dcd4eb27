import { builtin, fs, process } from "./builtins.ts";
import { writeAll } from "./descriptor.ts";
import { attempt } from "./system_error.ts";

/** Room on disk for what does not fit in memory. It is made on first use and has no name, so nothing is left. */
export class SpillFile {
  #descriptor: number | undefined;
  #size = 0;
  readonly #title = `a temporary file in ${builtin("os").tmpdir()} (TMPDIR chooses the folder)`;

  /** Returns the position of the bytes. */
  append(bytes: Uint8Array): number {
    attempt("write", this.#title, () => writeAll(this.#descriptor ??= createNameless(), bytes));
    return (this.#size += bytes.length) - bytes.length;
  }

  read(target: Uint8Array, position: number): void {
    attempt("read", this.#title, () => {
      if (fs.readSync(this.#descriptor!, target, 0, target.length, position) < target.length) {
        throw { code: "EIO" };
      }
    });
  }

  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}

function createNameless(): number {
  const path = `${builtin("os").tmpdir()}/.lpkit-${process.pid}-${Math.random().toString(36).slice(2)}`;
  const descriptor = fs.openSync(path, "wx+", 0o600);
  fs.unlinkSync(path);
  return descriptor;
}
