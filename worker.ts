// The entry point of a worker thread.

import { createConvertTask } from "./lib/convert/task.ts";
import type { Job, Reply } from "./lib/input/task.ts";
import { WorkerHost } from "./lib/input/worker_host.ts";
import { createInspectTask } from "./lib/inspect/task.ts";
import { serve } from "./lib/io/threads.ts";
import { createVerifyTask } from "./lib/verify/task.ts";

const host = new WorkerHost({
  convert: createConvertTask,
  inspect: createInspectTask,
  verify: createVerifyTask,
});

serve<Job, Reply>("ready", (job) => host.answer(job));
