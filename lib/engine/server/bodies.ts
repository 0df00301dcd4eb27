// Request bodies, from their socket to their route. A body is received at its sender's pace, in memory or on
// disk, so that a slow sender holds up no other. Only then does it wait for its turn to be in memory whole.

import type { IncomingMessage } from "node:http";
import { concat } from "../../codec/bytes.ts";
import { groupDigits, quote } from "../../codec/quote.ts";
import { collectGarbage } from "../../core/garbage.ts";
import { builtin, fs } from "../../io/builtins.ts";
import { writeAll } from "../../io/descriptor.ts";
import { type NamelessFile, namelessFile } from "../../io/nameless_file.ts";
import { asFailure } from "../../core/report/failure.ts";
import { attempt, errorCode } from "../../io/system_error.ts";
import { RequestError } from "./exchange.ts";
import { freeIfLarge } from "./large_buffers.ts";

export interface BodyOptions {
  /** Before and after gunzip. */
  readonly maxBodyBytes: number;
  /** Where bodies wait that do not fit in memory. */
  readonly dataFolder: string;
}

/** A body that has been received, or some of it. */
interface Received {
  readonly chunks: Uint8Array[];
  file?: NamelessFile;
  length: number;
}

/** For the bodies that wait in memory, and again for those that have their turn. */
const MEMORY_BYTES = 8 << 20;

/** A body of this size is not worth a file, and must be taken when the disk is full. */
const SMALL_BYTES = 16 << 10;

/** The bodies that wait may be as large as so many of the largest. */
const MAX_WAITING_BODIES = 64;

/** A collection takes a few milliseconds, and checking so many bytes a hundred. */
const COLLECT_AFTER_BYTES = 16 << 20;

export class Bodies {
  readonly #options: BodyOptions;
  readonly #turns: (() => void)[] = [];
  #waitingBytes = 0;
  #waitingInMemory = 0;
  #bytesInTurn = 0;
  #uncollected = 0;

  constructor(options: BodyOptions) {
    this.#options = options;
  }

  /**
   * Gives `use` the inflated body. With `takesTurn`, other such bodies may have to wait until it has returned, so
   * it must not wait for a plugin, nor keep the body.
   */
  async use<Result>(
    message: IncomingMessage,
    takesTurn: boolean,
    use: (body: Uint8Array) => Promise<Result>,
  ): Promise<Result> {
    const { "content-length": stated = 0, "content-encoding": encoding = "identity" } = message.headers;
    const isGzip = /^gzip$/i.test(encoding);
    if (!isGzip && !/^(identity)?$/i.test(encoding)) {
      throw new RequestError(415, `the content encoding ${quote(encoding)} is not taken; use gzip or none`);
    }
    if (Number(stated) > this.#options.maxBodyBytes) throw this.#tooLarge();
    const received: Received = { chunks: [], length: 0 };
    let weight = 0;
    try {
      await this.#receive(message, received);
      while (takesTurn && this.#bytesInTurn >= MEMORY_BYTES) {
        await new Promise<void>((go) => this.#turns.push(go));
      }
      this.#collectIfDue();
      const sent = this.#take(received);
      const body = isGzip && sent.length > 0 ? this.#inflate(sent) : sent;
      this.#uncollected += body.length;
      this.#bytesInTurn += weight = takesTurn ? body.length : 0;
      return await use(body).finally(() => takesTurn && freeIfLarge(body));
    } finally {
      this.#drop(received);
      this.#bytesInTurn -= weight;
      for (const go of this.#turns.splice(0)) go();
    }
  }

  #receive(message: IncomingMessage, received: Received): Promise<void> {
    return new Promise((resolve, reject) => {
      const add = (chunk: Uint8Array): void => {
        try {
          this.#add(received, chunk);
        } catch (error) {
          fail(error instanceof RequestError ? error : new RequestError(503, asFailure(error).message));
        }
      };
      const fail = (error: RequestError): void => (message.off("data", add), reject(error));
      const broken = (): void => fail(new RequestError(400, "the body was cut short"));
      if (message.destroyed) return broken();
      message.on("data", add).on("end", () => message.complete ? resolve() : broken());
      message.on("error", broken).on("close", broken);
    });
  }

  #add(received: Received, chunk: Uint8Array): void {
    const { maxBodyBytes, dataFolder } = this.#options;
    const length = received.length + chunk.length;
    if (length > maxBodyBytes) throw this.#tooLarge();
    if (length > SMALL_BYTES && this.#waitingBytes > maxBodyBytes * MAX_WAITING_BODIES) {
      throw new RequestError(503, "too many large bodies are waiting");
    }
    received.length = length;
    received.chunks.push(chunk);
    this.#waitingBytes += chunk.length;
    this.#waitingInMemory += chunk.length;
    if (!received.file && (length <= SMALL_BYTES || this.#waitingInMemory <= MEMORY_BYTES)) return;
    const { descriptor } = received.file ??= namelessFile(dataFolder);
    for (const piece of this.#takeChunks(received)) {
      attempt("write", dataFolder, () => writeAll(descriptor, piece));
      this.#uncollected += piece.length;
    }
    this.#collectIfDue();
  }

  #takeChunks({ chunks }: Received): Uint8Array[] {
    for (const { length } of chunks) this.#waitingInMemory -= length;
    return chunks.splice(0);
  }

  #take(received: Received): Uint8Array {
    const { file, length } = received;
    const bytes = file ? new Uint8Array(length) : concat(this.#takeChunks(received));
    for (let at = 0; file && at < length;) at += fs.readSync(file.descriptor, bytes, at, length - at, at);
    this.#drop(received);
    return bytes;
  }

  #drop(received: Received): void {
    this.#takeChunks(received);
    received.file?.release();
    this.#waitingBytes -= received.length;
    Object.assign(received, { file: undefined, length: 0 });
  }

  #collectIfDue(): void {
    if (this.#uncollected < COLLECT_AFTER_BYTES) return;
    this.#uncollected = 0;
    collectGarbage();
  }

  /** In this thread, so that only one body at a time can grow to the limit. */
  #inflate(body: Uint8Array): Uint8Array {
    try {
      return builtin("zlib").gunzipSync(body, {
        maxOutputLength: this.#options.maxBodyBytes,
        chunkSize: 1 << 18,
      });
    } catch (error) {
      if (errorCode(error) === "ERR_BUFFER_TOO_LARGE") throw this.#tooLarge();
      throw new RequestError(400, `the body is not valid gzip: ${(error as Error).message}`);
    }
  }

  #tooLarge(): RequestError {
    const limit = groupDigits(this.#options.maxBodyBytes);
    return new RequestError(
      413,
      `the body is larger than ${limit} bytes, before or after gunzip (--max-request-size)`,
    );
  }
}
