// The first pass of a migration: the names and types of an export.

import { toText } from "../../codec/bytes.ts";
import { Kind, Quirk } from "../../codec/grammar.ts";
import { groupDigits } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { type Shape, ShapeCache } from "../../core/batch/shape.ts";
import { InputError } from "../../core/report/finding.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { castValue, SAFE_DIGITS } from "../transform/steps/cast.ts";

/** The most measurements, tags and fields in a migration, and the most characters that their names may take. */
export const MAX_NAMES = 200_000;
const MAX_NAME_TEXT = 16 << 20;

/** The values of one field that have one type. */
export interface Values {
  count: number;
  /** For whole numbers, whether each is exact as a float, and as a signed integer. */
  fitFloat: boolean;
  fitInteger: boolean;
}

export interface Table {
  readonly tags: Set<string>;
  readonly fields: Map<string, Map<Kind, Values>>;
}

export interface Database {
  readonly context: Context;
  readonly tables: Map<string, Table>;
  /** Points whose spelling is to change, points with no time, and those after a stray byte-order mark. */
  respelt: number;
  untimed: number;
  marked: number;
}

function entry<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  if (!map.has(key)) map.set(key, create());
  return map.get(key)!;
}

export class Survey implements Consumer {
  readonly databases: Map<string, Database> = new Map();
  /** Comments that read like points. A measurement that starts with # is exported as one. */
  commentedPoints = 0;
  readonly #respelt: number;
  readonly #fieldsOf = new ShapeCache<Values[]>();
  #context: Context | undefined;
  #database!: Database;
  #names = 0;
  #nameText = 0;

  /** `respelt` has a bit for each quirk that the target would read differently. */
  constructor(respelt: number) {
    this.#respelt = respelt;
  }

  batch(batch: Batch): void {
    if (batch.context !== this.#context) this.#enter(batch.context);
    const database = this.#database;
    for (let record = 0; record < batch.count; record++) {
      const shape = batch.shape(record);
      const fields = this.#fieldsOf.get(shape) ??
        this.#fieldsOf.set(shape, this.#learn(shape, batch.line(record)));
      const quirks = batch.quirks(record);
      if (quirks & this.#respelt) database.respelt++;
      if (quirks & Quirk.ByteOrderMark && batch.line(record) > 1) database.marked++;
      if (!batch.hasTime(record)) database.untimed++;
      for (let i = 0, column = shape.tagCount; i < fields.length; i++, column++) {
        const values = fields[i]!;
        const kind = shape.kind(column);
        values.count++;
        const isInDoubt = kind === Kind.Integer
          ? values.fitFloat
          : kind === Kind.Unsigned && (values.fitFloat || values.fitInteger);
        if (!isInDoubt) continue;
        const start = batch.valueStart(record, column);
        const end = batch.valueEnd(record, column);
        if (end - start <= SAFE_DIGITS + 1) continue;
        const spelling = toText(batch.bytes, start, end);
        values.fitFloat &&= castValue(spelling, kind, Kind.Float)!.isExact;
        values.fitInteger &&= castValue(spelling, kind, Kind.Integer) !== undefined;
      }
    }
  }

  aside({ kind, bytes }: Aside): void {
    const isPoint = kind === "comment" && /^#\S+ [^\s=]+=\S+ -?\d+$/.test(toText(bytes.subarray(0, 1024)));
    if (isPoint) this.commentedPoints++;
  }

  #enter(context: Context): void {
    this.#context = context;
    this.#fieldsOf.clear();
    this.#database = entry(this.databases, contextKey(context), () => {
      this.#count(contextKey(context));
      return { context, tables: new Map(), respelt: 0, untimed: 0, marked: 0 };
    });
  }

  #learn({ measurement, keys, kinds, tagCount }: Shape, line: number): Values[] {
    const table = entry(this.#database.tables, measurement, (): Table => {
      this.#count(measurement, 4);
      return { tags: new Set(), fields: new Map() };
    });
    for (const key of keys.slice(0, tagCount)) {
      if (table.tags.size < table.tags.add(key).size) this.#count(key);
    }
    const fields = keys.slice(tagCount).map((key, i) => {
      const types = entry(table.fields, key, () => (this.#count(key), new Map<Kind, Values>()));
      return entry(types, kinds[tagCount + i]!, () => ({ count: 0, fitFloat: true, fitInteger: true }));
    });
    if (this.#names <= MAX_NAMES && this.#nameText <= MAX_NAME_TEXT) return fields;
    throw new InputError("too-many-names", {
      line,
      column: 1,
      message: `the input has more than ${
        groupDigits(MAX_NAMES)
      } names, or 16 MiB of them, too many for one plan`,
      help: "migrate one database at a time, or choose measurements with lpkit transform first",
    });
  }

  #count(name: string, weight = 1): void {
    this.#names += weight;
    this.#nameText += name.length;
  }
}
