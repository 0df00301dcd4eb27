/** Lets a number of calls run at once. The others wait, in order. */
export class CallSlots {
  readonly #waiting: (() => void)[] = [];
  readonly #running = new Set<Promise<unknown>>();
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  get waiting(): number {
    return this.#waiting.length;
  }

  /** Resolves once the work has begun. */
  async start<Result>(work: () => Promise<Result>): Promise<{ readonly result: Promise<Result> }> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const result = work();
    const release = (): void => {
      this.#running.delete(result);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    };
    this.#running.add(result);
    result.then(release, release);
    return { result };
  }

  async allDone(): Promise<void> {
    while (this.#running.size > 0) await Promise.allSettled(this.#running);
  }
}
