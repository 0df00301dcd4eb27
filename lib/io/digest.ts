import { builtin } from "./builtins.ts";
import type { Input } from "./inputs.ts";
import { takeTurn } from "./interrupt.ts";
import { chunksOf } from "./source.ts";

/** The length and CRC-32 of some bytes, by which a change in them shows. */
export interface Digest {
  readonly size: number;
  readonly crc32: number;
}

export const NO_DIGEST: Digest = { size: 0, crc32: 0 };

export function extendDigest(digest: Digest, bytes: Uint8Array): Digest {
  // Given no bytes, zlib may answer with the starting value and forget the one that it was passed.
  if (bytes.length === 0) return digest;
  return { size: digest.size + bytes.length, crc32: builtin("zlib").crc32(bytes, digest.crc32) };
}

export async function digestOf(input: Input): Promise<Digest> {
  const { source, close } = await input.open();
  let digest = NO_DIGEST;
  try {
    for await (const chunk of chunksOf(source, 1 << 20)) {
      digest = extendDigest(digest, chunk);
      await takeTurn();
    }
    return digest;
  } finally {
    close();
  }
}
