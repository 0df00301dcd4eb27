// Streams go through the reference decoder, compiled to WebAssembly, in every runtime. Node 20 has no zstd,
// Deno's stops after one frame and accepts a cut without an error, and a stream of node:zlib holds all that
// one piece of input expands to, which for zstd can be 30,000 times as much.

import { builtin, bun } from "../builtins.ts";
import { loadLibrary } from "../packages.ts";
import { chunksOf, chunkSource, type Source } from "../source.ts";
import { cutShort, damaged, unsupported } from "./faults.ts";

interface Zstd {
  readonly memory: WebAssembly.Memory;
  malloc(length: number): number;
  free(address: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Both give an error as a negative number. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
  ZSTD_decompress(output: number, capacity: number, input: number, length: number): number;
}

/** The 32-bit words of a ZSTD_inBuffer and a ZSTD_outBuffer, side by side. */
const enum Word {
  Input,
  InputLength,
  InputUsed,
  Output,
  OutputLength,
  OutputUsed,
  Count,
}

const INPUT_LENGTH = 1 << 14;
/** That of the format's largest block. */
const OUTPUT_LENGTH = 1 << 17;

/** ZSTD_error_frameParameter_windowTooLarge */
const WINDOW_TOO_LARGE = -16;

let loading: Promise<Zstd> | undefined;

/** The library's own loop cannot wait for input and never ends on damage, so its C functions are called. */
async function load(): Promise<Zstd> {
  const { ZSTDDecoder } = await loadLibrary("zstd", import("zstddec/stream"));
  const decoder = new ZSTDDecoder();
  const { _init: adopt } = decoder;
  let zstd: unknown;
  decoder._init = (result) => {
    zstd = result.instance.exports;
    adopt(result);
  };
  await decoder.init();
  return zstd as Zstd;
}

async function* expand(zstd: Zstd, source: Source): AsyncGenerator<Uint8Array> {
  const context = zstd.ZSTD_createDCtx();
  const buffers = zstd.malloc(Word.Count * 4 + INPUT_LENGTH + OUTPUT_LENGTH);
  const input = buffers + Word.Count * 4;
  const output = input + INPUT_LENGTH;
  // A view is void once the memory has grown, which another stream can make it do.
  const words = (): Int32Array => new Int32Array(zstd.memory.buffer, buffers, Word.Count);
  const expanded = new Uint8Array(OUTPUT_LENGTH);
  let isInFrame = false;
  try {
    for await (const chunk of chunksOf(source, INPUT_LENGTH)) {
      new Uint8Array(zstd.memory.buffer).set(chunk, input);
      words().set([input, chunk.length, 0, output, OUTPUT_LENGTH]);
      for (let isFull = false; words()[Word.InputUsed]! < chunk.length || (isFull && isInFrame);) {
        words()[Word.OutputUsed] = 0;
        const wanted = zstd.ZSTD_decompressStream(context, buffers + Word.Output * 4, buffers);
        if (wanted === WINDOW_TOO_LARGE) {
          throw unsupported("zstd", "needs a window of over 128 MB", "-dc --long=31");
        }
        if (wanted < 0) throw damaged("zstd");
        const length = words()[Word.OutputUsed]!;
        [isInFrame, isFull] = [wanted > 0, length === OUTPUT_LENGTH];
        expanded.set(new Uint8Array(zstd.memory.buffer, output, length));
        yield expanded.subarray(0, length);
      }
    }
    if (isInFrame) throw cutShort("zstd");
  } finally {
    zstd.ZSTD_freeDCtx(context);
    zstd.free(buffers);
  }
}

export async function zstdDecoder(): Promise<(source: Source) => Source> {
  const zstd = await (loading ??= load());
  return (source) => chunkSource(expand(zstd, source), source.isLive);
}

/** For a block whose expanded length is known. The function throws if the block is damaged or gives more. */
export async function zstdBlockDecoder(): Promise<(block: Uint8Array, length: number) => Uint8Array> {
  if (bun) {
    return (block, length) =>
      builtin("zlib").zstdDecompressSync(block, {
        maxOutputLength: length + 1,
        chunkSize: Math.max(length + 1, 64),
      });
  }
  const zstd = await (loading ??= load());
  return (block, length) => {
    const input = zstd.malloc(block.length + length);
    try {
      new Uint8Array(zstd.memory.buffer).set(block, input);
      const given = zstd.ZSTD_decompress(input + block.length, length, input, block.length);
      if (given < 0) throw damaged("zstd");
      return new Uint8Array(zstd.memory.buffer, input + block.length, given).slice();
    } finally {
      zstd.free(input);
    }
  };
}
