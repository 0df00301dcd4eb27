import { builtin, fs, process } from "./builtins.ts";
import { writeAll } from "./descriptor.ts";
import type { Input } from "./inputs.ts";
import type { Source } from "./source.ts";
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

  /** Copies a pipe or a download here, so that it can be read twice. The copy has no name, and ends with the process. */
  async spool(input: Input): Promise<Input> {
    const path = this.file(`.lpkit-${process.pid}.spool`);
    const descriptor = attempt("write", path, () => fs.openSync(path, "wx+", 0o600));
    fs.unlinkSync(path);
    const { source, close } = await input.open();
    const buffer = new Uint8Array(1 << 18);
    let size = 0;
    try {
      for (let length; (length = await source.read(buffer)) > 0; size += length) {
        attempt("write", this.#path, () => writeAll(descriptor, buffer.subarray(0, length)));
      }
    } finally {
      close();
    }
    const reread = (position = 0): Source => ({
      isLive: false,
      read(target: Uint8Array): number {
        const length = attempt(
          "read",
          path,
          () => fs.readSync(descriptor, target, 0, target.length, position),
        );
        position += length;
        return length;
      },
    });
    return { ...input, size, open: () => ({ source: reread(), close: () => {} }) };
  }
}
