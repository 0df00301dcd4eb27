import { quote } from "../../../codec/quote.ts";
import type { Batch, Context } from "../../../core/batch/batch.ts";
import {
  afterComment,
  contextKey,
  contextLines,
  contextName,
  EXPORT_START,
} from "../../../core/batch/context.ts";
import { MergedDatabases } from "../../../core/batch/merged_databases.ts";
import { usageError } from "../../../core/report/failure.ts";
import type { Findings, SourceRecord } from "../../../core/report/finding.ts";
import { shellWord } from "../../../core/report/suggest.ts";
import { isInternal, splitName } from "../../../io/server/catalog.ts";
import { type Endpoint, spell } from "../client/endpoint.ts";
import { acceptableName, faultInName } from "./names.ts";
import type { SourcePolicies } from "./source_policies.ts";

/** What happens to the databases of a source. Each name is `database` or `database/policy`. */
export interface Routing {
  readonly skipped?: readonly string[] | undefined;
  readonly renamed?: ReadonlyMap<string, string> | undefined;
}

export interface RouterOptions extends Routing {
  readonly endpoint: Endpoint;
  /** Whether each point must have a database or bucket to go to. */
  readonly needsName: boolean;
  readonly policies: SourcePolicies;
}

/** `refused`: the server would not take the destination's name, and that has been reported. */
export type Route = Context | "skipped" | "refused";

function renamed(context: Context, names: Routing["renamed"]): Context {
  const whole = names?.get(contextName(context));
  const name = whole ?? names?.get(context.database!);
  if (name === undefined) return context;
  const { database, retentionPolicy } = splitName(name);
  return {
    database,
    retentionPolicy: retentionPolicy ?? (whole === undefined ? context.retentionPolicy : undefined),
  };
}

export function isSkipped(context: Context, { skipped = [] }: Routing): boolean {
  return skipped.some((name) => name === context.database || name === contextName(context));
}

/** Where the points of a context go. The database is undefined if nothing names one. */
export function destinationOf(
  context: Context,
  { endpoint: { naming }, renamed: names }: Pick<RouterOptions, "endpoint" | "renamed">,
): Context {
  if (naming.isForced) return { database: naming.name, retentionPolicy: naming.retentionPolicy };
  const { database = naming.name, retentionPolicy } = renamed(context, names);
  return { database, retentionPolicy: naming.retentionPolicy ?? retentionPolicy };
}

/** A refused record under the CONTEXT lines of the place that it was bound for, so that it goes there once corrected. */
export function withDestination(record: SourceRecord, options: RouterOptions): SourceRecord {
  if (record.format !== "lp") return record;
  const lines = record.heading.split(/(?<=\n)/);
  const { context } = lines.reduce((state, line) => afterComment(state, line.trimEnd()), EXPORT_START);
  const destination = destinationOf(context, options);
  const { endpoint } = options;
  const others = lines.filter((line) => !/^# (DML|CONTEXT-)/.test(line));
  return {
    ...record,
    heading: contextLines(endpoint.server.family === "1" ? spell(destination, endpoint) : destination) +
      others.join(""),
  };
}

/** Says where each batch goes, by the flags and the source's own databases. */
export class Router {
  readonly #options: RouterOptions;
  readonly #findings: Findings;
  readonly #routes = new Map<string, Route>();
  readonly #merged: MergedDatabases;
  readonly #seen = new Set<string | undefined>();
  #context: Context | undefined;
  #route: Route = "skipped";

  constructor(options: RouterOptions, findings: Findings) {
    this.#options = options;
    this.#findings = findings;
    this.#merged = new MergedDatabases(findings);
  }

  route(batch: Batch): Route {
    const { context } = batch;
    if (context === this.#context) return this.#route;
    const key = contextKey(context);
    const route = this.#routes.get(key) ?? this.#choose(batch);
    this.#routes.set(key, route);
    this.#context = context;
    return this.#route = route;
  }

  /**
   * For a source that is not checked first: says whether the server would take the name of each policy that the
   * source has declared, and reports those that it would not.
   */
  acceptsDeclared(batch: Batch, admits: (context: Context) => boolean): boolean {
    const { policies, endpoint } = this.#options;
    return [...policies.declared].filter((context) => admits(context) && !isSkipped(context, this.#options))
      .map((context) => {
        const destination = destinationOf(context, this.#options);
        const fault = faultInName(destination, endpoint);
        return fault === undefined ? destination : this.#refuse(batch, context, destination, fault);
      }).every((route) => route !== "refused");
  }

  /** The names to skip or rename that no point so far has had. */
  get unusedNames(): string[] {
    const { skipped = [], renamed } = this.#options;
    return [...skipped, ...renamed?.keys() ?? []].filter((name) => !this.#seen.has(name));
  }

  #choose(batch: Batch): Route {
    const { context } = batch;
    const { endpoint, needsName, policies } = this.#options;
    this.#seen.add(context.database).add(contextName(context));
    if (isSkipped(context, this.#options)) return "skipped";
    const destination = destinationOf(context, this.#options);
    if (destination.database === undefined) {
      if (!needsName) return destination;
      throw usageError(
        "nothing says where the points should go",
        "name a bucket with --bucket, or a database with --db",
      );
    }
    const fault = faultInName(destination, endpoint);
    if (fault !== undefined) return this.#refuse(batch, context, destination, fault);
    policies.link(destination, context);
    if (context.database !== undefined) this.#warnOfMerge(batch, spell(destination, endpoint));
    return destination;
  }

  #refuse(batch: Batch, context: Context, destination: Context, fault: string): Route {
    const message = `the server would refuse the name ${quote(contextName(destination))}: ${fault}`;
    const other = acceptableName(destination);
    if (context.database === undefined || this.#options.endpoint.naming.isForced) {
      throw usageError(message, `choose another, such as ${other}`);
    }
    const rename = `--rename-db ${shellWord(`${contextName(context)}=${other}`)}`;
    const skip = `--skip-db ${shellWord(isInternal(context) ? context.database : contextName(context))}`;
    const help = `give it another with ${rename}, or leave its points out with ${skip}`;
    this.#findings.error("database-name", () => ({ ...batch.place(0), message, help }));
    return "refused";
  }

  #warnOfMerge(batch: Batch, place: Context): void {
    const { context } = batch;
    const { server, naming } = this.#options.endpoint;
    const ownName = `${context.database}_${context.retentionPolicy ?? "default"}`;
    const help = server.target === "victoriametrics" && !naming.isForced
      ? `VictoriaMetrics has no policies; keep them apart with --rename-db ${
        shellWord(`${contextName(context)}=${acceptableName({ database: ownName })}`)
      }`
      : "leave out --db, --bucket, --rp and --rename-db, and each goes where its CONTEXT lines say";
    this.#merged.note(context, place, () => ({ ...batch.place(0), help }));
  }
}
