// The library decodes a block. Its stream gathers each block in an array of numbers, which takes most of its
// time, so the bits are fed and the bytes gathered here.

import blockDecoder from "unbzip2-stream/lib/bzip2.js";
import { ByteWriter } from "../../codec/byte_writer.ts";
import { chunkSource, type Source } from "../source.ts";
import { cutShort, damaged } from "./faults.ts";

/** Gives the next bits, high bit first. With null, it skips to the end of the byte. */
type BitReader = (count: number | null) => number;

interface BlockDecoder {
  /** Returns the size of the stream's blocks, in units. */
  header(bits: BitReader): number;
  /** Returns the stream's checksum so far, or null at its end. */
  decompress(
    bits: BitReader,
    emit: (byte: number) => void,
    work: Int32Array,
    size: number,
    crc: number,
  ): number | null;
}

const BLOCK_UNIT = 100_000;
const MAX_BLOCK = 9 * BLOCK_UNIT;

/** A block does not state its length. This is more than one that cannot be compressed takes. */
const LOOKAHEAD = 2 * MAX_BLOCK;

async function* expand(source: Source): AsyncGenerator<Uint8Array> {
  // The library keeps a stream's tables in `this`.
  const decoder: BlockDecoder = Object.create(blockDecoder);
  const input = new Uint8Array(2 * LOOKAHEAD);
  const work = new Int32Array(MAX_BLOCK);
  const output = new ByteWriter(MAX_BLOCK);
  let [at, end, held, heldCount] = [0, 0, 0, 0];
  let hasEnded = false;
  const bits: BitReader = (count) => {
    if (count === null) return heldCount = 0;
    if (count > 24) return bits(count - 16) << 16 | bits(16);
    for (; heldCount < count; heldCount += 8) {
      if (at === end) throw cutShort("bzip2");
      held = held << 8 | input[at++]!;
    }
    heldCount -= count;
    return held >>> heldCount & (1 << count) - 1;
  };
  const emit = (byte: number): void => output.byte(byte);
  for (let crc: number | null = null, size = 0;;) {
    if (!hasEnded && end - at < LOOKAHEAD) {
      input.copyWithin(0, at, end);
      [at, end] = [0, end - at];
      while (!hasEnded && end < input.length) {
        const length = await source.read(input.subarray(end));
        end += length;
        hasEnded = length === 0;
      }
    }
    if (crc === null && at === end) return;
    try {
      if (crc === null) size = decoder.header(bits) * BLOCK_UNIT;
      crc = decoder.decompress(bits, emit, work, size, crc ?? 0);
    } catch (error) {
      throw error instanceof Error && error.name === "Bzip2Error" ? damaged("bzip2") : error;
    }
    yield output.take();
  }
}

/** Reads bzip2, in any number of streams. */
export function bunzip2(source: Source): Source {
  return chunkSource(expand(source), source.isLive);
}
