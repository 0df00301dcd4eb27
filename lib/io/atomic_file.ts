import { toBytes } from "../codec/bytes.ts";
import { builtin, fs, process } from "./builtins.ts";
import { writeAll } from "./descriptor.ts";
import { onInterrupt } from "./interrupt.ts";
import { attempt, fileFailure } from "./system_error.ts";

/** A file that appears whole or not at all: it is written beside its place, and then renamed. */
export class AtomicFile {
  readonly #name: string;
  readonly #target: string;
  /** Undefined for a device or a pipe, which must not be replaced. */
  readonly #temporary: string | undefined;
  readonly #withdraw: () => void;
  #descriptor: number | undefined;

  constructor(path: string) {
    this.#name = this.#target = path;
    const existing = attempt("write", path, () => fs.statSync(path, { throwIfNoEntry: false }));
    if (existing?.isDirectory() || path.endsWith("/")) throw fileFailure("write", path, { code: "EISDIR" });
    if (existing && (!existing.isFile() || /^\/dev\/(std|fd\/)/.test(path))) {
      this.#descriptor = attempt("write", path, () => fs.openSync(path, "a"));
    } else {
      if (existing) attempt("write", path, () => fs.accessSync(path, fs.constants.W_OK));
      if (existing) this.#target = fs.realpathSync(path);
      const { dirname, join } = builtin("path");
      const name = `.lpkit-${process.pid}-${Math.random().toString(36).slice(2)}.part`;
      const temporary = this.#temporary = join(dirname(this.#target), name);
      this.#descriptor = attempt("write", path, () => fs.openSync(temporary, "wx", existing?.mode ?? 0o666));
      try {
        if (existing) fs.fchmodSync(this.#descriptor, existing.mode & 0o777);
      } catch {
        // This only restores what the umask took, and some file systems have no modes.
      }
    }
    this.#withdraw = onInterrupt(() => this.discard());
  }

  write(bytes: Uint8Array): void {
    attempt("write", this.#name, () => writeAll(this.#descriptor!, bytes));
  }

  /** Puts the file in its place. `durable` waits for the disk first, so that it outlasts a power cut. */
  commit(durable = false): void {
    try {
      attempt("write", this.#name, () => {
        if (durable && this.#temporary) fs.fsyncSync(this.#descriptor!);
        this.#close();
        if (this.#temporary) fs.renameSync(this.#temporary, this.#target);
      });
    } finally {
      this.discard();
    }
  }

  /** Drops what has been written, unless it has been committed. */
  discard(): void {
    this.#withdraw();
    if (this.#temporary && fs.existsSync(this.#temporary)) fs.unlinkSync(this.#temporary);
    this.#close();
  }

  #close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

export function replaceFile(path: string, text: string, durable = false): void {
  const file = new AtomicFile(path);
  try {
    file.write(toBytes(text));
    file.commit(durable);
  } finally {
    file.discard();
  }
}
