import type { Context } from "../../core/batch/batch.ts";
import { contextName } from "../../core/batch/context.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import type { Hasher } from "../../core/hash/hasher.ts";

export interface FieldName {
  /** `db/rp`, `db`, or empty where the source names none. */
  readonly place: string;
  readonly measurement: string;
  readonly key: string;
}

/** `plant`, `plant/autogen`, and the policy `autogen` of `plant` are one place in each generation's words. */
export function placeOf(context: Context): string {
  return contextName(context).replace(/\/autogen$/, "");
}

/** Numbers the fields of both sources. */
export class Fields {
  readonly names: FieldName[] = [];
  /** By the hash of a field in its measurement and place: its number plus 1. */
  readonly #numbers = new HashTable(1);

  /** `table` is the hash of the record's measurement in its place. */
  numberOf(place: string, table: Hasher, record: RecordNames, column: number): number {
    const numbers = this.#numbers;
    const at = numbers.add(table.low + record.low(column) | 0, table.high + record.high(column) | 0) +
      PAYLOAD;
    if (numbers.words[at] === 0) {
      numbers.words[at] = this.names.push({
        place,
        measurement: record.measurement(),
        key: record.key(column),
      });
    }
    return numbers.words[at]! - 1;
  }

  /** For each field, the number of the one that it is compared as. `common` makes one place of all. */
  comparedAs(common: string | undefined): Int32Array {
    const firsts = new Map<string, number>();
    return Int32Array.from(this.names, (name, number) => {
      if (common === undefined) return number;
      this.names[number] = { ...name, place: common };
      const text = `${name.measurement}\n${name.key}`;
      if (!firsts.has(text)) firsts.set(text, number);
      return firsts.get(text)!;
    });
  }
}
