/** A time-out whose clock can be stopped. */
export class Deadline {
  readonly #expire: () => void;
  #left: number;
  #since = 0;
  #pauses = 1;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(milliseconds: number, expire: () => void) {
    this.#left = milliseconds;
    this.#expire = expire;
    this.#resume();
  }

  async excluding<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.stop();
    try {
      return await work();
    } finally {
      this.#resume();
    }
  }

  stop(): void {
    if (this.#pauses++ > 0) return;
    clearTimeout(this.#timer);
    this.#left -= performance.now() - this.#since;
  }

  #resume(): void {
    if (--this.#pauses > 0) return;
    this.#since = performance.now();
    if (this.#left > 0) this.#timer = setTimeout(this.#expire, this.#left);
    else this.#expire();
  }
}
