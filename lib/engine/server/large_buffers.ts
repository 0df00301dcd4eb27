/** From this size on, a buffer is its owner's alone, and is not kept for reuse. */
const LARGE_BYTES = 16 << 20;

/** Frees a large buffer now, since the collector may overlook it for a round. Says whether it is large. */
export function freeIfLarge({ buffer }: Uint8Array): boolean {
  if (buffer.byteLength < LARGE_BYTES) return false;
  (buffer as { transfer?(length: number): unknown }).transfer?.(0);
  return true;
}
