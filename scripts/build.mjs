// @ts-check

import { buildExecutable } from "./executable.mjs";

await buildExecutable({ always: true });
