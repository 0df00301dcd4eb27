import type { Context } from "../../core/batch/batch.ts";
import type { TaskFactory, TaskSpec } from "../../pipeline/worker_job.ts";
import { pack } from "./digest.ts";
import { Digester } from "./digester.ts";
import { type HintMemory, Hints } from "./hints.ts";

export interface InspectSpec extends TaskSpec {
  readonly name: "inspect";
  /** The memory of the main thread's {@link Hints}. */
  readonly hints: HintMemory;
  readonly home: Context;
}

export const createInspectTask: TaskFactory<InspectSpec> = ({ hints, home }, findings, output) => {
  const digester = new Digester(new Hints(hints), home, findings);
  return {
    start: () => digester.digest.clear(),
    batch: (batch) => digester.batch(batch),
    finish: () => pack(digester.digest.view(), output),
  };
};
