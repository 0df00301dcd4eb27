// A zip archive is its entries, each after a local header, then a central directory that lists them, and an
// end record that says where the directory is. Only the directory has sizes that can be relied on. Numbers
// are little-endian, and one that is all ones stands for a 64-bit one in a zip64 record.

import { findInvalidUtf8, toText } from "../../codec/bytes.ts";
import { printable } from "../../codec/quote.ts";
import { crc32 } from "../crc32.ts";
import { inflateRaw } from "../compression/gzip.ts";
import { type RandomAccess, readRange, sliceOf, sourceOf } from "../random_access.ts";
import { type Source, SourceError } from "../source.ts";
import { type ArchiveEntry, damagedArchive, entryName } from "./entry.ts";

const enum End {
  Signature = 0x06054b50,
  DiskAt = 4,
  DirectorySizeAt = 12,
  DirectoryAt = 16,
  Length = 22,
  MaxComment = 0xffff,
}

const enum Zip64 {
  LocatorSignature = 0x07064b50,
  LocatorLength = 20,
  EndPositionAt = 8,
  EndLength = 56,
  DirectorySizeAt = 40,
  DirectoryAt = 48,
  ExtraId = 1,
  Marker = 0xffffffff,
}

const enum Listed {
  Signature = 0x02014b50,
  FlagsAt = 8,
  MethodAt = 10,
  CrcAt = 16,
  PackedSizeAt = 20,
  SizeAt = 24,
  NameLengthAt = 28,
  ExtraLengthAt = 30,
  CommentLengthAt = 32,
  UnixModeAt = 40,
  PositionAt = 42,
  Length = 46,
}

const enum Local {
  Signature = 0x04034b50,
  NameLengthAt = 26,
  ExtraLengthAt = 28,
  Length = 30,
}

const enum Method {
  Stored = 0,
  Deflate = 8,
}

const enum UnixMode {
  KindMask = 0xf000,
  SymbolicLink = 0xa000,
}

const ENCRYPTED_FLAG = 1;

interface Listing {
  readonly name: string;
  readonly isEncrypted: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly position: number;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function readDirectory(file: RandomAccess): Uint8Array {
  const length = Math.min(file.size, Zip64.LocatorLength + End.Length + End.MaxComment);
  const tail = viewOf(readRange(file, file.size - length, length));
  let at = length - End.Length;
  while (at >= 0 && tail.getUint32(at, true) !== End.Signature) at--;
  if (at < 0) throw damagedArchive("zip", "is cut short: its directory is missing");
  const locator = at - Zip64.LocatorLength;
  if (locator >= 0 && tail.getUint32(locator, true) === Zip64.LocatorSignature) {
    const position = Number(tail.getBigUint64(locator + Zip64.EndPositionAt, true));
    const end = viewOf(readRange(file, position, Zip64.EndLength));
    const field = (offset: number): number => Number(end.getBigUint64(offset, true));
    return readRange(file, field(Zip64.DirectoryAt), field(Zip64.DirectorySizeAt));
  }
  if (tail.getUint16(at + End.DiskAt, true) !== 0) {
    const help = "join its parts with zip -s 0 FILE --out WHOLE.zip";
    throw new SourceError("unsupported-feature", "the zip archive is split into several files", help);
  }
  return readRange(
    file,
    tail.getUint32(at + End.DirectoryAt, true),
    tail.getUint32(at + End.DirectorySizeAt, true),
  );
}

/** Replaces each marker by the next number of the zip64 field among an entry's extra fields. */
function widened(numbers: number[], extra: DataView): number[] {
  let at = 0;
  while (at + 4 <= extra.byteLength && extra.getUint16(at, true) !== Zip64.ExtraId) {
    at += 4 + extra.getUint16(at + 2, true);
  }
  at += 4;
  return numbers.map((number) =>
    number === Zip64.Marker && at + 8 <= extra.byteLength
      ? Number(extra.getBigUint64((at += 8) - 8, true))
      : number
  );
}

function readListings(directory: Uint8Array): Listing[] {
  const view = viewOf(directory);
  const listings: Listing[] = [];
  const damaged = (): SourceError => damagedArchive("zip", "has a damaged directory");
  for (let at = 0; at < directory.length;) {
    const u16 = (offset: number): number => view.getUint16(at + offset, true);
    const u32 = (offset: number): number => view.getUint32(at + offset, true);
    if (at + Listed.Length > directory.length || u32(0) !== Listed.Signature) throw damaged();
    const nameEnd = at + Listed.Length + u16(Listed.NameLengthAt);
    const extraEnd = nameEnd + u16(Listed.ExtraLengthAt);
    if (extraEnd > directory.length) throw damaged();
    const spelt = directory.subarray(at + Listed.Length, nameEnd);
    // A name that is not UTF-8 is in a code page that the archive does not state. Latin-1 keeps names apart.
    const path = findInvalidUtf8(spelt, 0, spelt.length) < 0 ? toText(spelt) : String.fromCharCode(...spelt);
    const name = entryName(path.replaceAll("\\", "/"));
    const [size, packedSize, position] = widened(
      [Listed.SizeAt, Listed.PackedSizeAt, Listed.PositionAt].map(u32),
      viewOf(directory.subarray(nameEnd, extraEnd)),
    ) as [number, number, number];
    if (!path.endsWith("/") && (u16(Listed.UnixModeAt) & UnixMode.KindMask) !== UnixMode.SymbolicLink) {
      const isEncrypted = (u16(Listed.FlagsAt) & ENCRYPTED_FLAG) !== 0;
      const [method, crc] = [u16(Listed.MethodAt), u32(Listed.CrcAt)];
      listings.push({ name, isEncrypted, method, crc, size, packedSize, position });
    }
    at = extraEnd + u16(Listed.CommentLengthAt);
  }
  return listings;
}

/** Holds an entry to the size and checksum that the directory states, so that it cannot expand past it. */
function checked(source: Source, { name, size, crc }: Listing): Source {
  let [total, sum] = [0, 0];
  const damaged = (reason: string): SourceError =>
    damagedArchive("zip", `is damaged: ${printable(name)} ${reason}`);
  return {
    isLive: false,
    async read(target: Uint8Array): Promise<number> {
      const length = await source.read(target);
      total += length;
      sum = crc32(target.subarray(0, length), sum);
      if (total > size) throw damaged(`expands past its stated size of ${size} bytes`);
      if (total < size && length === 0) throw damaged(`ends before its stated size of ${size} bytes`);
      if (total === size && sum !== crc) throw damaged("fails its checksum");
      return length;
    },
  };
}

function entryOf(file: RandomAccess, listing: Listing): ArchiveEntry {
  const { name, size, method, isEncrypted, position } = listing;
  const packed = (): RandomAccess => {
    const local = viewOf(readRange(file, position, Local.Length));
    if (local.getUint32(0, true) !== Local.Signature) {
      throw damagedArchive("zip", `has lost ${printable(name)}`);
    }
    const extra = local.getUint16(Local.NameLengthAt, true) + local.getUint16(Local.ExtraLengthAt, true);
    return sliceOf(file, position + Local.Length + extra, listing.packedSize);
  };
  return {
    name,
    size,
    get stored(): RandomAccess | undefined {
      return method === Method.Stored && !isEncrypted ? packed() : undefined;
    },
    open(): Source {
      if (isEncrypted || (method !== Method.Stored && method !== Method.Deflate)) {
        const what = isEncrypted ? "encrypted" : `compressed by method ${method}, and not with deflate`;
        const help = "unpack the archive with unzip or 7z, and name the folder";
        throw new SourceError(
          "unsupported-feature",
          `${printable(name)} in the zip archive is ${what}`,
          help,
        );
      }
      const source = sourceOf(packed());
      return checked(method === Method.Stored ? source : inflateRaw(source), listing);
    },
  };
}

/** Lists an archive, in the order of its directory. Symbolic links are left out. */
export function zipEntries(file: RandomAccess): ArchiveEntry[] {
  const listings = readListings(readDirectory(file));
  // Entries that share their bytes would let a small archive expand without bound.
  let free = 0;
  for (const { position, packedSize } of listings.toSorted((a, b) => a.position - b.position)) {
    if (position < free) throw damagedArchive("zip", "has entries that overlap");
    free = position + Local.Length + packedSize;
  }
  return listings.map((listing) => entryOf(file, listing));
}
