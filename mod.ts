/**
 * The codec, and the work of the commands for programs. The code that does I/O is loaded when it is first used.
 * A bundle for browsers gets codec.ts in place of this.
 *
 * @module
 */

export * from "./codec.ts";
export { convert, type ConvertOptions } from "./lib/tasks/library/convert.ts";
export type { DataSource, SourceOptions } from "./lib/tasks/library/options.ts";
export { type Finding, type Verdict, verify, type VerifyOptions } from "./lib/tasks/library/verify.ts";
export { write, type WriteOptions, type WriteResult } from "./lib/tasks/library/write.ts";
export { WriteError } from "./lib/tasks/write/client/write_error.ts";
export type { Plugin, PluginApi, PluginArgs, TableBatch } from "./lib/tasks/transform/plugin/api.ts";
