import { DecodeStream } from "../../mod.ts";

/** What a DecodeStream gives for these chunks: its points, and each error as `LINE:COLUMN RULE`. */
export async function decodeChunks(chunks, options = {}) {
  const errors = [];
  const onError = ({ line, column, rule }) => errors.push(`${line}:${column} ${rule}`);
  const stream = ReadableStream.from(chunks).pipeThrough(new DecodeStream({ onError, ...options }));
  return { points: await Array.fromAsync(stream), errors };
}
