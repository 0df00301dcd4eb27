import xzDecompress from "xz-decompress";
import { chunkSource, type Source, type SourceError } from "../source.ts";
import { cutShort, damaged, unsupported } from "./faults.ts";

/** XZ Embedded, compiled to WebAssembly. */
interface Xz {
  readonly memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  /** A length of 0 says that the input has ended. */
  supply_input(context: number, length: number): void;
  get_next_output(context: number): Result;
}

interface XzLoader {
  _getModuleInstance(): Promise<void>;
  _moduleInstance: { exports: Xz };
}

/** The 32-bit words at the start of a context. */
const enum Word {
  BufferLength,
  Input,
  InputUsed,
  InputLength,
  Output,
  OutputUsed,
  Count,
}

const enum Result {
  Ok = 0,
  End = 1,
  DictionaryTooLarge = 4,
  UnknownOption = 6,
  NoProgress = 8,
}

function faultOf(result: Result): SourceError {
  if (result === Result.NoProgress) return cutShort("xz");
  if (result === Result.DictionaryTooLarge) return unsupported("xz", "needs a dictionary of over 64 MB");
  return result === Result.UnknownOption
    ? unsupported("xz", "has a SHA-256 check or a filter")
    : damaged("xz");
}

async function* expand(xz: Xz, source: Source): AsyncGenerator<Uint8Array> {
  const context = xz.create_context();
  // A view is void once the memory has grown.
  const words = (): Uint32Array => new Uint32Array(xz.memory.buffer, context, Word.Count);
  const capacity = words()[Word.BufferLength]!;
  const buffer = new Uint8Array(capacity);
  try {
    for (let isFull = false, result = Result.Ok; result === Result.Ok;) {
      if (!isFull && words()[Word.InputUsed] === words()[Word.InputLength]) {
        const length = await source.read(buffer);
        new Uint8Array(xz.memory.buffer).set(buffer.subarray(0, length), words()[Word.Input]);
        xz.supply_input(context, length);
      }
      result = xz.get_next_output(context);
      const length = words()[Word.OutputUsed]!;
      words()[Word.OutputUsed] = 0;
      isFull = length === capacity;
      buffer.set(new Uint8Array(xz.memory.buffer, words()[Word.Output], length));
      yield buffer.subarray(0, length);
      if (result !== Result.Ok && result !== Result.End) throw faultOf(result);
    }
  } finally {
    xz.destroy_context(context);
  }
}

let loading: Promise<void> | undefined;

/** The library's streams wait for each other, so two open at once would hang. Its C functions do not. */
export async function xzDecoder(): Promise<(source: Source) => Source> {
  const loader = xzDecompress.XzReadableStream as unknown as XzLoader;
  await (loading ??= loader._getModuleInstance());
  return (source) => chunkSource(expand(loader._moduleInstance.exports, source), source.isLive);
}
