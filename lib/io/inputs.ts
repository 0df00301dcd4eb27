import { toText } from "../codec/bytes.ts";
import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { builtin, fs } from "./builtins.ts";
import { descriptorSource, openWaiting } from "./descriptor.ts";
import { type ListedFile, listFolder } from "./folder_listing.ts";
import { interruptibly } from "./interrupt.ts";
import { namesDescriptor, statOf } from "./paths.ts";
import { chunkSource, type Source } from "./source.ts";
import { attempt, fileFailure } from "./system_error.ts";
import type { Terminal } from "./terminal.ts";

export interface OpenInput {
  readonly source: Source;
  close(): void;
}

/** Something to read. */
export interface Input {
  /** What findings call it. */
  readonly name: string;
  /** The name from which its format and default measurement are taken; empty if it has none. */
  readonly fileName: string;
  /** A name in the table of formats, if the input can be nothing else. */
  readonly format?: string | undefined;
  /** Set for a regular file, which can be read more than once. */
  readonly path?: string | undefined;
  /** Set for standard input, where the shell has connected it to a regular file. */
  readonly descriptor?: number | undefined;
  readonly size?: number | undefined;
  /** Whether `open` starts from the beginning each time. */
  readonly isRereadable?: boolean | undefined;
  /** Set for a folder or an archive: the files in it at any depth, in name order. */
  readonly entries?: (() => readonly Entry[]) | undefined;
  /** Set for what is no plain run of bytes: a text that changes when the content does. */
  readonly fingerprint?: (() => string | Promise<string>) | undefined;
  open(): OpenInput | Promise<OpenInput>;
}

export interface Entry extends Input {
  /** The way to it from the top of its folder or archive, with `/` between the parts. */
  readonly innerPath: string;
}

const nothing = (): void => {};

function regularFile(path: string, size: number): Input {
  return {
    name: path,
    fileName: namesDescriptor(path) ? "" : path.replace(/^.*\//s, ""),
    path,
    size,
    isRereadable: true,
    open(): OpenInput {
      const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
      return { source: descriptorSource(descriptor, path, true), close: () => fs.closeSync(descriptor) };
    },
  };
}

function deviceOrPipe(path: string): Input {
  return {
    name: path,
    fileName: namesDescriptor(path) ? "" : path.replace(/^.*\//s, ""),
    async open(): Promise<OpenInput> {
      const descriptor = await openWaiting(path, "r").catch((error: unknown) => {
        throw fileFailure("read", path, error);
      });
      return { source: descriptorSource(descriptor, path, false), close: () => fs.closeSync(descriptor) };
    },
  };
}

function folderInput(path: string): Input {
  let listed: readonly (Entry & ListedFile)[] | undefined;
  const entries = (): readonly (Entry & ListedFile)[] =>
    listed ??= listFolder(path).map((file) => ({ ...file, ...regularFile(file.path, file.size) }));
  return {
    name: path,
    fileName: builtin("path").basename(builtin("path").resolve(path)),
    size: entries().reduce((sum, { size }) => sum + size, 0),
    isRereadable: true,
    entries,
    fingerprint(): string {
      const listing = entries().map(({ innerPath, size, modifiedMs }) => [innerPath, size, modifiedMs]);
      return `${listing.length} files ${builtin("zlib").crc32(JSON.stringify(listing))}`;
    },
    open(): never {
      throw fileFailure("read", path, { code: "EISDIR" });
    },
  };
}

/** A file or a folder. It fails at once if that cannot be read, so that no run stops halfway for a misspelt name. */
export function fileInput(path: string): Input {
  const stat = attempt("read", path, () => fs.statSync(path));
  attempt("read", path, () => fs.accessSync(path, fs.constants.R_OK));
  return stat.isFile()
    ? regularFile(path, stat.size)
    : stat.isDirectory()
    ? folderInput(path)
    : deviceOrPipe(path);
}

export function standardInput(terminal: Terminal): Input {
  const { source, size, descriptor } = terminal.input();
  return { name: "<stdin>", fileName: "", size, descriptor, open: () => ({ source, close: nothing }) };
}

export function bytesInput(name: string, bytes: Uint8Array): Input {
  return {
    name,
    fileName: "",
    size: bytes.length,
    isRereadable: true,
    open: () => ({ source: chunkSource([bytes], false), close: nothing }),
  };
}

/** Call it at the end of an input that has given so many bytes. A file that was cut meanwhile ends like a whole one. */
export function refuseIfShrunk({ name, path, descriptor, size = 0 }: Input, given: number): void {
  const file = descriptor ?? path;
  if (file === undefined || given >= size) return;
  // The shell may have read the start of standard input, and files under /sys are shorter than they claim.
  if ((statOf(file)?.size ?? 0) >= size) return;
  throw usageError(
    `the input ${printable(name)} has shrunk while it was being read`,
    "read it again when nothing else is writing to it",
  );
}

/** Stands for a file that is read by other means, so that outputs can be checked against it. */
export function namedInput(path: string): Input {
  return regularFile(path, 0);
}

export function readWholeFile(path: string): Uint8Array {
  return attempt("read", path, () => interruptibly(path, () => fs.readFileSync(path)));
}

/** Reads a small file of settings, as UTF-8 or, after a byte-order mark, as UTF-16. */
export function readTextFile(path: string, maxBytes = 64 << 20): string {
  if (attempt("read", path, () => fs.statSync(path)).size > maxBytes) {
    throw usageError(`cannot read ${printable(path)}: it is larger than ${maxBytes} bytes`);
  }
  const bytes = readWholeFile(path);
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe
    ? "utf-16le"
    : bytes[0] === 0xfe
    ? "utf-16be"
    : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw usageError(`cannot read ${printable(path)}: it is not UTF-8 text`);
  }
}

/** The first line or so of a file, as text. */
export function readFileStart(path: string): string {
  const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
  try {
    const bytes = new Uint8Array(256);
    return toText(bytes, 0, attempt("read", path, () => fs.readSync(descriptor, bytes)));
  } finally {
    fs.closeSync(descriptor);
  }
}
