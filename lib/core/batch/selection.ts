import { list, quote } from "../../codec/quote.ts";
import { usageError } from "../report/failure.ts";
import type { Context } from "./batch.ts";

/** The parts of a source that `--from-db` and `--from-rp` choose. An empty list chooses all. */
export interface Selection {
  readonly databases: readonly string[];
  readonly retentionPolicies: readonly string[];
  /** Set if a name that the source lacks is no misspelling. */
  readonly mayBeUnmet?: boolean;
}

export function choosesPart(selection: Selection | undefined): boolean {
  return Object.values(selection ?? {}).some((names) => names?.length);
}

const MAX_NAMES_SHOWN = 10;

/** Applies a selection, and remembers the names that it has met. Points that name no database always pass. */
export class SourceFilter {
  readonly #selection: Selection | undefined;
  readonly #databases = new Set<string>();
  readonly #policies = new Set<string>();
  /** The databases that were chosen under another name. */
  readonly #aliased = new Set<string>();

  constructor(selection: Selection | undefined) {
    this.#selection = selection;
  }

  /** Tells of a database that a source has, with or without points, and of the other names that it answers to. */
  introduce(database: string, aliases: readonly string[]): void {
    this.#databases.add(database);
    for (const alias of aliases.filter((name) => this.#selection?.databases.includes(name))) {
      this.#databases.add(alias);
      this.#aliased.add(database);
    }
  }

  admits({ database, retentionPolicy }: Context): boolean {
    if (!this.#selection || database === undefined) return true;
    const { databases, retentionPolicies } = this.#selection;
    this.#databases.add(database);
    if (databases.length > 0 && !databases.includes(database) && !this.#aliased.has(database)) return false;
    if (retentionPolicy === undefined) return true;
    this.#policies.add(retentionPolicy);
    return retentionPolicies.length === 0 || retentionPolicies.includes(retentionPolicy);
  }

  /** Once all has been read: a misspelt name must not pass for an empty database. */
  checkAllMet(): void {
    if (this.#selection?.mayBeUnmet) return;
    const { databases = [], retentionPolicies = [] } = this.#selection ?? {};
    checkMet("--from-db", "database", databases, this.#databases);
    checkMet("--from-rp", "retention policy", retentionPolicies, this.#policies);
  }
}

function checkMet(flag: string, kind: string, wanted: readonly string[], met: ReadonlySet<string>): void {
  const missing = wanted.find((name) => !met.has(name));
  if (missing === undefined) return;
  const shown = [...met].sort().slice(0, MAX_NAMES_SHOWN).map((name) => quote(name));
  throw usageError(
    `${flag}: the input has no points in the ${kind} ${quote(missing)}`,
    met.size === 0
      ? `it names no ${kind}`
      : `it has ${list(met.size > shown.length ? [...shown, "more"] : shown)}`,
  );
}
