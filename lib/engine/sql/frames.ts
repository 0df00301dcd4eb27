// A frame is the length of its head and of its body (4 bytes each, little-endian), the head as JSON, and the
// body. The Python host's messages are frames, and so are the records of the write history.

import { concat, toBytes, toText } from "../../codec/bytes.ts";

export const LENGTHS_SIZE = 8;

/** All that comes before a body. */
export function frameStart(head: object, bodyLength: number): Uint8Array {
  const json = toBytes(JSON.stringify(head));
  const start = new Uint8Array(LENGTHS_SIZE + json.length);
  const view = new DataView(start.buffer);
  view.setUint32(0, json.length, true);
  view.setUint32(4, bodyLength, true);
  start.set(json, LENGTHS_SIZE);
  return start;
}

function lengthAt(bytes: Uint8Array, at: number): number {
  return new DataView(bytes.buffer, bytes.byteOffset).getUint32(at, true);
}

/** The size of the frame that starts with these {@link LENGTHS_SIZE} bytes. */
export function frameSize(bytes: Uint8Array): number {
  return LENGTHS_SIZE + lengthAt(bytes, 0) + lengthAt(bytes, 4);
}

export function parseFrame<Head>(frame: Uint8Array): [head: Head, body: Uint8Array] {
  const bodyStart = LENGTHS_SIZE + lengthAt(frame, 0);
  return [JSON.parse(toText(frame, LENGTHS_SIZE, bodyStart)), frame.subarray(bodyStart)];
}

/** Cuts a stream into frames. */
export class FrameSplitter {
  #pieces: Uint8Array[] = [];
  #length = 0;
  #needed = LENGTHS_SIZE;

  *push(piece: Uint8Array): Generator<Uint8Array> {
    this.#pieces.push(piece);
    if ((this.#length += piece.length) < this.#needed) return;
    let rest = this.#pieces.length === 1 ? piece : concat(this.#pieces);
    while (rest.length >= (this.#needed = rest.length < LENGTHS_SIZE ? LENGTHS_SIZE : frameSize(rest))) {
      yield rest.subarray(0, this.#needed);
      rest = rest.subarray(this.#needed);
    }
    this.#pieces = rest.length > 0 ? [rest] : [];
    this.#length = rest.length;
  }
}
