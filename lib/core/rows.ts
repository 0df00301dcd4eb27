/**
 * Rows of numbers in one typed array, which grows. Objects would take several times the memory, and the
 * garbage collector lets the heap grow to a multiple of what they take.
 */
export class Rows<Cells extends Int32Array | Float64Array> {
  cells: Cells;
  length = 0;
  readonly #type: new (length: number) => Cells;

  constructor(type: new (length: number) => Cells) {
    this.#type = type;
    this.cells = new type(256);
  }

  /** Adds a row, and returns where it starts. It may replace `cells`. A row that is used again is not zeroed. */
  add(width: number): number {
    const start = this.length;
    this.length += width;
    if (this.length > this.cells.length) {
      const cells = new this.#type(Math.max(this.cells.length * 2, this.length));
      cells.set(this.cells);
      this.cells = cells;
    }
    return start;
  }

  view(): Cells {
    return this.cells.subarray(0, this.length) as Cells;
  }
}

export function integerRows(): Rows<Int32Array> {
  return new Rows<Int32Array>(Int32Array);
}

export function floatRows(): Rows<Float64Array> {
  return new Rows<Float64Array>(Float64Array);
}
