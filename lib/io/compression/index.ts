// The table of compressions. Detection, --compression, file names and the docs all follow from it. It loads
// nothing of the runtime, since the readers that run in a browser use it too.

import type * as Zlib from "node:zlib";
import { groupDigits } from "../../codec/quote.ts";
import { Feed } from "../feed.ts";
import { loadLibrary } from "../packages.ts";
import { type Source, SourceError } from "../source.ts";

export type Compressor = (bytes: Uint8Array) => Uint8Array;

interface Compression {
  /** Matches the first bytes, in hexadecimal. */
  readonly signature: RegExp;
  readonly extensions: readonly string[];
  /** For a tar archive that is compressed so. */
  readonly tarExtensions: readonly string[];
  readonly decoder: () => Promise<(source: Source) => Source>;
  /** Each call of a compressor makes a whole member, and members can be joined. Undefined if the runtime has none. */
  readonly compressor?: (zlib: typeof Zlib) => Compressor | undefined;
}

const TABLE = {
  gzip: {
    signature: /^1f8b/,
    extensions: [".gz"],
    tarExtensions: [".tgz"],
    decoder: async () => (await import("./gzip.ts")).gunzip,
    compressor: (zlib) => (bytes) => zlib.gzipSync(bytes),
  },
  zstd: {
    // pzstd starts with a frame that is to be skipped.
    signature: /^(28b52ffd|5.2a4d18)/,
    extensions: [".zst", ".zstd"],
    tarExtensions: [".tzst"],
    decoder: async () => (await import("./zstd.ts")).zstdDecoder(),
    compressor(zlib) {
      if (!zlib.zstdCompressSync) return undefined;
      return (bytes) => zlib.zstdCompressSync(bytes, { params: { [zlib.constants.ZSTD_c_checksumFlag]: 1 } });
    },
  },
  xz: {
    signature: /^fd377a585a00/,
    extensions: [".xz"],
    tarExtensions: [".txz"],
    decoder: async () => (await loadLibrary("xz", import("./xz.ts"))).xzDecoder(),
  },
  bzip2: {
    // "BZh9" could be text, so the mark of the first block, or of the end, is asked for too.
    signature: /^425a683[1-9](314159265359|177245385090)/,
    extensions: [".bz2"],
    tarExtensions: [".tbz", ".tbz2"],
    decoder: async () => (await loadLibrary("bzip2", import("./bzip2.ts"))).bunzip2,
  },
} as const satisfies Record<string, Compression>;

export type CompressionName = keyof typeof TABLE;

export const COMPRESSIONS: Readonly<Record<CompressionName, Compression>> = TABLE;
export const COMPRESSION_NAMES = Object.keys(TABLE) as CompressionName[];

/** That of bzip2, the longest. */
const SIGNATURE_LENGTH = 10;

/** Whether the first bytes could still become a signature. Text from a slow pipe must not wait for more. */
const MAY_BE_SIGNATURE = /^(1f$|28(b5|$)|5.(2a(4d|$)|$)|fd|42(5a(68|$)|$))/;

/** Twice what gzip can reach, and ten times what the other methods make of very regular time series. */
export const MAX_EXPANSION = 2000;

/** Output up to this length is cheap, and is never refused. */
const FREE_EXPANSION = 64 << 20;

export interface DecompressOptions {
  /** Insists on one compression, or on none. */
  readonly compression?: CompressionName | "none" | undefined;
  /** How many times its own length compressed data may expand. */
  readonly maxExpansion?: number | undefined;
}

function hexOf(head: Uint8Array): string {
  return Array.from(head.subarray(0, SIGNATURE_LENGTH), (byte) => byte.toString(16).padStart(2, "0")).join(
    "",
  );
}

export function compressionOf(head: Uint8Array): CompressionName | undefined {
  const hex = hexOf(head);
  return COMPRESSION_NAMES.find((name) => COMPRESSIONS[name].signature.test(hex));
}

export function extensionOf(fileName: string): string {
  return /\.[^./]*$/.exec(fileName)?.[0].toLowerCase() ?? "";
}

/** The name of what a compressed file holds: a.csv for a.csv.zst, and a.tar for a.tgz. */
export function withoutCompressionSuffix(fileName: string): string {
  const extension = extensionOf(fileName);
  for (const { extensions, tarExtensions } of Object.values(COMPRESSIONS)) {
    if (extensions.includes(extension)) return fileName.slice(0, -extension.length);
    if (tarExtensions.includes(extension)) return `${fileName.slice(0, -extension.length)}.tar`;
  }
  return fileName;
}

function bounded(packed: Source, decode: (source: Source) => Source, name: string, limit: number): Source {
  let [taken, given] = [0, 0];
  const expanded = decode({
    isLive: packed.isLive,
    async read(target: Uint8Array): Promise<number> {
      const length = await packed.read(target);
      taken += length;
      return length;
    },
  });
  return {
    isLive: packed.isLive,
    async read(target: Uint8Array): Promise<number> {
      const length = await expanded.read(target);
      given += length;
      if (given <= FREE_EXPANSION || given <= taken * limit) return length;
      const message = `the ${name} data expands to more than ${groupDigits(limit)} times its size`;
      throw new SourceError("expansion-limit", message, "if you trust the file, raise --max-expansion");
    },
  };
}

/** Undoes one layer of compression, which is known by its first bytes. Other data is passed on as it is. */
export async function decompress(source: Source, options: DecompressOptions = {}): Promise<Feed> {
  const { compression, maxExpansion = MAX_EXPANSION } = options;
  const feed = new Feed(source);
  if (compression === "none") return feed;
  const head = await feed.peek((bytes) =>
    bytes.length >= SIGNATURE_LENGTH || !MAY_BE_SIGNATURE.test(hexOf(bytes))
  );
  const found = compressionOf(head);
  if (compression !== undefined && head.length > 0 && found !== compression) {
    const rule = compression === "gzip" ? "damaged-gzip" : "damaged-file";
    throw new SourceError(
      rule,
      `the input is not ${compression}`,
      `leave out --compression: ${compression} is found by itself`,
    );
  }
  return found ? new Feed(bounded(feed, await COMPRESSIONS[found].decoder(), found, maxExpansion)) : feed;
}
