// @ts-check
// npm runs this before it packs the project, and when it installs it from a git URL.

import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { buildPackage } from "./products.mjs";
import { ROOT } from "./tools.mjs";

/**
 * For `npm install --global GIT_URL`, npm passes --global on to the install that prepares its temporary clone.
 * That links the package's place to the clone, so the package is unpacked there and deleted with it.
 */
function undoLinkToTemporaryClone() {
  const prefix = process.env.npm_config_global_prefix;
  if (prefix === undefined || !basename(ROOT).startsWith("git-clone")) return;
  const place = join(prefix, "lib", "node_modules", "lpkit");
  if (!existsSync(place) || !lstatSync(place).isSymbolicLink()) return;
  if (realpathSync(place) !== realpathSync(ROOT)) return;
  unlinkSync(place);
  mkdirSync(place);
}

await buildPackage({ always: true });
undoLinkToTemporaryClone();
