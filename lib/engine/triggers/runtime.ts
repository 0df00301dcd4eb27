import { toText } from "../../codec/bytes.ts";
import type { DialectName } from "../../codec/dialect.ts";
import { printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { builtin, fs } from "../../io/builtins.ts";
import { attempt } from "../../io/system_error.ts";
import { type PluginQuery, Refusal } from "../python/plugin_call.ts";
import { PluginHost } from "../python/plugin_host.ts";
import { rowsForPlugin } from "../python/plugin_query.ts";
import { checkWrittenLines } from "../python/written_lines.ts";
import { clockNow } from "../sql/clock.ts";
import type { DatabaseQuery } from "../sql/databases.ts";
import type { Query } from "../sql/query.ts";
import type { TriggerDefinition } from "./definitions.ts";
import { PluginFolder } from "./plugin_folder.ts";
import { RecentWindow, type WindowOptions } from "./recent_window.ts";
import { systemTables, TriggerLog } from "./system_tables.ts";

export interface EngineOptions extends WindowOptions {
  readonly dataDir: string;
  /** Without it, no plugin runs. */
  readonly pluginDir: string | undefined;
  readonly python: string | undefined;
  /** For one call of a plugin, and for one query of a client. */
  readonly timeoutMs: number;
  /** Takes what a plugin writes as it takes a client's write, and resolves once that is durable. */
  write(database: string, lines: Uint8Array): Promise<void>;
  /** Whether what `write` has thrown will pass once the queue has room. */
  isOutOfRoom(error: unknown): boolean;
}

export class OutOfRoom extends Refusal {}

/** What triggers and routes share: Python, the recent writes, and the log. */
export class Runtime {
  readonly options: EngineOptions;
  readonly host: PluginHost;
  readonly window: RecentWindow;
  readonly log: TriggerLog = new TriggerLog();
  readonly #folder: PluginFolder | undefined;
  readonly #definitions: () => readonly TriggerDefinition[];

  constructor(options: EngineOptions, definitions: () => readonly TriggerDefinition[]) {
    this.options = options;
    this.#definitions = definitions;
    this.#folder = options.pluginDir === undefined ? undefined : new PluginFolder(options.pluginDir);
    const { join } = builtin("path");
    // Here, what a server that was killed has spilled can be found and removed.
    const spillDir = join(options.dataDir, "sql-spill");
    attempt("write", spillDir, () => {
      fs.rmSync(spillDir, { recursive: true, force: true });
      fs.mkdirSync(spillDir);
    });
    this.window = new RecentWindow(join(options.dataDir, "recent"), { ...options, spillDir });
    const print = (bytes: Uint8Array): void => {
      for (const line of toText(bytes).split("\n")) {
        if (line.trim() !== "") options.log(`python: ${printable(line)}`);
      }
    };
    this.host = new PluginHost({ ...options, pluginDir: this.#folder?.path ?? "", print });
  }

  get dialect(): DialectName {
    return this.options.dialect;
  }

  resolvePlugin(name: string): string {
    if (!this.#folder) throw usageError("the server has no plugin folder", "start it with --plugin-dir");
    return this.#folder.resolve(name);
  }

  query<Result>(
    request: Omit<DatabaseQuery, "now">,
    use: (query: Query) => Promise<Result>,
  ): Promise<Result> {
    const tables = systemTables(request.database, this.#definitions(), this.log, this.#folder);
    return this.window.query({ ...request, now: clockNow(), systemTables: tables }, use);
  }

  queryForPlugin({ database, ...query }: PluginQuery, own: string): Promise<Uint8Array> {
    return rowsForPlugin((use) => this.query({ ...query, database: database ?? own }, use));
  }

  /** Throws a {@link Refusal} if the lines are not taken. */
  async write(database: string, text: Uint8Array): Promise<void> {
    const { lines, count } = checkWrittenLines(text, { dialect: this.dialect, now: clockNow() });
    try {
      if (count > 0) await this.options.write(database, lines);
    } catch (error) {
      throw new (this.options.isOutOfRoom(error) ? OutOfRoom : Refusal)((error as Error).message);
    }
  }

  async close(): Promise<void> {
    await this.host.close();
    await this.window.close();
  }
}
