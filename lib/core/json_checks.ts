// Checks that parsed JSON has the shape of one of our stored formats.

import { list, quote } from "../codec/quote.ts";
import { closest } from "./report/suggest.ts";

/** Throws a {@link Misfit} unless the value is right. `path` says where it stands. */
export type Check = (value: unknown, path: string) => void;

/** Its message names the place and what should stand there. */
export class Misfit extends Error {}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function must(holds: (value: unknown) => boolean, be: string): Check {
  return (value, path) => {
    if (!holds(value)) {
      throw new Misfit(`${path} ${value === undefined ? "is missing: it " : ""}must be ${be}`);
    }
  };
}

function hint(word: unknown, known: readonly string[]): string {
  const nearest = typeof word === "string" ? closest(word, known) : undefined;
  return nearest === undefined ? "" : `; did you mean ${quote(nearest)}?`;
}

export const text = must((value) => typeof value === "string", "a string");

export const oneOf = (words: readonly string[]): Check => (value, path) =>
  must(() => words.includes(value as string), list(words.map(quote), "or") + hint(value, words))(value, path);

export const optional = (check: Check): Check => (value, path) =>
  value === undefined ? undefined : check(value, path);

/** No two items may have the same `identity`, for each that is given. */
export function arrayOf(check: Check, identities: Record<string, (item: never) => string> = {}): Check {
  return (value, path) => {
    must(Array.isArray, "an array")(value, path);
    const items = value as never[];
    items.forEach((item, i) => check(item, `${path}[${i}]`));
    for (const [what, identify] of Object.entries(identities)) {
      const seen = new Map<string, number>();
      items.map(identify).forEach((identity, i) => {
        if (seen.has(identity)) {
          throw new Misfit(`${path}[${i}] has the same ${what} as [${seen.get(identity)}]`);
        }
        seen.set(identity, i);
      });
    }
  };
}

/** People make slips in a file that they edit, so keys that have no check are refused unless `others` allows them. */
export function objectOf(checks: Record<string, Check>, others: "refused" | "allowed" = "refused"): Check {
  return (value, path) => {
    must(isObject, "an object")(value, path);
    const known = Object.keys(checks);
    const within = (key: string): string => path === "" ? key : `${path}.${key}`;
    const stray = Object.keys(value as object).find((key) => !known.includes(key));
    if (stray !== undefined && others === "refused") {
      throw new Misfit(`${path || "it"} has the unknown key ${quote(stray)}${hint(stray, known)}`);
    }
    for (const key of known) checks[key]!((value as Record<string, unknown>)[key], within(key));
  };
}

/** What is wrong with a value, if anything is. */
export function misfitOf(check: Check, value: unknown): string | undefined {
  try {
    check(value, "");
    return undefined;
  } catch (error) {
    if (error instanceof Misfit) return error.message;
    throw error;
  }
}

/** Undefined for a text that is not JSON. */
export function parseJson(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch {
    return undefined;
  }
}
