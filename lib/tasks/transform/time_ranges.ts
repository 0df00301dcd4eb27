import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import { floatRows } from "../../core/rows.ts";

/** How many ranges are remembered: 20 MB of them. */
const MAX_RANGES = 1 << 19;

const enum Range {
  First,
  Last,
  Width,
}

/** The first and last time of each series and field. A value outside its range can overwrite nothing. */
export class TimeRanges {
  readonly #rows = new HashTable(1);
  readonly #ranges = floatRows();

  /** Takes a hash and a time, which may be rounded. Says whether the time is known to lie outside the range. */
  widen(low: number, high: number, time: number): boolean {
    const rows = this.#rows;
    const at = rows.find(low, high);
    if (at < 0) return rows.size < MAX_RANGES && this.#begin(low, high, time);
    const range = rows.words[at + PAYLOAD]!;
    const { cells } = this.#ranges;
    if (time > cells[range + Range.Last]!) cells[range + Range.Last] = time;
    else if (time < cells[range + Range.First]!) cells[range + Range.First] = time;
    else return false;
    return true;
  }

  #begin(low: number, high: number, time: number): true {
    const at = this.#rows.add(low, high);
    const range = this.#rows.words[at + PAYLOAD] = this.#ranges.add(Range.Width);
    this.#ranges.cells.fill(time, range, range + Range.Width);
    return true;
  }
}
