// A tar archive is blocks of 512 bytes: for each entry a header and the data, and two zero blocks at the end.
// A name or size that does not fit its header stands in an entry before it, of the PAX or the GNU kind.

import { Byte, find, isDigit, toText } from "../../codec/bytes.ts";
import { printable } from "../../codec/quote.ts";
import { type RandomAccess, readRange, sliceOf, sourceOf } from "../random_access.ts";
import { type Source, SourceError } from "../source.ts";
import { type ArchiveEntry, damagedArchive, entryName } from "./entry.ts";
import { isTar, TAR_BLOCK } from "./signatures.ts";

/** Far more than any path and its attributes need. */
const MAX_EXTENDED_HEADER = 1 << 20;

/** The start and end of each field of a header. */
const FIELDS = {
  name: [0, 100],
  size: [124, 136],
  type: [156, 157],
  link: [157, 257],
  magic: [257, 263],
  prefix: [345, 500],
} as const;

/** How the walk over the headers gets at the archive. */
interface TarCursor {
  /** Fewer bytes than asked for mean that the archive ends. */
  read(position: number, length: number): Uint8Array | Promise<Uint8Array>;
  entry(name: string, position: number, size: number): ArchiveEntry;
  hardLink(name: string, target: string): ArchiveEntry | undefined;
}

const cutShort = (): SourceError => damagedArchive("tar", "is cut short");

function textOf(header: Uint8Array, field: keyof typeof FIELDS): string {
  const [start, end] = FIELDS[field];
  return toText(header, start, find(header, Byte.Nul, start, end));
}

/** Octal digits or, from 8 GB on, a big-endian number after a byte with its top bit set. */
function sizeOf(header: Uint8Array): number {
  const [start, end] = FIELDS.size;
  if (header[start] === 0x80) {
    return header.subarray(start + 1, end).reduce((sum, byte) => sum * 256 + byte, 0);
  }
  const digits = textOf(header, "size").trim();
  return /^[0-7]*$/.test(digits) ? parseInt(`0${digits}`, 8) : NaN;
}

/** Each PAX record is `LENGTH KEY=VALUE\n`, where the length counts the whole record. */
function readPaxRecords(bytes: Uint8Array, records: Map<string, string>): void {
  for (let at = 0; at < bytes.length && isDigit(bytes[at]!);) {
    const space = find(bytes, Byte.Space, at, bytes.length);
    const end = at + Number(toText(bytes, at, space));
    if (!(end > space && end <= bytes.length)) throw damagedArchive("tar", "has a damaged PAX header");
    const equals = find(bytes, Byte.Equals, space, end);
    records.set(toText(bytes, space + 1, equals), toText(bytes, equals + 1, end - 1));
    at = end;
  }
}

function unreadable(name: string, what: string): SourceError {
  const help = "unpack the archive with tar, and name the folder";
  return new SourceError("unsupported-feature", `${printable(name)} in the tar archive is ${what}`, help);
}

async function* walk(cursor: TarCursor): AsyncGenerator<ArchiveEntry> {
  const extended = new Map<string, string>();
  for (let position = 0;;) {
    const header = await cursor.read(position, TAR_BLOCK);
    // Go's writer leaves an empty file where it had nothing to add.
    if (header.length === 0 && position === 0) return;
    if (header.length < TAR_BLOCK) throw cutShort();
    position += TAR_BLOCK;
    if (header.every((byte) => byte === 0)) {
      // Archives that were joined with cat go on after the zeros, as they do for `tar --ignore-zeros`.
      if ((await cursor.read(position, TAR_BLOCK)).length < TAR_BLOCK) return;
      continue;
    }
    const type = textOf(header, "type");
    const isExtension = /[xgLK]/.test(type);
    const size = isExtension ? sizeOf(header) : Number(extended.get("size") ?? sizeOf(header));
    if (
      !isTar(header) || !Number.isSafeInteger(size) || size < 0 || (isExtension && size > MAX_EXTENDED_HEADER)
    ) {
      throw damagedArchive("tar", `has a damaged header at offset ${position - TAR_BLOCK}`);
    }
    if (isExtension) {
      const bytes = await cursor.read(position, size);
      if (bytes.length < size) throw cutShort();
      const text = toText(bytes, 0, find(bytes, Byte.Nul, 0, size));
      if (type === "x") readPaxRecords(bytes, extended);
      else if (type !== "g") extended.set(type === "L" ? "path" : "linkpath", text);
    } else {
      // GNU's headers, whose signature ends in a space, keep times where the prefix would be.
      const prefix = textOf(header, "magic") === "ustar" ? textOf(header, "prefix") : "";
      const name = entryName(extended.get("path") ?? (prefix && `${prefix}/`) + textOf(header, "name"));
      if (type === "S" || [...extended.keys()].some((key) => key.startsWith("GNU.sparse."))) {
        throw unreadable(name, "a sparse file");
      }
      if (/^[07]?$/.test(type) && !name.endsWith("/")) yield cursor.entry(name, position, size);
      const link = type === "1" &&
        cursor.hardLink(name, entryName(extended.get("linkpath") ?? textOf(header, "link")));
      if (link === undefined) throw unreadable(name, "a hard link to a file that cannot be read again");
      if (link) yield link;
      extended.clear();
    }
    position += Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}

/** Lists an archive on disk, in its own order. Every entry is `stored`. Symbolic links are left out. */
export async function tarEntries(file: RandomAccess): Promise<ArchiveEntry[]> {
  const entries: ArchiveEntry[] = [];
  const cursor: TarCursor = {
    read: (position, length) =>
      readRange(file, Math.min(position, file.size), Math.max(0, Math.min(length, file.size - position))),
    entry(name, position, size) {
      if (position + size > file.size) throw cutShort();
      const stored = sliceOf(file, position, size);
      return { name, size, stored, open: () => sourceOf(stored) };
    },
    hardLink(name, target) {
      const first = entries.findLast((entry) => entry.name === target);
      return first && { ...first, name };
    },
  };
  for await (const entry of walk(cursor)) entries.push(entry);
  return entries;
}

/** Reads an archive as it arrives. An entry can be opened once, and only until the next is asked for. */
export function streamTar(source: Source): AsyncGenerator<ArchiveEntry> {
  const skipped = new Uint8Array(1 << 16);
  let consumed = 0;
  let last = { position: -1, bytes: skipped.subarray(0, 0) };
  const take = async (target: Uint8Array): Promise<number> => {
    const length = await source.read(target);
    consumed += length;
    return length;
  };
  return walk({
    async read(position, length) {
      if (position === last.position) return last.bytes;
      while (consumed < position) {
        if (await take(skipped.subarray(0, position - consumed)) === 0) throw cutShort();
      }
      const bytes = new Uint8Array(length);
      while (consumed < position + length && await take(bytes.subarray(consumed - position)) > 0);
      if (length > 0) last = { position, bytes: bytes.subarray(0, consumed - position) };
      return bytes.subarray(0, consumed - position);
    },
    entry(name, position, size) {
      const read = async (target: Uint8Array): Promise<number> => {
        if (consumed >= position + size) return 0;
        const length = await take(target.subarray(0, position + size - consumed));
        if (length === 0) throw cutShort();
        return length;
      };
      return { name, size, open: () => ({ isLive: source.isLive, read }) };
    },
    hardLink: () => undefined,
  });
}
