import { Hasher } from "../hash/hasher.ts";
import { NameHasher } from "../hash/name_hasher.ts";
import type { RecordNames } from "./record_names.ts";

/**
 * Hashes a record's series, whatever the order and spelling of its tags. Each method returns a hasher that holds
 * until its next call. simd/assembly/tally.ts makes the same hashes.
 */
export class SeriesHasher {
  readonly #table = new Hasher();
  readonly #value = new NameHasher();
  readonly #series = new Hasher();

  /** The measurement within a scope. Plus the hash of a key, half by half, it is that of the column. */
  table(names: RecordNames, scope: Hasher): Hasher {
    this.#table.start(scope.low, scope.high).pair(names.measurementLow, names.measurementHigh);
    return this.#table;
  }

  /** A tag's value within its column. */
  tag(names: RecordNames, column: number, table: Hasher): Hasher {
    const { batch, record, bytes } = names;
    const start = batch.valueStart(record, column);
    const value = this.#value.name(bytes, start, batch.valueEnd(record, column), batch.dialect.tagValue);
    value.pair(table.low + names.low(column) | 0, table.high + names.high(column) | 0);
    return value;
  }

  series(names: RecordNames, scope: Hasher): Hasher {
    const table = this.table(names, scope);
    let low = 0;
    let high = 0;
    for (let column = 0; column < names.tagCount; column++) {
      const tag = this.tag(names, column, table);
      low = low + tag.low | 0;
      high = high + tag.high | 0;
    }
    this.#series.start(table.low, table.high).pair(low, high);
    return this.#series;
  }
}
