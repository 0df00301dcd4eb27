import type { Batch } from "../../core/batch/batch.ts";
import { Name, Series, TagValue } from "./digest.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import type { Hints } from "./hints.ts";
import { Unescaper } from "./name_list.ts";
import { integerRows } from "../../core/rows.ts";

/** The hashes of a digest's series and tag values, less those that are known to have been counted. */
export class SeriesList {
  readonly rows = integerRows();
  readonly #hints: Hints;
  readonly #hasher = new Hasher();
  readonly #unescaper = new Unescaper();

  constructor(hints: Hints) {
    this.#hints = hints;
  }

  /**
   * Hashes a record's tags, whose keys follow the row at `measurement` in `names`. Returns where the record's
   * row starts, for the caller to say whose it is.
   */
  add(
    batch: Batch,
    view: DataView,
    record: number,
    tags: number,
    names: Int32Array,
    measurement: number,
  ): number {
    const hasher = this.#hasher;
    const row = this.rows.add(Series.Width + tags * TagValue.Width);
    const { cells } = this.rows;
    // The default grammar has one spelling for each value, and the servers' have several.
    const unescapes = batch.dialect.name !== "go";
    let at = row + Series.Width;
    let low = names[measurement + Name.Low]!;
    let high = names[measurement + Name.High]!;
    let listed = 0;
    for (let column = 0, name = measurement + Name.Width; column < tags; column++, name += Name.Width) {
      const start = batch.valueStart(record, column);
      const end = batch.valueEnd(record, column);
      hasher.start(names[name + Name.Low]!, names[name + Name.High]!);
      if (unescapes) {
        this.#unescaper.text.length = 0;
        this.#unescaper.add(batch.bytes, start, end, batch.dialect.tagValue, hasher);
      } else hasher.bytes(view, start, end);
      low = low + hasher.low | 0;
      high = high + hasher.high | 0;
      if (this.#hints.isCounted(hasher.low, hasher.high)) continue;
      cells[at + TagValue.Name] = name;
      cells[at + TagValue.Low] = hasher.low;
      cells[at + TagValue.High] = hasher.high;
      at += TagValue.Width;
      listed++;
    }
    hasher.start(low, high).seal(tags);
    cells[row + Series.Low] = hasher.low;
    cells[row + Series.High] = hasher.high;
    cells[row + Series.Tags] = listed;
    this.rows.length = at;
    return row;
  }
}
