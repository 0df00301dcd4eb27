// Rows of numbers in one typed array, which grows. Objects would take several times the memory, and the
// garbage collector lets the heap grow to a multiple of what they take. There is a class for each type of array,
// since the executable's compiler makes slow code for a field that may hold either.

const FIRST_CELLS = 256;

export class IntegerRows {
  cells: Int32Array = new Int32Array(FIRST_CELLS);
  length = 0;

  /** Adds a row, and returns where it starts. It may replace `cells`. A row that is used again is not zeroed. */
  add(width: number): number {
    if ((this.length += width) > this.cells.length) {
      const cells = new Int32Array(Math.max(this.cells.length * 2, this.length));
      cells.set(this.cells);
      this.cells = cells;
    }
    return this.length - width;
  }

  view(): Int32Array {
    return this.cells.subarray(0, this.length);
  }
}

export class FloatRows {
  cells: Float64Array = new Float64Array(FIRST_CELLS);
  length = 0;

  /** As {@link IntegerRows.add}. */
  add(width: number): number {
    if ((this.length += width) > this.cells.length) {
      const cells = new Float64Array(Math.max(this.cells.length * 2, this.length));
      cells.set(this.cells);
      this.cells = cells;
    }
    return this.length - width;
  }

  view(): Float64Array {
    return this.cells.subarray(0, this.length);
  }
}

export function integerRows(): IntegerRows {
  return new IntegerRows();
}

export function floatRows(): FloatRows {
  return new FloatRows();
}
