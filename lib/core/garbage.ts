/**
 * Collects garbage now, under Bun. On a machine with much memory, it would let hundreds of megabytes pile up
 * first. This takes some milliseconds, so call it only after a good deal has been thrown away.
 */
export function collectGarbage(): void {
  (globalThis as { Bun?: { gc(synchronous: boolean): void } }).Bun?.gc(true);
}

let notBefore = 0;

/** For a caller that may ask again and again: however much is alive, this takes at most half of the time. */
export function collectGarbageSparingly(): void {
  const start = performance.now();
  if (start < notBefore) return;
  collectGarbage();
  notBefore = 2 * performance.now() - start;
}
