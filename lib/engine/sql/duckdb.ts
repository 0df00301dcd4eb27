// DuckDB's C API. The object-oriented @duckdb/node-api over it takes half a second to load under Node, and
// makes an object of every value.

import type * as Bindings from "@duckdb/node-bindings";
import manifest from "../../../package.json" with { type: "json" };
import { usageError } from "../../core/report/failure.ts";
import { builtin, fs, process } from "../../io/builtins.ts";

export type DuckDb = typeof Bindings;
export type { Appender, Connection, Database, DataChunk, Result } from "@duckdb/node-bindings";

/** The rows of one chunk. */
export const CHUNK_ROWS = 2048;

/**
 * A string in a vector is 16 bytes: its length (4), and then either up to 12 bytes padded with zeros, or
 * its first 4 bytes and a pointer (8) to all of them.
 */
export const enum StringCell {
  Width = 16,
  InlineLength = 12,
  PointerOffset = 8,
}

interface Embedding {
  readonly embeddedFiles: readonly (Blob & { name: string })[];
  zstdDecompressSync(bytes: ArrayBuffer): Uint8Array;
}

const PACKAGE = "@duckdb/node-bindings";
const ADDON = "duckdb.node";
const OTHERS_MAY_WRITE = 0o022;

/** Code is loaded from this folder, so it must be one that no other user can have filled. */
function makePrivateFolder(path: string): void {
  fs.mkdirSync(path, { recursive: true, mode: 0o700 });
  const stat = fs.lstatSync(path);
  const isOwn = !process.getuid || (stat.uid === process.getuid() && (stat.mode & OTHERS_MAY_WRITE) === 0);
  if (!stat.isDirectory() || !isOwn) throw new Error("the folder is not private to this user");
}

/** The system's loader needs files on disk. They are unpacked once, and later runs find them there. */
async function loadUnpacked(
  folder: string,
  files: Embedding["embeddedFiles"],
  bun: Embedding,
): Promise<DuckDb> {
  const { join } = builtin("path");
  makePrivateFolder(folder);
  const home = join(folder, `duckdb-${manifest.dependencies[PACKAGE]}-${process.arch}`);
  fs.mkdirSync(home, { recursive: true });
  for (const file of files) {
    const path = join(home, file.name.replace(/\.zst$/, ""));
    if (fs.existsSync(path)) continue;
    const partial = `${path}.${process.pid}`;
    try {
      fs.writeFileSync(partial, bun.zstdDecompressSync(await file.arrayBuffer()), { flush: true });
      fs.renameSync(partial, path);
    } finally {
      fs.rmSync(partial, { force: true });
    }
  }
  const addon = { exports: {} };
  process.dlopen(addon, join(home, ADDON));
  return addon.exports as DuckDb;
}

async function load(): Promise<DuckDb> {
  const bun = (globalThis as { Bun?: Embedding }).Bun;
  const files = bun?.embeddedFiles.filter(({ name }) => /duckdb.*\.zst$/.test(name)) ?? [];
  const reasons: string[] = [];
  const reasonOf = (error: unknown): string => String((error as Error).message).split("\n")[0]!;
  if (!bun || files.length === 0) {
    try {
      return process.getBuiltinModule("node:module").createRequire(import.meta.url)(PACKAGE);
    } catch (error) {
      throw usageError(
        `cannot load DuckDB: ${reasonOf(error)}`,
        "run npm install, with optional dependencies",
      );
    }
  }
  const [{ join }, os] = [builtin("path"), builtin("os")];
  // The temporary folder may be mounted noexec.
  const folders = [
    join(os.tmpdir(), `lpkit-${process.getuid?.() ?? "user"}`),
    join(process.env.XDG_CACHE_HOME || join(os.homedir(), ".cache"), "lpkit"),
  ];
  for (const folder of folders) {
    try {
      return await loadUnpacked(folder, files, bun);
    } catch (error) {
      reasons.push(`in ${folder} (${reasonOf(error)})`);
    }
  }
  throw usageError(
    `cannot unpack and load DuckDB ${reasons.join(" or ")}`,
    "set TMPDIR to a folder with 80 MB free from which programs may run",
  );
}

let loaded: Promise<DuckDb> | undefined;

export function loadDuckDb(): Promise<DuckDb> {
  return loaded ??= load();
}
