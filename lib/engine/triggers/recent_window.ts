import type { DialectName } from "../../codec/dialect.ts";
import { asFailure } from "../../core/report/failure.ts";
import { type DatabaseQuery, Databases } from "../sql/databases.ts";
import { History, isBefore, type Position } from "../sql/history.ts";
import type { Query } from "../sql/query.ts";
import type { SqlOptions } from "../sql/sql_engine.ts";

export interface WindowOptions extends SqlOptions {
  /** How long after its arrival a write can be queried. */
  readonly windowMs: number;
  /** The most that the window takes on disk. Past it, the oldest writes leave early. */
  readonly windowBytes: number;
  /** The grammar of the lines that are accepted. */
  readonly dialect: DialectName;
  log(line: string): void;
}

/** Writes leave a segment at a time, and the window is cut into about this many, by time and by size. */
const SEGMENTS = 16;

const TIDY_EVERY_MS = 1000;
const REPEAT_WARNING_MS = 60_000;

/** The writes that arrived lately. Queries read them, and so do write triggers, each at its own pace. */
export class RecentWindow {
  readonly history: History;
  /** The places from which write triggers have yet to read. What follows stays, unless the window is full. */
  readonly readers: Set<{ position: Position }> = new Set();
  readonly #options: WindowOptions;
  readonly #timer: ReturnType<typeof setInterval>;
  #databases: Databases | undefined;
  #loadedAt = 0;
  #bytesDropped = 0;
  #segmentBegan = 0;
  #warnedAt = -Infinity;
  /** The last arrival of the writes that have left early. */
  #cutAt = -Infinity;
  #closing: Promise<unknown> = Promise.resolve();

  constructor(folder: string, options: WindowOptions) {
    this.history = new History(folder);
    this.#options = options;
    this.#timer = setInterval(() => this.#tidy(), TIDY_EVERY_MS);
  }

  /** It never throws: the write is already safe in the server's log. */
  add(database: string, lines: Uint8Array): void {
    const { history } = this;
    const { dialect, windowMs, windowBytes } = this.#options;
    if (windowMs === 0 && this.readers.size === 0) return;
    const arrival = Date.now();
    try {
      const isOld = arrival - this.#segmentBegan > Math.max(windowMs / SEGMENTS, TIDY_EVERY_MS);
      if (isOld || history.openSize > windowBytes / SEGMENTS) {
        history.endSegment();
        this.#segmentBegan = arrival;
        this.#tidy();
      }
      history.append({ database, dialect, precision: "ns", arrival }, lines);
    } catch (error) {
      this.#warn(`triggers and queries miss a write: ${asFailure(error).message}`);
      // On a full disk, the room is of more use to the log.
      this.#dropOldest();
    }
  }

  query<Result>(request: DatabaseQuery, use: (query: Query) => Promise<Result>): Promise<Result> {
    const { windowMs } = this.#options;
    if (!this.#databases) [this.#loadedAt, this.#bytesDropped] = [Date.now(), 0];
    this.#databases ??= new Databases(this.history, this.#options);
    const since = windowMs === 0 ? Infinity : Math.max(Date.now() - windowMs, this.#cutAt);
    return this.#databases.query({ ...request, since }, use);
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#unload();
    await this.#closing;
    this.history.close();
  }

  #tidy(): void {
    const { history } = this;
    const { windowMs, windowBytes } = this.#options;
    for (let oldest; (oldest = history.oldest);) {
      const end = { segment: oldest.number, offset: oldest.size };
      const isUnread = [...this.readers].some(({ position }) => isBefore(position, end));
      const isRecent = oldest.lastArrival >= Date.now() - windowMs;
      if (isUnread || isRecent) {
        if (history.size <= windowBytes) break;
        const missing = isUnread ? "queries, and a trigger that is behind," : "queries";
        this.#warn(
          `the recent window is full, so ${missing} miss its oldest writes; raise --query-window-size`,
        );
        this.#cutAt = oldest.lastArrival;
      }
      if (!this.#dropOldest()) break;
    }
    // DuckDB keeps the rows that have left the window, so now and then it starts anew from the disk.
    if (Date.now() - this.#loadedAt > windowMs || this.#bytesDropped > windowBytes) this.#unload();
  }

  #dropOldest(): boolean {
    this.#bytesDropped += this.history.oldest?.size ?? 0;
    try {
      this.history.dropOldest();
      return true;
    } catch (error) {
      this.#warn(`cannot remove old writes: ${(error as Error).message}`);
      return false;
    }
  }

  #unload(): void {
    if (this.#databases) {
      this.#closing = Promise.allSettled([this.#closing, this.#databases.close()]).then(() => {});
    }
    this.#databases = undefined;
  }

  #warn(line: string): void {
    if (Date.now() - this.#warnedAt < REPEAT_WARNING_MS) return;
    this.#warnedAt = Date.now();
    this.#options.log(line);
  }
}
