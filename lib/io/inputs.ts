import { toText } from "../codec/bytes.ts";
import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { builtin, fs } from "./builtins.ts";
import { descriptorSource } from "./descriptor.ts";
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
  /** Set for a regular file, which can be read more than once. */
  readonly path?: string | undefined;
  readonly size?: number | undefined;
  open(): OpenInput | Promise<OpenInput>;
}

const nothing = (): void => {};

/** Fails at once if the file cannot be read, so that a run does not stop halfway for a misspelt name. */
export function fileInput(path: string): Input {
  const stat = attempt("read", path, () => fs.statSync(path));
  if (stat.isDirectory()) throw fileFailure("read", path, { code: "EISDIR" });
  attempt("read", path, () => fs.accessSync(path, fs.constants.R_OK));
  const isRegular = stat.isFile();
  return {
    name: path,
    fileName: /^\/(dev|proc)\/(.*\/)?(stdin|fd\/\d+)$/.test(path) ? "" : path.replace(/^.*\//s, ""),
    path: isRegular ? path : undefined,
    size: isRegular ? stat.size : undefined,
    open(): OpenInput {
      const descriptor = attempt("read", path, () => fs.openSync(path, "r"));
      return { source: descriptorSource(descriptor, path, isRegular), close: () => fs.closeSync(descriptor) };
    },
  };
}

export function standardInput(terminal: Terminal): Input {
  const { source, size } = terminal.input();
  return { name: "<stdin>", fileName: "", size, open: () => ({ source, close: nothing }) };
}

export function bytesInput(name: string, bytes: Uint8Array): Input {
  return {
    name,
    fileName: "",
    size: bytes.length,
    open: () => ({ source: chunkSource([bytes], false), close: nothing }),
  };
}

/** Reads a small file of settings, as UTF-8 or, after a byte-order mark, as UTF-16. */
export function readTextFile(path: string, maxBytes = 64 << 20): string {
  if (attempt("read", path, () => fs.statSync(path)).size > maxBytes) {
    throw usageError(`cannot read ${printable(path)}: it is larger than ${maxBytes} bytes`);
  }
  const bytes = attempt("read", path, () => fs.readFileSync(path));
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

export function isSameFile(first: string, second: string): boolean {
  const [a, b] = [first, second].map((path) => fs.existsSync(path) ? fs.statSync(path) : undefined);
  const { resolve } = builtin("path");
  return a && b ? a.isFile() && a.ino === b.ino && a.dev === b.dev : resolve(first) === resolve(second);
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
