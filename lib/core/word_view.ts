import { NO_BYTES } from "../codec/bytes.ts";

/** Gives bytes as words. It follows a buffer as that is replaced, and makes a view only then. */
export class WordView {
  #bytes = NO_BYTES;
  #view = new DataView(NO_BYTES.buffer);

  on(bytes: Uint8Array): DataView {
    if (bytes !== this.#bytes) this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#bytes = bytes;
    return this.#view;
  }
}
