// What a call of a plugin consists of, and how it can end.

import { quote } from "../../codec/quote.ts";
import type { Parameters } from "../sql/session.ts";

export type LogLevel = "INFO" | "WARN" | "ERROR";

export type Pairs = Readonly<Record<string, string>>;

export type PluginInput =
  | { readonly entry: "process_writes"; /** The table batches, as JSON. */ readonly body: Uint8Array }
  | { readonly entry: "process_scheduled_call"; /** In seconds. */ readonly callTime: number }
  | {
    readonly entry: "process_request";
    readonly query: Pairs;
    readonly headers: Pairs;
    readonly body: Uint8Array;
  };

export type EntryPoint = PluginInput["entry"];

export interface PluginSetup {
  /** The absolute path of a file, or of a folder with `__init__.py`. */
  readonly plugin: string;
  readonly args: Pairs | undefined;
  /** The trigger's. */
  readonly database: string;
  /** Calls that name the same cache share it. `ttl` is in seconds, for entries that are given none. */
  readonly cache: { readonly name: string; readonly globalName: string; readonly ttl?: number };
  /** A simulated present in nanoseconds, as digits. */
  readonly clock?: string | undefined;
  /** Keeps each call of `write` apart in {@link CallResult.queued}. */
  readonly isItemized?: boolean;
}

/** A database that is undefined is the trigger's own. */
export interface PluginWrite {
  readonly database: string | undefined;
  readonly lines: Uint8Array;
}

export interface PluginQuery {
  readonly sql: string;
  readonly parameters: Parameters;
  readonly database: string | undefined;
  /** Aborted when the call is over. */
  readonly signal: AbortSignal;
  /** Runs work of lpkit's that is not to count against the call's time-out. */
  untimed<Result>(work: () => Promise<Result>): Promise<Result>;
}

/** What `influxdb3_local` reaches. A {@link Refusal} or an SqlError is raised in the plugin. */
export interface PluginServices {
  log(level: LogLevel, text: string): void;
  write(write: PluginWrite): void | Promise<void>;
  /** Gives a JSON array of the rows. */
  query(query: PluginQuery): Promise<Uint8Array>;
}

/** A write or a query that is not carried out, for a reason that the plugin is told. */
export class Refusal extends Error {}

export interface PluginResponse {
  readonly status: number;
  readonly headers: Pairs;
  readonly body: Uint8Array;
}

export interface CallFailure {
  /** `refused` is for its queued lines, `unusable` is a plugin that cannot be loaded, and `lost` a Python that has gone, with its caches. */
  readonly kind: "raised" | "refused" | "unusable" | "no-entry-point" | "timed-out" | "cancelled" | "lost";
  /** It follows the plugin's name in a sentence. */
  readonly message: string;
  readonly help?: string | undefined;
  readonly traceback?: string | undefined;
}

export interface CallResult {
  readonly failure?: CallFailure | undefined;
  /** None if the call failed. */
  readonly queued: readonly PluginWrite[];
  readonly response?: PluginResponse | undefined;
}

/** The words that follow a plugin's name. */
export function describeFailure({ message, help }: CallFailure): string {
  return help ? `${message}; ${help}` : message;
}

/** Writes the queued lines of each database. A {@link Refusal} becomes the result's failure. */
export async function writeQueued(
  result: CallResult,
  write: (database: string | undefined, lines: Uint8Array) => void | Promise<void>,
): Promise<CallResult> {
  let { failure } = result;
  for (const { database, lines } of result.queued) {
    try {
      await write(database, lines);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const target = database === undefined ? "" : ` for ${quote(database)}`;
      const message = `${
        failure ? `${failure.message}; and ` : ""
      }had all its lines${target} refused: ${error.message}`;
      failure = { kind: "refused", message };
    }
  }
  return { ...result, failure };
}
