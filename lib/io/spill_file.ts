import { builtin, fs } from "./builtins.ts";
import { writeAll } from "./descriptor.ts";
import { type NamelessFile, namelessFile } from "./nameless_file.ts";
import { attempt } from "./system_error.ts";

/** Room on disk for what does not fit in memory. It is made on first use and has no name, so nothing is left. */
export class SpillFile {
  readonly #folder: string | undefined;
  readonly #title: string;
  #file: NamelessFile | undefined;
  #size = 0;

  /** By default the file lies in the temporary folder. */
  constructor(folder?: string) {
    this.#folder = folder;
    this.#title = `a temporary file in ${folder ?? `${builtin("os").tmpdir()} (TMPDIR chooses the folder)`}`;
  }

  /** Returns the position of the bytes. */
  append(bytes: Uint8Array): number {
    const { descriptor } = this.#file ??= namelessFile(this.#folder, this.#title);
    attempt("write", this.#title, () => writeAll(descriptor, bytes));
    return (this.#size += bytes.length) - bytes.length;
  }

  read(target: Uint8Array, position: number): void {
    attempt("read", this.#title, () => {
      if (fs.readSync(this.#file!.descriptor, target, 0, target.length, position) < target.length) {
        throw { code: "EIO" };
      }
    });
  }

  close(): void {
    this.#file?.release();
    this.#file = undefined;
  }
}
