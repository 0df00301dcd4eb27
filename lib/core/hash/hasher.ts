/** How many bytes after its input {@link Hasher.bytes} may read. */
export const OVERREAD = 8;

/**
 * A 64-bit hash in two 32-bit halves. It is built in place, so hashing allocates nothing: `start`, then
 * `bytes` or `text`, then read `low` and `high`.
 */
export class Hasher {
  low = 0;
  high = 0;

  start(low: number, high: number): this {
    this.low = low;
    this.high = high;
    return this;
  }

  bytes(view: DataView, start: number, end: number): this {
    let at = start;
    for (; at + 8 <= end; at += 8) this.pair(view.getInt32(at, true), view.getInt32(at + 4, true));
    const left = end - at;
    const mask = (1 << (left & 3) * 8) - 1;
    const first = view.getInt32(at, true);
    if (left < 4) this.pair(first & mask, 0);
    else this.pair(first, view.getInt32(at + 4, true) & mask);
    return this.seal(end - start);
  }

  text(text: string): this {
    for (let i = 0; i < text.length; i++) this.pair(text.charCodeAt(i), 0);
    return this.seal(text.length);
  }

  /** `seconds` may need more than 32 bits. */
  time(seconds: number, nanoseconds: number): this {
    this.pair(seconds | 0, nanoseconds);
    return this.seal(Math.floor(seconds / 2 ** 32));
  }

  /** Ends a part, and spreads every bit over both halves. */
  seal(length: number): this {
    this.pair(length, 0x2545f491);
    this.low ^= this.high >>> 15;
    this.high ^= this.low >>> 17;
    return this;
  }

  /** Each step can be undone, so two inputs that differ in one place never collide. */
  pair(first: number, second: number): void {
    const low = Math.imul(this.low ^ first, 0x9e3779b1 | 0);
    const high = Math.imul(this.high ^ second, 0x85ebca77 | 0);
    const mixed = this.low = Math.imul(low ^ low >>> 16 ^ (high << 15 | high >>> 17), 0xc2b2ae3d | 0);
    this.high = Math.imul(high ^ high >>> 16 ^ (mixed << 15 | mixed >>> 17), 0x27d4eb2f);
  }
}
