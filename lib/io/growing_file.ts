import { AtomicFile, replaceFile } from "./atomic_file.ts";
import { fs } from "./builtins.ts";
import { writeAll } from "./descriptor.ts";
import { type Digest, extendDigest, NO_DIGEST } from "./digest.ts";
import { interruptibly } from "./interrupt.ts";
import { isRegularFile, isReplaceable, statOf } from "./paths.ts";
import { attempt } from "./system_error.ts";

/** Whether the file still starts with the bytes that the digest was made from. */
export function startsWith(path: string, wanted: Digest): boolean {
  const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
  const buffer = new Uint8Array(1 << 16);
  let digest = NO_DIGEST;
  try {
    while (digest.size < wanted.size) {
      const length = fs.readSync(
        descriptor,
        buffer,
        0,
        Math.min(buffer.length, wanted.size - digest.size),
        null,
      );
      if (length === 0) return false;
      digest = extendDigest(digest, buffer.subarray(0, length));
    }
    return digest.crc32 === wanted.crc32;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A file that is written in place, so that what it has been given outlasts `kill -9`. */
export class GrowingFile {
  digest: Digest;
  readonly #path: string;
  readonly #finalPath: string;
  readonly #beforeReplacing: (() => void) | undefined;
  #descriptor: number | undefined;
  #isSynced = true;

  /**
   * Nothing changes on the disk before the first write. Then the file is cut back to `kept`, or else begun
   * anew. `commit` moves it to `finalPath`.
   */
  constructor(path: string, finalPath: string, kept: Digest = NO_DIGEST, beforeReplacing?: () => void) {
    this.#beforeReplacing = beforeReplacing;
    this.#path = path;
    this.#finalPath = finalPath;
    this.digest = { size: kept.size, crc32: kept.crc32 };
    // A place that cannot be written to must show now, and not when a record needs it.
    // To open and close a FIFO would end its reader.
    if (!statOf(path)?.isFIFO()) {
      new AtomicFile(path).discard();
    }
  }

  write(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const descriptor = this.#open();
    attempt("write", this.#path, () => writeAll(descriptor, bytes));
    this.digest = extendDigest(this.digest, bytes);
    this.#isSynced = false;
  }

  /** Waits until the disk has what was written. */
  sync(): void {
    if (this.#isSynced || !isRegularFile(this.#path)) return;
    attempt("write", this.#path, () => fs.fsyncSync(this.#descriptor!));
    this.#isSynced = true;
  }

  commit(): void {
    this.#open();
    this.discard();
    if (this.#finalPath === this.#path) return;
    attempt("write", this.#finalPath, () => fs.renameSync(this.#path, this.#finalPath));
  }

  /** Closes the file, and leaves it for a later run to go on with. */
  discard(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #open(): number {
    if (this.#descriptor !== undefined) return this.#descriptor;
    const { size } = this.digest;
    if (size > 0) attempt("write", this.#path, () => fs.truncateSync(this.#path, size));
    else if (isReplaceable(this.#path)) {
      this.#beforeReplacing?.();
      // Replacing the old file, and not emptying it, leaves it whole for a program that is piping it to us.
      replaceFile(this.#path, "");
    }
    const open = (): number => interruptibly(this.#path, () => fs.openSync(this.#path, "a"));
    return this.#descriptor = attempt("write", this.#path, open);
  }
}
