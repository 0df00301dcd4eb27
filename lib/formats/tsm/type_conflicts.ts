import { list, quote } from "../../codec/quote.ts";
import type { FieldType } from "../../codec/values.ts";
import type { StorageFinding } from "./files/findings.ts";
import { textOf } from "./files/keys.ts";

/** By `BlockType`. */
export const TYPE_NAMES: readonly FieldType[] = ["float", "integer", "boolean", "string", "unsigned"];

/** Follows the types of the fields of one retention policy, which may differ from shard to shard. */
export class TypeConflicts {
  readonly #types = new Map<string, Map<string, number>>();

  clear(): void {
    this.#types.clear();
  }

  /** Takes a bit for each `BlockType`, and returns a warning if the field has gained a further type. */
  note(measurement: string, field: string, types: number): Omit<StorageFinding, "file"> | undefined {
    let fields = this.#types.get(measurement);
    if (!fields) this.#types.set(measurement, fields = new Map());
    const before = fields.get(field) ?? 0;
    const all = before | types;
    if (all === before) return undefined;
    fields.set(field, all);
    const names = TYPE_NAMES.filter((_, type) => all >> type & 1);
    if (names.length < 2) return undefined;
    return {
      severity: "warning",
      rule: "type-conflict",
      message:
        `field ${quote(textOf(field))} of ${quote(textOf(measurement))} is stored as ${list(names)}; ` +
        "each value keeps its type",
      help: "a server may refuse one of them; lpkit migrate settles on one",
    };
  }
}
