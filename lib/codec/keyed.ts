/** A plain object or a Map. */
export type Keyed<Value> = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;

/** `name` says what they are, for the error that a string or an array draws. */
export function entriesOf<Value>(keyed: Keyed<Value> | undefined, name: string): Iterable<[string, Value]> {
  if (keyed instanceof Map) return keyed;
  if ((typeof keyed === "string" || Array.isArray(keyed)) && keyed.length > 0) {
    throw new TypeError(`Cannot use the ${name}: they must be an object or a Map, with a value for each key`);
  }
  return Object.entries(keyed ?? {});
}

/** A plain copy. Unlike an assignment, this keeps a key named `__proto__`. */
export function recordOf<Value>(keyed: Keyed<Value> | undefined, name: string): Record<string, Value> {
  return Object.fromEntries(entriesOf(keyed, name));
}
