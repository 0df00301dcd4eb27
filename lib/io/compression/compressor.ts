import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin } from "../builtins.ts";
import { COMPRESSION_NAMES, COMPRESSIONS, type Compressor, extensionOf } from "./index.ts";

/** What compresses a file of this name, if its extension asks for that. */
export function compressorFor(path: string): Compressor | undefined {
  const name = COMPRESSION_NAMES.find((name) => COMPRESSIONS[name].extensions.includes(extensionOf(path)));
  if (name === undefined) return undefined;
  const compressor = COMPRESSIONS[name].compressor?.(builtin("zlib"));
  if (compressor) return compressor;
  const reason = COMPRESSIONS[name].compressor ? "this runtime cannot write" : "lpkit does not write";
  throw usageError(
    `cannot write ${printable(path)}: ${reason} ${name}`,
    `end the name in .gz, or pipe into ${name}`,
  );
}
