import { Byte } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import type { RecordNames } from "../../core/batch/record_names.ts";
import type { Policy } from "./policy.ts";
import type { Problems } from "./problems.ts";

const MAX_FAMILY_FIELDS = 100;

function familyOf(names: RecordNames, column: number): string | undefined {
  const { bytes } = names;
  const start = names.keyStart(column);
  for (let i = start + 1, end = start + names.keyLength(column); i < end; i++) {
    if (bytes[i] !== Byte.Colon || bytes[i - 1] !== Byte.Colon) continue;
    const key = names.key(column);
    return i > start + 1 && i < end - 1 ? key.slice(0, key.indexOf("::")) : undefined;
  }
  return undefined;
}

/** Counts the fields named `FAMILY::NAME`, of which InfluxDB 3 Core takes 100 for each family of a table. */
export class FieldFamilies {
  readonly #policy: Policy;
  readonly #sizes = new Map<string, number>();
  /** The sizes that the record at hand would make. */
  readonly #grown = new Map<string, number>();

  constructor(policy: Policy) {
    this.#policy = policy;
  }

  start(): void {
    if (this.#grown.size > 0) this.#grown.clear();
  }

  /** Takes a field that is new to the table with that hash. */
  check(names: RecordNames, column: number, low: number, high: number, problems: Problems): void {
    const family = familyOf(names, column);
    if (family === undefined) return;
    const key = `${low} ${high} ${family}`;
    const size = (this.#grown.get(key) ?? this.#sizes.get(key) ?? 0) + 1;
    this.#grown.set(key, size);
    if (size !== MAX_FAMILY_FIELDS + 1) return;
    problems.add(this.#policy.problem("largeFamily", () => [
      `${quote(names.key(column))} would be field ${size} of the family ${
        quote(family)
      }, over the limit of ${MAX_FAMILY_FIELDS}`,
      "what stands before :: in a key names its family; use several families, or another mark",
    ], column));
  }

  /** The record at hand is stored. */
  learn(): void {
    if (this.#grown.size > 0) { for (const [key, size] of this.#grown) this.#sizes.set(key, size); }
  }
}
