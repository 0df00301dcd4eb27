import { toBytes } from "../codec/bytes.ts";
import { builtin, fs, process } from "./builtins.ts";
import { openWaiting, writeAll } from "./descriptor.ts";
import { areSignalsFatal, onInterrupt, setSignalsFatal } from "./interrupt.ts";
import { canonicalPath, namesDescriptor } from "./paths.ts";
import { QueuedWriter } from "./queued_writer.ts";
import { attempt, fileFailure } from "./system_error.ts";

const COPY_STEP = 1 << 20;

/** A file that appears whole or not at all: it is written beside its place, and then renamed. */
export class AtomicFile {
  readonly #name: string;
  readonly #target: string;
  readonly #mode: number | undefined;
  /** Undefined for a device or a pipe, which must not be replaced. */
  readonly #temporary: string | undefined;
  readonly #pipe: QueuedWriter | undefined;
  readonly #beforeReplacing: (() => void) | undefined;
  readonly #withdraw: () => void;
  /** Where a signal would leave no time to remove the part file, it has no name until it is committed. */
  #isNameless = false;
  #isEnded = false;
  #descriptor: number | undefined;

  /** `beforeReplacing` is called when the file is whole, and is about to take its place. */
  constructor(path: string, beforeReplacing?: () => void) {
    this.#beforeReplacing = beforeReplacing;
    this.#name = this.#target = path;
    const existing = attempt("write", path, () => fs.statSync(path, { throwIfNoEntry: false }));
    if (existing?.isDirectory() || path.endsWith("/")) throw fileFailure("write", path, { code: "EISDIR" });
    if (existing) attempt("write", path, () => fs.accessSync(path, fs.constants.W_OK));
    this.#withdraw = onInterrupt(() => this.discard());
    if (existing?.isFIFO()) this.#pipe = new QueuedWriter(path, () => openWaiting(path, "a"));
    else if (existing && (!existing.isFile() || namesDescriptor(path))) {
      this.#descriptor = attempt("write", path, () => fs.openSync(path, "a"));
    } else {
      const { dirname, join } = builtin("path");
      this.#target = canonicalPath(path);
      this.#mode = existing && existing.mode & 0o777;
      const name = `.lpkit-${process.pid}-${Math.random().toString(36).slice(2)}.part`;
      this.#temporary = join(dirname(this.#target), name);
      attempt("write", path, () => this.#create());
      this.#isNameless = areSignalsFatal();
      if (this.#isNameless) fs.unlinkSync(this.#temporary);
    }
  }

  write(bytes: Uint8Array): void {
    if (this.#pipe) this.#pipe.write(bytes);
    else attempt("write", this.#name, () => writeAll(this.#open(), bytes));
  }

  /** Gives back the descriptor until the next write. */
  rest(): void {
    if (this.#temporary && !this.#isNameless) attempt("write", this.#name, () => this.#close());
  }

  /** Puts the file in its place. `durable` waits for the disk first, so that it outlasts a power cut. */
  commit(durable = false): void {
    try {
      attempt("write", this.#name, () => {
        if (this.#isNameless) this.#giveName();
        if (durable && this.#temporary) fs.fsyncSync(this.#open());
        this.#close();
        if (!this.#temporary) return;
        this.#beforeReplacing?.();
        fs.renameSync(this.#temporary, this.#target);
      });
    } finally {
      this.discard();
    }
  }

  /** Drops what has been written, unless it has been committed. */
  discard(): void {
    if (this.#isEnded) return;
    this.#isEnded = true;
    this.#withdraw();
    if (this.#temporary && fs.existsSync(this.#temporary)) fs.unlinkSync(this.#temporary);
    this.#pipe?.close();
    this.#close();
  }

  #create(): void {
    this.#descriptor = fs.openSync(this.#temporary!, "ax+", this.#mode ?? 0o666);
    try {
      if (this.#mode !== undefined) fs.fchmodSync(this.#descriptor, this.#mode);
    } catch {
      // This only restores what the umask took, and some file systems have no modes.
    }
  }

  #open(): number {
    return this.#descriptor ??= fs.openSync(this.#temporary!, fs.constants.O_WRONLY | fs.constants.O_APPEND);
  }

  /** JavaScript cannot link a file that has no name, so it is copied. */
  #giveName(): void {
    setSignalsFatal(false);
    const nameless = this.#descriptor!;
    const buffer = new Uint8Array(COPY_STEP);
    this.#create();
    for (let at = 0, length; (length = fs.readSync(nameless, buffer, 0, COPY_STEP, at)) > 0; at += length) {
      writeAll(this.#descriptor!, buffer.subarray(0, length));
    }
    fs.closeSync(nameless);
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

/** Gives a file that holds anything the first free name of PATH.1, PATH.2 and so on, and returns that. */
export function moveAside(path: string): string | undefined {
  const stat = fs.statSync(path, { throwIfNoEntry: false });
  if (!stat?.isFile() || stat.size === 0 || namesDescriptor(path)) return undefined;
  // A link stays, and goes on to lead to the new file.
  const file = fs.lstatSync(path).isSymbolicLink() ? canonicalPath(path) : path;
  let number = 1;
  while (fs.lstatSync(`${file}.${number}`, { throwIfNoEntry: false })) number++;
  attempt("write", path, () => fs.renameSync(file, `${file}.${number}`));
  return `${file}.${number}`;
}
