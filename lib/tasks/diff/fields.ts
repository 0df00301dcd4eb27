import type { Context } from "../../core/batch/batch.ts";
import { contextName } from "../../core/batch/context.ts";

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
  readonly #numbers = new Map<string, number>();

  numberOf(name: FieldName): number {
    const text = `${name.place}\n${name.measurement}\n${name.key}`;
    let number = this.#numbers.get(text);
    if (number === undefined) this.#numbers.set(text, number = this.names.push(name) - 1);
    return number;
  }

  /** For each field, the number of the one that it is compared as. */
  comparedAs(placeFor: (place: string) => string): Int32Array {
    const numbers: number[] = [];
    // The list grows while it is walked, and each new name stands for itself.
    for (const name of this.names) numbers.push(this.numberOf({ ...name, place: placeFor(name.place) }));
    return Int32Array.from(numbers);
  }
}
