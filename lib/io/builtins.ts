// An `import` of a node: module builds every one of its exports, and the bundler moves it to the start of
// the program. Fetching the module when it is needed keeps about 10 ms out of every run.

import type * as Buffers from "node:buffer";
import type * as Fs from "node:fs";
import type * as Http from "node:http";
import type * as Https from "node:https";
import type * as Os from "node:os";
import type * as Path from "node:path";
import type * as Tls from "node:tls";
import type * as Url from "node:url";
import type * as Threads from "node:worker_threads";
import type * as Zlib from "node:zlib";

interface Builtins {
  buffer: typeof Buffers;
  fs: typeof Fs;
  http: typeof Http;
  https: typeof Https;
  os: typeof Os;
  path: typeof Path;
  tls: typeof Tls;
  url: typeof Url;
  worker_threads: typeof Threads;
  zlib: typeof Zlib;
}

export const process: NodeJS.Process = globalThis.process;

interface BunBuilder {
  module(name: string, load: () => Promise<{ exports: object; loader: "object" }>): void;
}

interface BunApi {
  plugin(plugin: { name: string; setup(builder: BunBuilder): void }): void;
  gzipSync(bytes: Uint8Array, options: { level: number }): Uint8Array;
  readonly hash: { crc32(bytes: Uint8Array, before: number): number };
}

/** Undefined under Node and Deno. */
export const bun: BunApi | undefined = (globalThis as unknown as { Bun?: BunApi }).Bun;

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return process.getBuiltinModule(`node:${name}`) as Builtins[Name];
}

export const fs: typeof Fs = builtin("fs");
