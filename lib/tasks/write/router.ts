import { quote } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import { contextKey, contextName } from "../../core/batch/context.ts";
import { type Failure, usageError } from "../../core/report/failure.ts";
import type { Findings } from "../../core/report/finding.ts";
import { destinationOf, type Naming } from "./endpoint.ts";

function noDestination(): Failure {
  return usageError(
    "nothing says where the points should go",
    "name a bucket with --bucket, or a database with --db",
  );
}

/** Says where each batch goes, by the flags and an export's CONTEXT lines. */
export class Router {
  readonly #naming: Naming;
  readonly #needsName: boolean;
  readonly #findings: Findings;
  #context: Context | undefined;
  #destination: Context = {};
  /** The latest context of an export, and where it went. */
  #previous: { readonly context: Context; readonly key: string } | undefined;

  constructor(naming: Naming, needsName: boolean, findings: Findings) {
    this.#naming = naming;
    this.#needsName = needsName;
    this.#findings = findings;
  }

  route(batch: Batch): Context {
    const { context } = batch;
    if (context === this.#context) return this.#destination;
    const destination = this.#destination = destinationOf(this.#context = context, this.#naming);
    if (destination.database === undefined && this.#needsName) throw noDestination();
    if (context.database === undefined) return destination;
    const previous = this.#previous;
    this.#previous = { context, key: contextKey(destination) };
    if (previous?.key === this.#previous.key && contextKey(previous.context) !== contextKey(context)) {
      this.#findings.warn("merged-databases", () => ({
        ...batch.place(0),
        message:
          `the points of ${quote(contextName(context))} and of ${quote(contextName(previous.context))} ` +
          `both go to ${quote(contextName(destination))}, where they can overwrite each other`,
        help: "leave out --db, --bucket and --rp, and each goes where its CONTEXT lines say",
      }));
    }
    return destination;
  }
}
