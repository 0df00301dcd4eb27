import { printable } from "../codec/quote.ts";
import { Exit, Failure, usageError } from "../core/report/failure.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EISDIR: "it is a folder, not a file",
  ENOTDIR: "a part of its path is not a folder",
  ENOSPC: "no space is left on the device",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is too large",
  EROFS: "the file system is read-only",
  EIO: "the device gave an input/output error",
};

export function errorCode(error: unknown): string | undefined {
  return typeof error === "object" && error !== null && "code" in error ? String(error.code) : undefined;
}

export function fileFailure(action: "read" | "write", name: string, error: unknown): Failure {
  const reason = REASONS[errorCode(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
  return usageError(`cannot ${action} ${printable(name)}: ${reason}`);
}

/** Runs a file operation, and turns its error into one clear line. */
export function attempt<Result>(action: "read" | "write", name: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    throw error instanceof PipeClosed || error instanceof Failure ? error : fileFailure(action, name, error);
  }
}

/** The program that reads our output has gone, which ends the run quietly. */
export class PipeClosed extends Error {
  /** Bad data that was found before still decides the exit status. */
  status: Exit = Exit.Fine;
}
