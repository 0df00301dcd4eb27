import { builtin } from "./builtins.ts";

/** Compresses on another thread, at the fastest level: the higher ones save little on line protocol. */
export function gzip(bytes: Uint8Array): Promise<Uint8Array> {
  const options = { level: 1, chunkSize: Math.min(1024 + bytes.length, 1 << 16) };
  return new Promise((resolve, reject) =>
    builtin("zlib").gzip(bytes, options, (error, packed) => error ? reject(error) : resolve(packed))
  );
}
