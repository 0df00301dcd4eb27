// @ts-check

import { buildExecutable } from "./products.mjs";

await buildExecutable({ always: true });
