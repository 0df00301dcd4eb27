// @ts-check
// DuckDB's native files, for the executable to carry. lib/engine/sql/duckdb.ts unpacks them.

import { existsSync, mkdirSync, readdirSync, renameSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ROOT, setUp } from "./tools.mjs";

/** It takes a second, and makes 71 MB 20. The highest level saves 3 more, and takes half a minute. */
const ZSTD_LEVEL = 6;

/** Node 20 has no zstd. */
const COMPRESS = "const [, from, to] = process.argv;" +
  `await Bun.write(to, Bun.zstdCompressSync(await Bun.file(from).bytes(), { level: ${ZSTD_LEVEL} }))`;

/** Compresses this platform's addon and library, once for each version, and returns their paths. */
export function packDuckDb() {
  const require = createRequire(import.meta.url);
  // The package itself knows best which platform's files fit, so it is loaded to see which it takes.
  const { version } = require("@duckdb/node-bindings/package.json");
  require("@duckdb/node-bindings");
  const folder = dirname(Object.keys(require.cache).find((path) => path.endsWith("duckdb.node")) ?? "");
  const cache = join(ROOT, "node_modules", ".cache", `duckdb-${version}`);
  mkdirSync(cache, { recursive: true });
  return readdirSync(folder).filter((name) => name.includes("duckdb")).map((name) => {
    const packed = join(cache, `${name}.zst`);
    if (!existsSync(packed)) {
      setUp("bun", ["-e", COMPRESS, join(folder, name), `${packed}-next`]);
      renameSync(`${packed}-next`, packed);
    }
    return packed;
  });
}
