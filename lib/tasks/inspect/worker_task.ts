import type { Context } from "../../core/batch/batch.ts";
import type { TaskFactory, TaskSpec } from "../../pipeline/worker_job.ts";
import { pack } from "./digest.ts";
import { Digester } from "./digester.ts";
import { Hints } from "./hints.ts";

export interface InspectSpec extends TaskSpec {
  readonly name: "inspect";
  /** The memory of the main thread's {@link Hints}. */
  readonly hints: SharedArrayBuffer;
  readonly home: Context;
}

export const createInspectTask: TaskFactory<InspectSpec> = ({ hints, home }, findings, output) => {
  const digester = new Digester(new Hints(hints), home, findings);
  return {
    start: () => digester.start(),
    batch: (batch) => digester.batch(batch),
    finish: () => pack(digester.view(), output),
  };
};
