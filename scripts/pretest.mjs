// @ts-check

import { buildExecutable, buildPackage } from "./products.mjs";

await buildExecutable();
await buildPackage();
