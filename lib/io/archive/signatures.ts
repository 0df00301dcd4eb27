// Every run loads this, so it stays small.

import { Byte, toText } from "../../codec/bytes.ts";

export type ArchiveKind = "tar" | "zip";

export const TAR_BLOCK = 512;

const enum Checksum {
  Start = 148,
  End = 156,
}

/** Whether the bytes start with a header. Old archives have no signature, so the checksum decides. */
export function isTar(head: Uint8Array): boolean {
  const stated = /^ *([0-7]+)[\0 ]/.exec(toText(head.subarray(Checksum.Start, Checksum.End)))?.[1];
  if (head.length < TAR_BLOCK || stated === undefined) return false;
  let sum = 0;
  for (let i = 0; i < TAR_BLOCK; i++) sum += i >= Checksum.Start && i < Checksum.End ? Byte.Space : head[i]!;
  return sum === parseInt(stated, 8);
}

/** An archive starts with its first entry, with its end if it has none, or with a mark if it is split. */
export function isZip(head: Uint8Array): boolean {
  return ["PK\x03\x04", "PK\x05\x06", "PK\x07\x08"].includes(toText(head.subarray(0, 4)));
}

export function archiveKindOf(head: Uint8Array): ArchiveKind | undefined {
  return isZip(head) ? "zip" : isTar(head) ? "tar" : undefined;
}
