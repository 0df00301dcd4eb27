import type { DialectName } from "../../codec/dialect.ts";
import { builtin } from "../../io/builtins.ts";
import type { Terminal } from "../../io/terminal.ts";
import {
  type CallResult,
  type LogLevel,
  type Pairs,
  type PluginInput,
  Refusal,
  writeQueued,
} from "../python/plugin_call.ts";
import { PluginHost } from "../python/plugin_host.ts";
import { findPlugin } from "../python/plugin_path.ts";
import { rowsForPlugin } from "../python/plugin_query.ts";
import { clockNow } from "../sql/clock.ts";
import { Databases } from "../sql/databases.ts";
import { type Head, History } from "../sql/history.ts";
import type { SqlOptions } from "../sql/sql_engine.ts";

export interface LocalPluginOptions extends SqlOptions {
  readonly path: string;
  readonly args: Pairs | undefined;
  readonly python: string | undefined;
  /** By default, the folder that the plugin is in. */
  readonly pluginDir: string | undefined;
  readonly timeoutMs: number;
  /** Whether points are kept on disk for the plugin's queries. */
  readonly keepsHistory: boolean;
}

export interface LocalCall {
  readonly input: PluginInput;
  /** The trigger's database; empty if it has no name. */
  readonly database: string;
  /** The present in nanoseconds, if it is simulated. */
  readonly tick?: bigint | undefined;
  readonly hidesFuture?: "always" | "relative" | undefined;
  log(level: LogLevel, text: string): void;
  /** Throws a {@link Refusal} for lines that it does not take. */
  write(database: string, lines: Uint8Array): void | Promise<void>;
}

/** One plugin, with what a server would give it: Python, a cache, and the points so far to query. */
export class LocalPlugin {
  readonly #options: LocalPluginOptions;
  readonly #plugin: string;
  readonly #host: PluginHost;
  readonly #history = new History();
  readonly #databases: Databases;

  private constructor(options: LocalPluginOptions, terminal: Terminal) {
    const { dirname, resolve } = builtin("path");
    this.#options = options;
    this.#plugin = findPlugin(options.path);
    const pluginDir = resolve(options.pluginDir ?? dirname(this.#plugin));
    this.#host = new PluginHost({ ...options, pluginDir, print: (bytes) => terminal.err.write(bytes) });
    this.#databases = new Databases(this.#history, options);
  }

  /** Fails at once, before any input is read, if there is no plugin or no Python. */
  static async start(options: LocalPluginOptions, terminal: Terminal): Promise<LocalPlugin> {
    const plugin = new LocalPlugin(options, terminal);
    await plugin.#host.start();
    return plugin;
  }

  /** Lets queries see these lines from now on. */
  keep(head: Head, lines: Uint8Array): void {
    if (this.#options.keepsHistory && lines.length > 0) this.#history.append(head, lines);
  }

  keepWritten(database: string, dialect: DialectName, lines: Uint8Array): void {
    this.keep({ database, dialect, precision: "ns", arrival: Date.now() }, lines);
  }

  /** Calls the plugin, and then writes what it has queued. */
  async call({ input, database: own, tick, hidesFuture, log, write }: LocalCall): Promise<CallResult> {
    const { args, keepsHistory } = this.#options;
    const cache = { name: `trigger ${own}`, globalName: "global" };
    const result = await this.#host.call(
      { plugin: this.#plugin, args, database: own, cache, clock: tick?.toString() },
      input,
      {
        log,
        write: ({ database, lines }) => write(database ?? own, lines),
        query: ({ database = own, ...query }) => {
          if (!keepsHistory) {
            throw new Refusal("there is nothing to query under --no-history");
          }
          return rowsForPlugin((use) =>
            this.#databases.query({ ...query, database, now: tick ?? clockNow(), hidesFuture }, use)
          );
        },
      },
    );
    return writeQueued(result, (database, lines) => write(database ?? own, lines));
  }

  async close(): Promise<void> {
    await this.#host.close();
    await this.#databases.close();
    this.#history.close();
  }
}
