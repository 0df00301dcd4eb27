import { plural, quote } from "../../codec/quote.ts";
import { closest } from "../../core/report/suggest.ts";
import { Counts, type Draft } from "./draft.ts";
import type { Focus } from "./focus.ts";

/** What a step does to a point. */
export type Edit = (draft: Draft) => void;

export type Role = "measurement" | "tag" | "field";

/** A name that a step looks for. */
export type Wanted = readonly [role: Role, name: string];

/** Names that are remembered, for each role, to suggest one in place of a misspelt name. */
const MAX_CANDIDATES = 2000;

function namesIn(draft: Draft, role: Role): string[] {
  if (role === "measurement") return [draft.measurement];
  return (role === "tag" ? draft.tags : draft.fields).map((column) => column.key);
}

export interface StepOptions {
  /** The one measurement that it is limited to. */
  readonly scope?: string | undefined;
  readonly wanted?: readonly Wanted[] | undefined;
  /** Without one, the step is run for every shape, however many there are. */
  readonly focus?: Focus | undefined;
}

/** An edit, with its account of what it has done. */
export class Step {
  readonly counts: Counts = new Counts();
  readonly focus: Focus | undefined;
  readonly #edit: Edit;
  readonly #scope: string | undefined;
  readonly #candidates = { measurement: new Set<string>(), tag: new Set<string>(), field: new Set<string>() };
  #missing: readonly Wanted[];

  constructor(edit: Edit, { scope, wanted = [], focus }: StepOptions = {}) {
    this.#edit = edit;
    this.#scope = scope;
    this.focus = !focus || scope === undefined ? focus : {
      ...focus,
      measurements: [scope, ...focus.measurements ?? []],
      tagOrder: focus.tagOrder === "sorted" ? "read" : focus.tagOrder ?? "ignored",
    };
    this.#missing = scope === undefined ? wanted : [["measurement", scope], ...wanted];
  }

  apply(draft: Draft): void {
    const applies = this.#scope === undefined || this.#scope === draft.measurement;
    this.#missing = this.#missing.filter(([role, name]) => {
      const names = applies || role === "measurement" ? namesIn(draft, role) : [];
      const candidates = this.#candidates[role];
      for (const seen of names) if (seen !== "" && candidates.size < MAX_CANDIDATES) candidates.add(seen);
      return !names.includes(name);
    });
    draft.counts = this.counts;
    if (applies) this.#edit(draft);
  }

  summary(): string {
    const { changed, dropped, inexact } = this.counts;
    const parts = [
      changed.count > 0 && `${plural(changed.count, "point")} changed`,
      inexact.count > 0 && `${plural(inexact.count, "value")} no longer exact`,
      dropped.count > 0 && `${plural(dropped.count, "point")} dropped`,
    ].filter(Boolean);
    const done = parts.join(", ") || "nothing changed";
    if (this.#missing.length === 0) return done;
    const [role, name] = this.#missing[0]!;
    const nearest = closest(name, this.#candidates[role]);
    const hint = nearest === undefined ? "" : `; did you mean ${quote(nearest)}?`;
    return `${done}; it met no ${role} ${quote(name)}${hint}`;
  }
}
