import { toBytes, toText } from "../codec/bytes.ts";
import { Kind } from "../codec/grammar.ts";
import { type Context, NO_CONTEXT } from "../input/batch.ts";
import { contextKey } from "../input/export_file.ts";
import type { Sighting } from "../verify/schema.ts";
import { type Counter, newCounter } from "./cardinality.ts";
import { Hasher } from "./hasher.ts";
import { readSignature } from "./signature.ts";
import { emptySpan, type Span } from "./span.ts";

/** A field with one of its types, and where it first had that type. */
export interface FieldUse extends Sighting {
  readonly kind: Kind;
  points: number;
  /** The field's next type, in the order in which they were met. */
  next: FieldUse | undefined;
}

/** Points that are counted together. */
export interface Totals {
  readonly span: Span;
  readonly series: Counter;
  /** Cloud counts a series once for each field that it has. */
  readonly cloudSeries: Counter;
}

export interface Table extends Totals {
  readonly tags: Map<string, Counter>;
  readonly fields: Map<string, FieldUse>;
}

/** A database and retention policy. */
export interface Scope {
  readonly context: Context;
  readonly tables: Map<string, Table>;
}

/** Where the records of one shape are counted. A column past the limit of names is not. */
export interface Route {
  readonly totals: Totals;
  readonly tags: readonly (Counter | undefined)[];
  readonly fields: readonly FieldUse[];
  /** The hash of every field's key, as low and high words. */
  readonly fieldSeeds: readonly number[];
}

/** A measurement, or a database and policy, takes about as much memory as this many columns. */
const TABLE_WEIGHT = 4;
export const MAX_NAMES = 250_000;
const MAX_NAME_CHARACTERS = 8 << 20;

/** Routes are forgotten once their signatures are this long in all. */
const MAX_ROUTE_CHARACTERS = 1 << 20;
const MAX_ROUTES = 16_384;

/** A slice of a string can keep the whole of it in memory. */
function detached(name: string): string {
  return toText(toBytes(name));
}

/** The measurements of the input and their columns, up to a limit. */
export class Catalog {
  readonly scopes = new Map<string, Scope>();
  /** The points of the measurements that found no room. */
  readonly unlisted: Totals = { span: emptySpan(), series: newCounter(), cloudSeries: newCounter() };
  /** The first record with a name that found no room. */
  overflow: Sighting | undefined;
  readonly #routes = new Map<string, Route>();
  #routeCharacters = 0;
  #context: Context = NO_CONTEXT;
  #scope: Scope | undefined;
  #names = 0;
  #characters = 0;

  /** Says where the records that follow belong. */
  enter(context: Context): void {
    this.#context = context;
    this.#scope = this.scopes.get(contextKey(context));
    this.#forgetRoutes();
  }

  route(signature: string, file: string, line: number): Route {
    let route = this.#routes.get(signature);
    if (route) return route;
    if (this.#routeCharacters > MAX_ROUTE_CHARACTERS || this.#routes.size >= MAX_ROUTES) this.#forgetRoutes();
    this.#routeCharacters += signature.length;
    this.#routes.set(signature, route = this.#learn(signature, { file, line }));
    return route;
  }

  #forgetRoutes(): void {
    this.#routes.clear();
    this.#routeCharacters = 0;
  }

  #learn(signature: string, here: Sighting): Route {
    const { measurement, columns } = readSignature(signature);
    const table = this.#table(measurement, here);
    const tags: (Counter | undefined)[] = [];
    const fields: FieldUse[] = [];
    const fieldSeeds: number[] = [];
    for (const { kind, key } of columns) {
      if (kind === Kind.Tag) {
        tags.push(table && this.#tag(table, key, here));
        continue;
      }
      const use = table && this.#field(table, key, kind, here);
      if (use) fields.push(use);
      const { low, high } = new Hasher().text(key);
      fieldSeeds.push(low, high);
    }
    return { totals: table ?? this.unlisted, tags, fields, fieldSeeds };
  }

  #table(name: string, here: Sighting): Table | undefined {
    let table = this.#scope?.tables.get(name);
    if (table || !this.#hasRoom(name, TABLE_WEIGHT, here)) return table;
    if (!this.#scope) {
      const key = contextKey(this.#context);
      if (!this.#hasRoom(key, TABLE_WEIGHT, here)) return undefined;
      this.scopes.set(key, this.#scope = { context: this.#context, tables: new Map() });
    }
    table = {
      span: emptySpan(),
      series: newCounter(),
      cloudSeries: newCounter(),
      tags: new Map(),
      fields: new Map(),
    };
    this.#scope.tables.set(detached(name), table);
    return table;
  }

  #tag({ tags }: Table, key: string, here: Sighting): Counter | undefined {
    if (!tags.has(key) && this.#hasRoom(key, 1, here)) tags.set(detached(key), newCounter());
    return tags.get(key);
  }

  #field({ fields }: Table, key: string, kind: Kind, here: Sighting): FieldUse | undefined {
    let last = fields.get(key);
    while (last?.next && last.kind !== kind) last = last.next;
    if (last?.kind === kind) return last;
    if (!last && !this.#hasRoom(key, 1, here)) return undefined;
    const use = { kind, points: 0, file: here.file, line: here.line, next: undefined };
    if (last) last.next = use;
    else fields.set(detached(key), use);
    return use;
  }

  /** Once a name has been turned away, all are, so that no name is listed with only a part of its points. */
  #hasRoom(name: string, weight: number, here: Sighting): boolean {
    this.#names += weight;
    this.#characters += name.length;
    if (this.#names > MAX_NAMES || this.#characters > MAX_NAME_CHARACTERS) this.overflow ??= here;
    return this.overflow === undefined;
  }
}
