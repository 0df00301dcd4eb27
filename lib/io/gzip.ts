import { builtin, bun } from "./builtins.ts";

/** Less than this is compressed sooner than node:zlib is loaded. */
const SHORT = 1 << 14;

/** Compresses on another thread, at the fastest level: the higher ones save little on line protocol. */
export function gzip(bytes: Uint8Array): Promise<Uint8Array> {
  if (bun && bytes.length < SHORT) return Promise.resolve(bun.gzipSync(bytes, { level: 1 }));
  const options = { level: 1, chunkSize: Math.min(1024 + bytes.length, 1 << 16) };
  return new Promise((resolve, reject) =>
    builtin("zlib").gzip(bytes, options, (error, packed) => error ? reject(error) : resolve(packed))
  );
}
