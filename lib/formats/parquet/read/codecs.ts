import type { CompressionCodec } from "hyparquet";
import type { ByteWriter } from "../../../codec/byte_writer.ts";
import { snappyLength, unsnappy } from "../../../core/snappy.ts";
import { builtin } from "../../../io/builtins.ts";
import { unsupported } from "./faults.ts";

/** Expands a page to no more than about `length` bytes, in `scratch` if it can. */
export type PageCodec = (page: Uint8Array, length: number, scratch: ByteWriter) => Uint8Array;

export async function pageCodec(codec: CompressionCodec): Promise<PageCodec> {
  switch (codec) {
    case "UNCOMPRESSED":
      return (page) => page;
    case "SNAPPY":
      return (page, length, scratch) =>
        snappyLength(page) === length
          ? unsnappy(page, 0, page.length, scratch.reserve(length))
          : page.subarray(0, 0);
    case "GZIP":
      return (page, length) => builtin("zlib").gunzipSync(page, { maxOutputLength: length });
    case "BROTLI":
      return (page, length) => builtin("zlib").brotliDecompressSync(page, { maxOutputLength: length });
    case "ZSTD":
      return (await import("../../../io/compression/zstd.ts")).zstdBlockDecoder();
    case "LZ4":
      return (await import("hyparquet-compressors/src/lz4.js")).decompressLz4;
    case "LZ4_RAW":
      return (await import("hyparquet-compressors/src/lz4.js")).decompressLz4Raw;
    default:
      throw unsupported(`is compressed with ${codec ?? "an unknown method"}`);
  }
}
