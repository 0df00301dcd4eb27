import { Kind } from "../../../codec/grammar.ts";
import { groupDigits } from "../../../codec/quote.ts";
import type { Batch, Context } from "../../../core/batch/batch.ts";
import { type Shape, ShapeCache } from "../../../core/batch/shape.ts";
import { parseFloatBytes } from "../../../core/number_parsing.ts";
import type { Input } from "../../../io/inputs.ts";
import type { Consumer } from "../../../pipeline/pipeline.ts";
import { findRepeatedKey } from "../../checks/name_checks.ts";
import type { Inspector } from "../inspector.ts";
import { homeOf, scopeName } from "../scope.ts";
import type { Home } from "../summary.ts";
import { FieldCourse, MeasurementCourse, UNTIMED } from "./course.ts";

/** More than anyone looks at. Each takes up to 64 kB of numbers, and a measurement about twice that. */
const MAX_FIELDS = 1000;
const MAX_MEASUREMENTS = 200;

/** Where the values of a shape go. A field that is no number, or is past the limit, has no course. */
interface Destination {
  readonly measurement?: MeasurementCourse;
  readonly fields: readonly (FieldCourse | undefined)[];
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
  readonly #destinations = new ShapeCache<Destination>();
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
    const destinations = this.#destinations;
    if (batch.context !== this.#context) destinations.clear();
    this.#context = batch.context;
    for (let record = 0; record < batch.count; record++) {
      const shape = batch.shape(record);
      const { measurement, fields } = destinations.get(shape) ?? destinations.set(shape, this.#find(shape));
      if (!measurement) continue;
      const slot = batch.hasTime(record) ? measurement.count(batch.seconds(record)) : UNTIMED;
      for (let i = 0, column = shape.tagCount; i < fields.length; i++, column++) {
        const field = fields[i];
        if (!field) continue;
        const end = batch.valueEnd(record, column) - (shape.kind(column) === Kind.Float ? 0 : 1);
        const value = parseFloatBytes(batch.bytes, batch.valueStart(record, column), end);
        field.add(slot, value, value, value, 1);
      }
    }
  }

  #find(shape: Shape): Destination {
    // The inspector refuses such a record.
    if (findRepeatedKey(shape, 0, shape.tagCount) >= 0) return { fields: [] };
    const key = keyOf(homeOf(scopeName(this.#context!, this.#home)), shape.measurement);
    if (!this.#courses.has(key) && this.#hasRoom(this.#courses.size, MAX_MEASUREMENTS)) {
      this.#courses.set(key, new MeasurementCourse());
    }
    const measurement = this.#courses.get(key);
    if (!measurement) return { fields: [] };
    const fields = shape.keys.slice(shape.tagCount).map((name, i) => {
      if (shape.kind(shape.tagCount + i) > Kind.Unsigned) return undefined;
      if (!measurement.fields.has(name) && this.#hasRoom(this.#fieldCount++, MAX_FIELDS)) {
        measurement.fields.set(name, new FieldCourse());
      }
      return measurement.fields.get(name);
    });
    return { measurement, fields };
  }

  #hasRoom(count: number, limit: number): boolean {
    if (count < limit) return true;
    this.omission ??=
      `only the first ${MAX_MEASUREMENTS} measurements and ${groupDigits(MAX_FIELDS)} fields ` +
      "have charts; pass the input through lpkit transform --keep-measurement to see others";
    return false;
  }
}
