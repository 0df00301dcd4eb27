import { quote } from "../../codec/quote.ts";
import type { Findings, Place } from "../report/finding.ts";
import type { Context } from "./batch.ts";
import { contextKey, contextName } from "./context.ts";

/** Warns, once for each, of a database or policy whose points go where those of another have gone. */
export class MergedDatabases {
  readonly #findings: Findings;
  readonly #seen = new Set<string>();
  /** The first source that went to each destination. */
  readonly #firsts = new Map<string, Context>();

  constructor(findings: Findings) {
    this.#findings = findings;
  }

  /** A destination with no name is an output that names no database. */
  note(source: Context, destination: Context, describe: () => Place & { readonly help: string }): void {
    const [sourceKey, destinationKey] = [contextKey(source), contextKey(destination)];
    if (this.#seen.has(sourceKey)) return;
    this.#seen.add(sourceKey);
    const first = this.#firsts.get(destinationKey);
    if (!first) return void this.#firsts.set(destinationKey, source);
    const [own, other, place] = [source, first, destination].map(contextName);
    const others = other
      ? `those of ${quote(other)}: it names no database or retention policy`
      : "points that are no export, and no longer says where they belong";
    const message = place
      ? `the points of ${quote(own!)} and of ${quote(other!)} both go to ${
        quote(place)
      }, where they can overwrite each other`
      : `the output merges the points of ${quote(own!)} with ${others}`;
    this.#findings.warn("merged-databases", () => ({ ...describe(), message }));
  }
}
