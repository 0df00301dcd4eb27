import { Kind } from "../../../codec/grammar.ts";
import { groupDigits } from "../../../codec/quote.ts";
import type { Batch, Context } from "../../../core/batch/batch.ts";
import { RecordNames } from "../../../core/batch/record_names.ts";
import { HashTable, PAYLOAD } from "../../../core/hash/hash_table.ts";
import { parseFloatBytes } from "../../../core/number_parsing.ts";
import { Trait } from "../../../core/simd/layout.ts";
import type { Input } from "../../../io/inputs.ts";
import type { Consumer } from "../../../pipeline/consumer.ts";
import type { Inspector } from "../inspector.ts";
import { homeOf, scopeName } from "../scope.ts";
import type { Home } from "../summary.ts";
import { FieldCourse, MeasurementCourse, UNTIMED } from "./course.ts";

/** More than anyone looks at. Each takes up to 64 kB of numbers, and a measurement about twice that. */
const MAX_FIELDS = 1000;
const MAX_MEASUREMENTS = 200;

/** Names past the limits are remembered too, until there are this many. */
const MAX_REMEMBERED = 100_000;

/** What is known of names, by their hashes. Null is for one that has no chart. */
class ByHash<Value> {
  readonly values: (Value | null)[] = [];
  readonly #table = new HashTable(1);

  get(low: number, high: number): Value | null | undefined {
    const slot = this.#table.find(low, high);
    return slot < 0 ? undefined : this.values[this.#table.words[slot + PAYLOAD]!];
  }

  set(low: number, high: number, value: Value | null): Value | null {
    const slot = this.#table.add(low, high);
    this.#table.words[slot + PAYLOAD] = this.values.push(value) - 1;
    return value;
  }
}

function keyOf({ database, retention_policy: policy }: Home, measurement: string): string {
  return JSON.stringify([database, policy, measurement]);
}

/** Passes points on to the inspector, and reads their numbers too. That keeps the work in the main thread. */
export class Plotter implements Consumer {
  /** Says what is left out, if anything is. */
  omission: string | undefined;
  readonly #inspector: Inspector;
  readonly #home: Context;
  readonly #courses = new Map<string, MeasurementCourse>();
  readonly #names = new RecordNames();
  #measurements = new ByHash<MeasurementCourse>();
  #fields = new ByHash<FieldCourse>();
  #context: Context | undefined;
  #fieldCount = 0;

  constructor(inspector: Inspector, home: Context) {
    this.#inspector = inspector;
    this.#home = home;
  }

  courseOf(measurement: Home & { readonly name: string }): MeasurementCourse | undefined {
    return this.#courses.get(keyOf(measurement, measurement.name));
  }

  begin(input: Input): void {
    this.#inspector.begin(input);
  }

  flush(): void {
    this.#inspector.flush();
  }

  batch(batch: Batch): void {
    this.#inspector.batch(batch);
    const remembered = this.#measurements.values.length + this.#fields.values.length;
    if (batch.context !== this.#context || remembered > MAX_REMEMBERED) {
      this.#measurements = new ByHash();
      this.#fields = new ByHash();
    }
    this.#context = batch.context;
    for (let record = 0; record < batch.count; record++) {
      const names = this.#names.pointAt(batch, record);
      // The inspector refuses such a record.
      const measurement = names.traits & Trait.RepeatedTag ? null : this.#measurementOf(names);
      if (!measurement) continue;
      const slot = batch.hasTime(record) ? measurement.count(batch.seconds(record)) : UNTIMED;
      for (let column = names.tagCount; column < names.columnCount; column++) {
        const kind = names.kind(column);
        const field = kind > Kind.Unsigned ? null : this.#fieldOf(measurement, names, column);
        if (!field) continue;
        const end = batch.valueEnd(record, column) - (kind === Kind.Float ? 0 : 1);
        const value = parseFloatBytes(batch.bytes, batch.valueStart(record, column), end);
        field.add(slot, value, value, value, 1);
      }
    }
  }

  #measurementOf(names: RecordNames): MeasurementCourse | null {
    const { measurementLow: low, measurementHigh: high } = names;
    const known = this.#measurements.get(low, high);
    if (known !== undefined) return known;
    const key = keyOf(homeOf(scopeName(this.#context!, this.#home)), names.measurement());
    if (!this.#courses.has(key) && this.#hasRoom(this.#courses.size, MAX_MEASUREMENTS)) {
      this.#courses.set(key, new MeasurementCourse());
    }
    return this.#measurements.set(low, high, this.#courses.get(key) ?? null);
  }

  #fieldOf({ fields }: MeasurementCourse, names: RecordNames, column: number): FieldCourse | null {
    // The halves are crossed, or field a of measurement b would be field b of measurement a.
    const low = names.low(column) + names.measurementHigh | 0;
    const high = names.high(column) ^ names.measurementLow;
    const known = this.#fields.get(low, high);
    if (known !== undefined) return known;
    const name = names.key(column);
    if (!fields.has(name) && this.#hasRoom(this.#fieldCount++, MAX_FIELDS)) {
      fields.set(name, new FieldCourse());
    }
    return this.#fields.set(low, high, fields.get(name) ?? null);
  }

  #hasRoom(count: number, limit: number): boolean {
    if (count < limit) return true;
    this.omission ??=
      `only the first ${MAX_MEASUREMENTS} measurements and ${groupDigits(MAX_FIELDS)} fields ` +
      "have charts; pass the input through lpkit transform --keep-measurement to see others";
    return false;
  }
}
