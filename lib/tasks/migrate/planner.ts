// Decides what a target needs done to the measurements that a survey has found.

import { compareUtf8 } from "../../codec/bytes.ts";
import { DIALECTS, type NameGrammar } from "../../codec/dialect.ts";
import { Kind } from "../../codec/grammar.ts";
import { groupDigits, list, plural, quote } from "../../codec/quote.ts";
import { typeOfKind } from "../../codec/values.ts";
import type { Context } from "../../core/batch/batch.ts";
import { type Case, severityOf } from "../checks/cases.ts";
import type { Limits, Target } from "../checks/targets.ts";
import { type DatabasePlan, type Plan, PLAN_FORMAT, PLAN_VERSION, type PlanStep } from "./plan.ts";
import type { Database, Survey, Table, Values } from "./survey.ts";

/** Hands out names that nothing else has, by adding a number where it must. */
class FreeNames {
  readonly #taken: Set<string>;
  readonly #next = new Map<string, number>();
  readonly #fold: (name: string) => string;

  constructor(taken: Iterable<string>, fold = (name: string): string => name) {
    this.#taken = new Set(taken);
    this.#fold = fold;
  }

  take(wish: string): string {
    let name = wish;
    let number = this.#next.get(this.#fold(wish)) ?? 2;
    while (this.#taken.has(this.#fold(name))) name = `${wish}_${number++}`;
    this.#next.set(this.#fold(wish), number);
    this.#taken.add(this.#fold(name));
    return name;
  }
}

/** A name with `_` for each control character that the grammar refuses. */
function readable(name: string, { controls }: NameGrammar): string {
  return name.replace(/\p{Cc}/gu, (it) => controls[it.charCodeAt(0)] === 0 && it < "\x80" ? "_" : it);
}

const UNREADABLE = "the target refuses a control character in it";

class TablePlanner {
  readonly steps: PlanStep[] = [];
  /** The field keys that the steps leave. */
  readonly fields: string[] = [];
  readonly #table: Table;
  readonly #target: Target;
  readonly #names: FreeNames;

  constructor(table: Table, target: Target) {
    this.#table = table;
    this.#target = target;
    this.#names = new FreeNames(["time", ...table.tags, ...table.fields.keys()]);
    for (const tag of [...table.tags].sort(compareUtf8)) this.#planTag(tag);
    for (const field of [...table.fields.keys()].sort(compareUtf8)) this.#planField(field);
  }

  #refuses(name: Case): boolean {
    return severityOf(name, this.#target) === "error";
  }

  #planTag(tag: string): void {
    const rename = (wish: string, why: string): void =>
      void this.steps.push({ step: "rename-tag", tag, to: this.#names.take(wish), why });
    const name = readable(tag, DIALECTS[this.#target.dialect].tagKey);
    if (name !== tag) rename(name, UNREADABLE);
    else if (/^(time|_field|_measurement)$/.test(tag)) {
      rename(`${tag.replace("_", "")}_tag`, "the name is reserved");
    } else if (this.#table.fields.has(tag) && this.#refuses("clash")) {
      rename(`${tag}_tag`, "a field has the same name");
    }
  }

  #planField(key: string): void {
    let field = key;
    const name = key === "time" ? "time_field" : readable(key, DIALECTS[this.#target.dialect].fieldKey);
    if (name !== key) {
      const why = key === "time" ? "the name is reserved" : UNREADABLE;
      this.steps.push({ step: "rename-field", field, to: field = this.#names.take(name), why });
    }
    const types = new Map(this.#table.fields.get(key)!);
    const mixed = `the field is ${list([...types.keys()].sort().map(typeOfKind))}`;
    const cast = (from: Kind, to: Kind, why: string): void => {
      const [values, others] = [types.get(from)!, types.get(to)];
      const fitFloat = values.fitFloat && (others?.fitFloat ?? true);
      types.set(to, { count: values.count + (others?.count ?? 0), fitFloat, fitInteger: true }).delete(from);
      this.steps.push({ step: "cast", field, type: typeOfKind(from), to: typeOfKind(to), why });
    };
    for (const whole of [Kind.Integer, Kind.Unsigned]) {
      if (types.has(Kind.Float) && types.get(whole)?.fitFloat) {
        cast(whole, Kind.Float, `${mixed}, and every value stays exact`);
      }
    }
    const unsigned = types.get(Kind.Unsigned);
    if (unsigned && this.#refuses("unsigned")) {
      const rest = unsigned.fitInteger ? "" : "; values of 2^63 and more will be set aside";
      cast(Kind.Unsigned, Kind.Integer, `the target has no unsigned type${rest}`);
    } else if (unsigned?.fitInteger && types.has(Kind.Integer)) {
      cast(Kind.Unsigned, Kind.Integer, `${mixed}, and every value stays exact`);
    }
    this.#separate(field, types, mixed);
  }

  /** The commonest type keeps the field's name. */
  #separate(field: string, types: ReadonlyMap<Kind, Values>, mixed: string): void {
    const [, ...rarer] = [...types].sort(([a, first], [b, second]) => second.count - first.count || a - b);
    this.fields.push(field);
    for (const [kind] of rarer) {
      const type = typeOfKind(kind);
      const to = this.#names.take(`${field}_${type}`);
      this.steps.push({
        step: "rename-field",
        field,
        type,
        to,
        why: `${mixed}, and no one type holds every value`,
      });
      this.fields.push(to);
    }
  }
}

function databaseNotes({ respelt, untimed, marked }: Database): string[] {
  return [
    respelt > 0 && `re-escape ${plural(respelt, "line")} that the target would read differently`,
    marked > 0 && `remove the byte-order mark before the measurement of ${plural(marked, "line")}`,
    untimed > 0 && `${plural(untimed, "line")} without a time: the server will give the time of arrival`,
  ].filter((note) => note !== false);
}

function planDatabase(
  database: Database,
  file: string,
  target: Target,
  limits: Partial<Limits>,
): DatabasePlan {
  const { columns = Infinity, tables: mostTables = Infinity } = limits;
  const names = new FreeNames(database.tables.keys());
  const notes = databaseNotes(database);
  let tableCount = database.tables.size;
  const measurements = [...database.tables].sort(([a], [b]) => compareUtf8(a, b)).map(([name, table]) => {
    const { steps, fields } = new TablePlanner(table, target);
    let base = readable(name, DIALECTS[target.dialect].measurement);
    if (base !== name) {
      steps.push({ step: "rename-measurement", to: base = names.take(base), why: UNREADABLE });
    }
    const room = columns - 1 - table.tags.size;
    const why = `${
      groupDigits(1 + table.tags.size + fields.length)
    } columns are over the limit of ${columns}`;
    if (room < 1) {
      notes.push(`${quote(name)} has too many tags to be spread, and ${why}: values will be set aside`);
    }
    for (let first = room; room > 0 && first < fields.length; first += room, tableCount++) {
      steps.push({
        step: "move-fields",
        to: names.take(base),
        why,
        fields: fields.slice(first, first + room),
      });
    }
    return { name, steps };
  });
  if (tableCount > mostTables) {
    notes.push(
      `${
        groupDigits(tableCount)
      } measurements are over the limit of ${mostTables}: the later ones will be set ` +
        "aside; if the server allows more, pass --max-tables",
    );
  }
  return {
    database: database.context.database ?? null,
    retention_policy: database.context.retentionPolicy ?? null,
    file,
    ...notes.length > 0 && { notes },
    measurements: measurements.filter(({ steps }) => steps.length > 0),
  };
}

/** Only letters, digits, `_` and `-` of a name reach the file system. */
function fileStem({ database = "points", retentionPolicy }: Context): string {
  const safe = (name: string): string => name.replace(/^-|[^\w-]/gu, "_").slice(0, 80);
  return retentionPolicy === undefined ? safe(database) : `${safe(database)}.${safe(retentionPolicy)}`;
}

export function makePlan(
  survey: Survey,
  target: Target,
  limits: Partial<Limits>,
  saved: Plan["limits"],
): Plan {
  const stems = new FreeNames([], (name) => name.toLowerCase());
  const firm = {
    columns: limits.columns ?? target.doubts.columns ?? target.limits.columns,
    tables: limits.tables ?? target.limits.tables,
  };
  const databases = Array.from(
    survey.databases.values(),
    (database) => planDatabase(database, `${stems.take(fileStem(database.context))}.lp`, target, firm),
  );
  const comments = `${plural(survey.commentedPoints, "comment")} in the form of a point will be left out: ` +
    "line protocol cannot spell a measurement that starts with #";
  return {
    format: PLAN_FORMAT,
    version: PLAN_VERSION,
    target: target.name as Plan["target"],
    ...Object.keys(saved ?? {}).length > 0 && { limits: saved },
    ...survey.commentedPoints > 0 && { notes: [comments] },
    databases,
  };
}
