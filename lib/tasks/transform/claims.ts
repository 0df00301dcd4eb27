import { contextKey } from "../../core/batch/context.ts";
import { HashTable, PAYLOAD } from "../../core/hash/hash_table.ts";
import { Hasher } from "../../core/hash/hasher.ts";
import { NameHasher } from "../../core/hash/name_hasher.ts";
import type { Words } from "../checks/policy.ts";
import type { Cursor } from "./cursor.ts";
import type { Draft } from "./draft.ts";

/** What one step may spend on remembering measurements: 32 MB of slots, and as much for the names of origins. */
const MAX_CLAIMS = 1 << 20;
const MAX_ORIGIN_TEXT = 16 << 20;

/** An origin takes about as much memory as this many characters, beside its name. */
const ORIGIN_WEIGHT = 64;

const enum Slot {
  /** An index into the origins, plus 1. */
  Origin = 2,
  Line,
  Width,
}

export interface Claim {
  readonly origin: string;
  readonly line: number;
}

function tooManyNames(): Words {
  return [
    "the input has so many measurements that later ones are checked for collisions only within each line",
    "transform the input in parts",
  ];
}

/**
 * Remembers where each name in the output came from. An export has one field a line, so two names that
 * become one need never meet in a line.
 */
export class Claims {
  readonly #claims = new HashTable(Slot.Width - PAYLOAD);
  readonly #origins: string[] = [];
  readonly #originNumbers = new Map<string, number>();
  #originText = 0;
  readonly #hasher = new Hasher();
  /** Where the measurement differs from record to record, it is that of the last one to meet a rival. */
  readonly #rival = { origin: "", line: 0 };

  /** The earlier claim on a name in the draft's database, if it came from another origin. */
  contest(draft: Draft, name: string, origin: string): Claim | undefined {
    const { low: scopeLow, high: scopeHigh } = new Hasher().text(contextKey(draft.context));
    const number = this.#numberOf(origin);
    if (name === "") {
      const isContested = draft.decide((cursor) => {
        const { measurementLow, measurementHigh } = cursor.names();
        this.#hasher.start(scopeLow, scopeHigh).pair(measurementLow, measurementHigh);
        const holder = this.#claim(number, cursor.batch.line(cursor.record));
        if (holder === 0) cursor.tally("too-many-names", "", tooManyNames);
        return holder !== 0 && holder !== number;
      });
      return isContested ? this.#rival : undefined;
    }
    const { low, high } = new NameHasher().nameText(name);
    this.#hasher.start(scopeLow, scopeHigh).pair(low, high);
    const holder = this.#claim(number, draft.line);
    if (holder === 0) draft.each((cursor: Cursor) => cursor.tally("too-many-names", "", tooManyNames));
    return holder === 0 || holder === number ? undefined : { ...this.#rival };
  }

  /** Returns the origin that holds the name whose hash has been made, or 0 if there is no room for it. */
  #claim(origin: number, line: number): number {
    const claims = this.#claims;
    const { low, high } = this.#hasher;
    const isFull = claims.size >= MAX_CLAIMS || origin === 0;
    const slot = isFull ? claims.find(low, high) : claims.add(low, high);
    if (slot < 0) return 0;
    const { words } = claims;
    const holder = words[slot + Slot.Origin]!;
    if (holder === 0) {
      words[slot + Slot.Line] = line;
      return words[slot + Slot.Origin] = origin;
    }
    if (holder !== origin) {
      this.#rival.origin = this.#origins[holder - 1]!;
      this.#rival.line = words[slot + Slot.Line]! >>> 0;
    }
    return holder;
  }

  /** 0 if there is no room for it. */
  #numberOf(origin: string): number {
    if (
      !this.#originNumbers.has(origin) &&
      (this.#originText += origin.length + ORIGIN_WEIGHT) <= MAX_ORIGIN_TEXT
    ) {
      this.#originNumbers.set(origin, this.#origins.push(origin));
    }
    return this.#originNumbers.get(origin) ?? 0;
  }
}
