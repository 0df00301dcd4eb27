import { Machine, PADDING } from "./machine.ts";
import code from "./snappy.json" with { type: "json" };
import { SnappyArea } from "./snappy_layout.ts";

let machine: Machine<{ compressBlock(end: number, output: number): number }> | undefined;

/** Compresses the parts as one snappy block, which is valid until the next call. */
export function snappy(...parts: readonly Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const output = SnappyArea.Input + length + PADDING;
  machine ??= new Machine(code.wasm, output);
  // The format's own bound: a block grows by a sixth at most.
  machine.reserve(output + Math.ceil(length * 7 / 6) + PADDING);
  const { bytes } = machine;
  let end: number = SnappyArea.Input;
  for (const part of parts) {
    bytes.set(part, end);
    end += part.length;
  }
  let at = output;
  let rest = length;
  for (; rest >= 128; rest >>= 7) bytes[at++] = rest | 128;
  bytes[at++] = rest;
  return bytes.subarray(output, machine.exports.compressBlock(end, at));
}
