// The entry point of a worker thread.

import { serve } from "./lib/io/threads.ts";
import { WorkerHost } from "./lib/pipeline/worker_host.ts";
import type { Job, Reply } from "./lib/pipeline/worker_job.ts";
import { createConvertTask } from "./lib/tasks/convert/converter.ts";
import { createColumnsTask } from "./lib/tasks/convert/table_converter.ts";
import { createInspectTask } from "./lib/tasks/inspect/worker_task.ts";
import { createVerifyTask } from "./lib/tasks/verify/verifier.ts";

const host = new WorkerHost({
  columns: createColumnsTask,
  convert: createConvertTask,
  inspect: createInspectTask,
  verify: createVerifyTask,
});

serve<Job, Reply>("ready", (job) => host.answer(job));
