// @ts-check
// `npm start`: runs the executable in the folder where npm was called.

import process from "node:process";
import { buildExecutable, EXECUTABLE } from "./products.mjs";
import { handOver } from "./tools.mjs";

await buildExecutable();
handOver(EXECUTABLE, process.argv.slice(2), process.env.INIT_CWD ?? process.cwd());
