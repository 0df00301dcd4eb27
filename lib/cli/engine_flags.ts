// The flags of the commands that run SQL or Python.

import { parseDuration } from "../codec/duration.ts";
import { quote } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import type { Pairs } from "../engine/python/plugin_call.ts";
import type { LocalPluginOptions } from "../engine/replay/local_plugin.ts";
import type { Terminal } from "../io/terminal.ts";
import { type FlagValues, group } from "./flags.ts";

export const MEMORY_FLAGS = {
  "memory-limit": { value: "SIZE", help: "The memory for SQL, past which it uses the disk; 1GB by default" },
} as const;

export const PYTHON_FLAGS = {
  python: {
    value: "PROGRAM",
    help: "The Python for plugins; that of the active virtual environment, or python3, by default",
  },
  "plugin-timeout": {
    value: "DURATION",
    help: "The longest that one call of a plugin may take; 60s by default",
  },
} as const;

export const HISTORY_FLAGS = {
  "no-history": { help: "Keep no copy of the points on disk, for a Python plugin that never queries" },
} as const;

const UNITS = "kmgt";

/** DuckDB cannot load a table in less. */
const LEAST_MEGABYTES = 64;

/** A timer cannot be set for much longer. */
const LONGEST_MS = 24 * 86_400_000;

export function bytesOf(flag: string, text: string, leastMegabytes: number): number {
  const [, count, unit = "", binary] = /^([\d.]+) ?([kmgt])(i)?b?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Math.floor(Number(count) * (binary ? 1024 : 1000) ** (UNITS.indexOf(unit) + 1));
  if (bytes >= leastMegabytes * 1e6) return bytes;
  throw usageError(
    `--${flag} takes a size of ${leastMegabytes}MB or more, such as 500MB or 4GB, not ${quote(text)}`,
  );
}

export function memoryLimitOf(flags: FlagValues<typeof MEMORY_FLAGS>): number {
  return bytesOf("memory-limit", flags["memory-limit"] ?? "1GB", LEAST_MEGABYTES);
}

/** A bare number is in seconds. */
export function millisecondsOf(flag: string, text: string): number {
  const milliseconds = Number(parseDuration(/^[\d.]+$/.test(text) ? `${text}s` : text, true)?.nanoseconds) /
    1e6;
  if (milliseconds >= 1 && milliseconds <= LONGEST_MS) return milliseconds;
  throw usageError(`--${flag} takes a duration such as 30s or 2h, up to 24d, not ${quote(text)}`);
}

function pythonOptionsOf(
  flags: FlagValues<typeof PYTHON_FLAGS & typeof MEMORY_FLAGS>,
): { python: string | undefined; timeoutMs: number; memoryLimit: number } {
  return {
    python: flags.python,
    timeoutMs: millisecondsOf("plugin-timeout", flags["plugin-timeout"] ?? "60s"),
    memoryLimit: memoryLimitOf(flags),
  };
}

/** For a plugin that runs on a command's input. With no time-out of its own, it takes that of `--timeout`. */
export function localPluginOptionsOf(
  flags:
    & FlagValues<typeof PYTHON_FLAGS & typeof HISTORY_FLAGS>
    & Partial<Record<"timeout" | "memory-limit" | "plugin-dir", string>>,
  terminal: Terminal,
): Omit<LocalPluginOptions, "path" | "args"> {
  return {
    ...pythonOptionsOf({
      "memory-limit": undefined,
      ...flags,
      "plugin-timeout": flags["plugin-timeout"] ?? flags.timeout,
    }),
    pluginDir: flags["plugin-dir"] ?? terminal.env("PLUGIN_DIR") ?? terminal.env("INFLUXDB3_PLUGIN_DIR"),
    keepsHistory: !flags["no-history"],
  };
}

/** Each text is split at its first `=`. With none, there is no object, as a plugin expects. */
export function pairsOf(flag: string, texts: readonly string[]): Pairs | undefined {
  if (texts.length === 0) return undefined;
  return Object.fromEntries(texts.map((text) => {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (value === undefined) throw usageError(`--${flag} takes KEY=VALUE, not ${quote(text)}`);
    return [key!, value];
  }));
}

export const ENGINE_FLAGS = group("Plugins and queries", {
  "plugin-dir": { value: "DIR", help: "The folder of the plugins; without it, no trigger can be made" },
  ...PYTHON_FLAGS,
  "query-window": {
    value: "DURATION",
    help: "How long a write can be queried; 1h by default, and 0 for not at all",
  },
  "query-window-size": { value: "SIZE", help: "The most disk for those writes; 1GB by default" },
  ...MEMORY_FLAGS,
});

export function engineOptionsOf(
  { flags }: { readonly flags: FlagValues<typeof ENGINE_FLAGS> },
): ReturnType<typeof pythonOptionsOf> & {
  pluginDir: string | undefined;
  windowMs: number;
  windowBytes: number;
} {
  const window = flags["query-window"] ?? "1h";
  const windowMs = /^0[a-z]*$/.test(window) ? 0 : millisecondsOf("query-window", window);
  const windowBytes = bytesOf("query-window-size", flags["query-window-size"] ?? "1GB", 1);
  return { ...pythonOptionsOf(flags), pluginDir: flags["plugin-dir"], windowMs, windowBytes };
}
