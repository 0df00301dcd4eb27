// What the author of a plugin sees.

import type { Point, PointInit } from "../../../codec/point.ts";

/** The points of one measurement, in the order of the input. */
export interface TableBatch {
  readonly measurement: string;
  readonly points: Point[];
}

/** The values of `--plugin-arg KEY=VALUE`. */
export type PluginArgs = Readonly<Record<string, string | undefined>>;

/** What lpkit offers to a plugin of `lpkit transform`. */
export interface PluginApi {
  /** Passes on a point, or the points of some line protocol. It throws if they cannot be written. */
  write(point: Point | PointInit | string): void;
  /** Prints a line on standard error. */
  info(...parts: unknown[]): void;
  /** Reports a warning. */
  warn(...parts: unknown[]): void;
  /** Reports an error and goes on. To stop the run, throw. */
  error(...parts: unknown[]): void;
  /** The plugin's own store. It lasts from one batch to the next. */
  readonly cache: Map<unknown, unknown>;
  /** The database of the points at hand, if the input is an export. */
  readonly database: string | undefined;
  /** Their retention policy. */
  readonly retentionPolicy: string | undefined;
}

/** What the module of a plugin exports. */
export interface Plugin {
  /** Gets each batch of points. Only what it writes goes on. */
  processWrites(api: PluginApi, tableBatches: TableBatch[], args: PluginArgs): void | Promise<void>;
  /** Called after the last batch of each database and retention policy, to write what the cache holds. */
  finish?(api: PluginApi, args: PluginArgs): void | Promise<void>;
}
