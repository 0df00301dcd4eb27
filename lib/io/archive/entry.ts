import { COPY_AGAIN, type RandomAccess } from "../random_access.ts";
import { type Source, SourceError } from "../source.ts";

/** A regular file in an archive. Folders are not listed. */
export interface ArchiveEntry {
  /** As the archive has it, less a leading `./`. It may hold `..`, so it must never name a file on disk. */
  readonly name: string;
  /** Once unpacked. */
  readonly size: number;
  /** Set if the archive is on disk and holds the entry uncompressed. */
  readonly stored?: RandomAccess | undefined;
  open(): Source;
}

export function entryName(path: string): string {
  return path.replace(/^(\.\/)+/, "");
}

export function damagedArchive(kind: "tar" | "zip", reason: string): SourceError {
  return new SourceError("damaged-file", `the ${kind} archive ${reason}`, COPY_AGAIN);
}
