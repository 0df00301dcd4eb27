/**
 * Collects garbage now, under Bun. On a machine with much memory, it would let hundreds of megabytes pile up
 * first. This takes some milliseconds, so call it only after a good deal has been thrown away.
 */
export function collectGarbage(): void {
  (globalThis as { Bun?: { gc(synchronous: boolean): void } }).Bun?.gc(true);
}
