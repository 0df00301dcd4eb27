// The checks of `verify`, as they apply to what `write` sends.

import type { Batch } from "../../core/batch/batch.ts";
import type { Findings, Format } from "../../core/report/finding.ts";
import type { Input } from "../../io/inputs.ts";
import type { CheckOptions } from "../checks/policy.ts";
import { Verifier } from "../verify/verifier.ts";
import type { Router } from "./router.ts";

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
};

export function checksForWriting(options: CheckOptions): CheckOptions {
  return { ...options, overrides: { ...OVERRIDES, ...options.overrides } };
}

/** Checks files before any of their points is sent. */
export class Precheck extends Verifier {
  readonly #router: Router;

  constructor(options: CheckOptions, findings: Findings, router: Router) {
    super(options, findings);
    this.#router = router;
  }

  /** The text is sent as UTF-8, so its encoding in the file is no fault. */
  override begin(input: Input, format: Format): void {
    super.begin(input, format);
  }

  /** The first batch of each context is never left to a worker, so a missing name shows here. */
  override batch(batch: Batch): void {
    this.#router.route(batch);
    super.batch(batch);
  }

  /** Comments are not sent. */
  override aside(): void {}
}
