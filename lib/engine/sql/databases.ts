import { takeTurnIfDue } from "../../io/interrupt.ts";
import { BEGINNING, type History, type Position } from "./history.ts";
import { LineScanner, NO_FINDINGS } from "./line_scanner.ts";
import type { Query } from "./query.ts";
import type { Session } from "./session.ts";
import { SqlEngine, type SqlOptions } from "./sql_engine.ts";
import { SqlError } from "./sql_error.ts";
import { namesRead, type Statement } from "./statement.ts";
import { type Loader, type QueryOptions, Store } from "./store.ts";

export interface DatabaseQuery extends QueryOptions {
  readonly database: string;
  readonly sql: string;
  readonly signal: AbortSignal;
  /** Wraps the loading of rows, and the wait for it. */
  readonly untimed?: <Result>(work: () => Promise<Result>) => Promise<Result>;
}

interface Loaded {
  readonly store: Store;
  /** The tables whose rows are in the store, in lower case. Of the others it has the names. */
  readonly tables: Set<string>;
  load: Loader;
  position: Position;
}

/** An interrupt between two statements is lost, and a query is several, so it is repeated. */
const INTERRUPT_EVERY_MS = 20;

/** Answers queries about a history of writes. Each query first loads what has been written since the last. */
export class Databases {
  readonly #history: History;
  readonly #options: SqlOptions;
  readonly #loaded = new Map<string, Loaded>();
  readonly #running = new Set<Promise<unknown>>();
  #engine: SqlEngine | undefined;
  /** Loading is done for one query at a time. They then run side by side. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(history: History, options: SqlOptions) {
    this.#history = history;
    this.#options = options;
  }

  query<Result>(request: DatabaseQuery, use: (query: Query) => Promise<Result>): Promise<Result> {
    const running = this.#run(request, use);
    this.#running.add(running);
    return running.finally(() => this.#running.delete(running));
  }

  /** Frees DuckDB, once the queries that run have ended. */
  async close(): Promise<void> {
    await Promise.allSettled(this.#running);
    this.#engine?.close();
    this.#engine = undefined;
  }

  async #run<Result>(request: DatabaseQuery, use: (query: Query) => Promise<Result>): Promise<Result> {
    const { signal, untimed = (work) => work() } = request;
    let session: Session | undefined;
    const interrupter = setInterval(() => signal.aborted && session?.interrupt(), INTERRUPT_EVERY_MS);
    try {
      const preparing = this.#turn.then(async () => {
        const engine = this.#engine ??= await SqlEngine.open(this.#options);
        const statement = await engine.parse(request.sql);
        const store = await this.#catchUp(engine, request, statement);
        return store.prepare(session = await engine.connect(), statement, request);
      });
      this.#turn = preparing.catch(() => {});
      const query = await untimed(() => preparing);
      if (signal.aborted) throw new SqlError("the query was stopped");
      return await use(query);
    } finally {
      clearInterval(interrupter);
      session?.close();
    }
  }

  async #catchUp(engine: SqlEngine, request: DatabaseQuery, statement: Statement): Promise<Store> {
    const loaded = this.#loaded.get(request.database) ?? nothingLoaded(new Store(engine));
    const { store, tables, position } = loaded;
    const added = new Set(namesRead(statement).filter((name) => !tables.has(name)));
    // If loading fails halfway, the next query starts anew.
    this.#loaded.delete(request.database);
    if (added.size > 0) {
      const load = store.loader((name) => added.has(name.toLowerCase()) ? "rows" : "nothing");
      await this.#load(store, load, request, BEGINNING, position);
      for (const name of added) tables.add(name);
      loaded.load = store.loader((name) => tables.has(name.toLowerCase()) ? "rows" : "names");
    }
    await this.#load(store, loaded.load, request, position, loaded.position = this.#history.end);
    if (added.size > 0) await store.settle((name) => added.has(name.toLowerCase()));
    if (store.catalog.tables.size > 0) this.#loaded.set(request.database, loaded);
    return store;
  }

  async #load(
    store: Store,
    load: Loader,
    { database, since = -Infinity }: DatabaseQuery,
    from: Position,
    to: Position,
  ): Promise<void> {
    for (const [{ arrival, dialect, precision, ...head }, lines] of this.#history.read(from, to)) {
      if (head.database === database && arrival >= since) {
        LineScanner.for(dialect, precision).scan(
          lines,
          NO_FINDINGS,
          (batch) => load(batch, NO_FINDINGS, arrival),
        );
        await store.flush();
      }
      await takeTurnIfDue();
    }
  }
}

function nothingLoaded(store: Store): Loaded {
  return { store, tables: new Set(), load: store.loader(() => "names"), position: BEGINNING };
}
