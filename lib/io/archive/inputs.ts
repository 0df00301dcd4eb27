import type { Entry, Input } from "../inputs.ts";
import { openRandomAccess } from "../random_access.ts";
import { seekable } from "../seekable.ts";
import type { ArchiveKind } from "./signatures.ts";
import { tarEntries } from "./tar.ts";
import { zipEntries } from "./zip.ts";

/**
 * Gives `work` the archive as an input with entries, in name order. That takes the whole listing, so a pipe or a
 * compressed tar is first copied to a temporary file.
 */
export async function withArchive(
  input: Input,
  kind: ArchiveKind,
  work: (archive: Input) => Promise<void>,
): Promise<void> {
  const copy = await seekable(input);
  const file = openRandomAccess(copy.path);
  try {
    const listed = kind === "zip" ? zipEntries(file) : await tarEntries(file);
    const entries = listed.map(({ name, size, open }): Entry => ({
      name: `${input.name}/${name}`,
      fileName: name.replace(/^.*\//s, ""),
      innerPath: name,
      size,
      isRereadable: true,
      open: () => ({ source: open(), close(): void {} }),
    }));
    // With the lowest character for the slash, the order is that of a folder's listing.
    const keyOf = ({ innerPath }: Entry): string => innerPath.replaceAll("/", "\0");
    entries.sort((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
    await work({ ...copy, format: undefined, entries: () => entries });
  } finally {
    file.close();
    copy.release();
  }
}
