// @ts-check
// npm runs this before it packs the project, and when it installs it from a git URL.

import { buildPackage } from "./products.mjs";

await buildPackage({ always: true });
