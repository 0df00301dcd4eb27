// The checks of `verify`, as they apply to what `write` sends.

import { toText } from "../../codec/bytes.ts";
import type { Batch } from "../../core/batch/batch.ts";
import type { Format } from "../../core/report/finding.ts";
import type { Aside } from "../../formats/reader.ts";
import type { Input } from "../../io/inputs.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import type { CheckOptions } from "../checks/policy.ts";
import { Verifier } from "../verify/verifier.ts";
import type { ArrivalCheck } from "./arrival_check.ts";
import type { PlannedInput } from "./checkpoint/plan.ts";
import type { RetentionWatch } from "./destinations/retention_watch.ts";
import { Router, type RouterOptions } from "./destinations/router.ts";
import type { PassReporter } from "./pass_reporter.ts";

const OVERRIDES: CheckOptions["overrides"] = {
  // Only the records themselves are sent, each with a time and a line feed.
  "byte-order-mark": "off",
  "crlf": "off",
  "joining-comment": "off",
  "trailing-space": "off",
  // These depend on what the server holds, or on how it was built and set up, so it decides.
  "key-too-long": "warning",
  "string-too-long": "warning",
  "too-many-columns": "warning",
  "too-many-tables": "warning",
  "type-conflict": "warning",
  "unsigned-field": "warning",
  // VictoriaMetrics stores these, as well as it can store anything.
  "changed-time": "warning",
  "changed-value": "warning",
  "merged-series": "warning",
};

export function checksForWriting(options: CheckOptions): CheckOptions {
  return { ...options, overrides: { ...OVERRIDES, ...options.overrides } };
}

/** What both passes over the inputs go by. */
export interface Screening {
  readonly planned: ReadonlyMap<Input, PlannedInput>;
  readonly checks: CheckOptions;
  readonly routing: RouterOptions;
  readonly retention: RetentionWatch | undefined;
  readonly arrival?: ArrivalCheck | undefined;
}

/** Checks files before any of their points is sent. */
export class Precheck implements Consumer {
  readonly sharing: Consumer["sharing"];
  readonly router: Router;
  readonly #screening: Screening;
  readonly #reporter: PassReporter;
  readonly #verifier: Verifier;

  constructor(screening: Screening, reporter: PassReporter) {
    const { checks, routing, retention } = this.#screening = screening;
    this.#reporter = reporter;
    this.#verifier = new Verifier(checks, reporter);
    this.router = new Router(routing, reporter);
    // The first batch of each context is never left to a worker, so its name is looked at in any case.
    this.sharing = retention || routing.skipped?.length ? undefined : this.#verifier.sharing;
  }

  get points(): number {
    return this.#verifier.points;
  }

  openInput(input: Input): void {
    this.#reporter.mutedThrough = this.#screening.planned.get(input)?.doneLine ?? 0;
  }

  /** The text is sent as UTF-8, so its encoding in the file is no fault. */
  begin(input: Input, format: Format): void {
    this.#verifier.begin(input, format);
  }

  batch(batch: Batch): void {
    const route = this.router.route(batch);
    if (route === "skipped") return;
    const { file, mutedThrough } = this.#reporter;
    if (route !== "refused") this.#screening.retention?.see(batch, route, file, mutedThrough);
    this.#verifier.batch(batch);
  }

  aside({ kind, bytes }: Aside): void {
    if (kind === "statement") this.#screening.routing.policies.read(toText(bytes));
  }

  flush(): Promise<void> | undefined {
    return this.#screening.retention?.settle();
  }
}
