import { builtin, fs } from "../../io/builtins.ts";
import { removeOnInterrupt } from "../../io/leftovers.ts";
import { attempt } from "../../io/system_error.ts";
import { type Database, loadDuckDb } from "./duckdb.ts";
import { MACROS } from "./macros.ts";
import { Session } from "./session.ts";
import { sqlErrorOf } from "./sql_error.ts";
import { parseStatement, type Statement } from "./statement.ts";
import { ROWS_SCHEMA } from "./row_table.ts";

export interface SqlOptions {
  /** Bytes of tables and working data, past which DuckDB moves them to disk. */
  readonly memoryLimit: number;
  readonly threads?: number | undefined;
  /** Where its folder is made; the system's temporary folder by default. */
  readonly spillDir?: string | undefined;
}

/** Each thread needs working memory of its own, which cannot be moved to disk. */
const BYTES_FOR_A_THREAD = 128e6;

/** Plugins send the same few statements at every call. */
const MAX_CACHED_STATEMENTS = 256;

/** A DuckDB in memory that reaches no network, no extension, and no file outside a folder of its own. */
export class SqlEngine {
  /** For loading, and for our own statements. */
  readonly session: Session;
  readonly memoryLimit: number;
  readonly #database: Database;
  readonly #removeFolder: () => void;
  readonly #statements = new Map<string, Statement>();
  readonly #macros = new Set<string>();
  #tableCount = 0;

  private constructor(database: Database, session: Session, memoryLimit: number, removeFolder: () => void) {
    this.memoryLimit = memoryLimit;
    this.#database = database;
    this.session = session;
    this.#removeFolder = removeFolder;
  }

  static async open(
    { memoryLimit, threads, spillDir = builtin("os").tmpdir() }: SqlOptions,
  ): Promise<SqlEngine> {
    const duckdb = await loadDuckDb();
    const os = builtin("os");
    const folder = attempt(
      "write",
      spillDir,
      () => fs.mkdtempSync(builtin("path").resolve(spillDir, "lpkit-sql-")),
    );
    const remove = (): void => (withdraw(), fs.rmSync(folder, { recursive: true, force: true }));
    const withdraw = removeOnInterrupt({ path: folder, isLarge: true }, remove);
    try {
      const config = duckdb.create_config();
      const settings = {
        memory_limit: `${memoryLimit}B`,
        threads: Math.max(
          1,
          Math.min(threads ?? os.availableParallelism(), Math.floor(memoryLimit / BYTES_FOR_A_THREAD)),
        ),
        temp_directory: folder,
        autoinstall_known_extensions: false,
        autoload_known_extensions: false,
        default_null_order: "nulls_last_on_asc_first_on_desc",
      };
      for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, String(value));
      const database = await duckdb.open(":memory:", config);
      const session = await Session.open(duckdb, database, folder);
      await session.execute(
        `CREATE SCHEMA ${ROWS_SCHEMA};` + "SET GLOBAL integer_division = true; SET GLOBAL TimeZone = 'UTC';" +
          "SET enable_external_access = false; SET lock_configuration = true",
      );
      return new SqlEngine(database, session, memoryLimit, remove);
    } catch (error) {
      remove();
      throw sqlErrorOf(error);
    }
  }

  /** Translates and checks a user's statement, and makes the macros that it calls. */
  async parse(sql: string): Promise<Statement> {
    const statement = this.#statements.get(sql) ?? await parseStatement(this.session, sql);
    if (this.#statements.size === MAX_CACHED_STATEMENTS) this.#statements.clear();
    this.#statements.set(sql, statement);
    for (const name of statement.functions) {
      if (!MACROS.has(name) || this.#macros.has(name)) continue;
      await this.session.execute(`CREATE MACRO "${name}"${MACROS.get(name)}`);
      this.#macros.add(name);
    }
    return statement;
  }

  connect(): Promise<Session> {
    return Session.open(this.session.duckdb, this.#database, this.session.folder);
  }

  nextTableId(): number {
    return this.#tableCount++;
  }

  close(): void {
    this.session.close();
    this.session.duckdb.close_sync(this.#database);
    this.#removeFolder();
  }
}
