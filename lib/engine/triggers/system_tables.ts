import { formatTime, NANOSECONDS_IN } from "../../codec/time.ts";
import type { LogLevel } from "../python/plugin_call.ts";
import type { VirtualTables } from "../sql/virtual_tables.ts";
import type { TriggerDefinition } from "./definitions.ts";
import type { PluginFolder } from "./plugin_folder.ts";

interface LogEntry {
  readonly time: bigint;
  readonly db: string;
  readonly trigger: string;
  readonly level: LogLevel;
  readonly text: string;
}

/** As in InfluxDB. */
const MAX_ENTRIES = 10_000;

/** Room for a long traceback. With it, the log takes 80 MB at worst. */
const MAX_TEXT_LENGTH = 8000;

/** What plugins have logged lately. It is kept in memory only. */
export class TriggerLog {
  readonly entries: LogEntry[] = [];

  add({ db, trigger_name }: TriggerDefinition, level: LogLevel, whole: string): void {
    // Each entry gets a time of its own, so that ORDER BY event_time gives their order.
    const [now, last] = [BigInt(Date.now()) * NANOSECONDS_IN.ms, this.entries.at(-1)?.time ?? 0n];
    // A slice would keep the whole string alive.
    const text = whole.length > MAX_TEXT_LENGTH ? [...whole.slice(0, MAX_TEXT_LENGTH), "…"].join("") : whole;
    if (
      this.entries.push({ time: now > last ? now : last + 1n, db, trigger: trigger_name, level, text }) >
        MAX_ENTRIES
    ) {
      this.entries.shift();
    }
  }
}

/** InfluxDB's catalog holds the specification as the JSON of an enum. */
function specificationAsJson(specification: string): string {
  const [, kind, rest] = /^(\w+):\s*(.*)$/s.exec(specification) ?? [];
  if (kind === "table") return JSON.stringify({ single_table_wal_write: { table_name: rest } });
  if (kind === "every") return JSON.stringify({ every: { duration: rest } });
  if (kind === "cron") return JSON.stringify({ schedule: { schedule: rest } });
  return JSON.stringify(kind === "request" ? { request_path: { path: rest } } : "all_tables_wal_write");
}

/** Those of one database. `_internal` has the rows of all. */
export function systemTables(
  database: string,
  all: readonly TriggerDefinition[],
  log: TriggerLog,
  folder: PluginFolder | undefined,
): VirtualTables {
  const isShown = ({ db }: { db: string }): boolean => db === database || database === "_internal";
  const triggers = all.filter(isShown);
  return {
    "system.processing_engine_logs": {
      columns: {
        event_time: "TIMESTAMP_NS",
        trigger_name: "VARCHAR",
        log_level: "VARCHAR",
        log_text: "VARCHAR",
      },
      rows: () =>
        log.entries.filter(isShown).map((
          { time, trigger, level, text },
        ) => [formatTime(time), trigger, level, text]),
    },
    "system.processing_engine_triggers": {
      columns: {
        trigger_name: "VARCHAR",
        plugin_filename: "VARCHAR",
        trigger_specification: "VARCHAR",
        disabled: "BOOLEAN",
        error_behavior: "VARCHAR",
      },
      rows: () =>
        triggers.map((it) => [
          it.trigger_name,
          it.plugin_filename,
          specificationAsJson(it.trigger_specification),
          it.disabled,
          it.trigger_settings.error_behavior,
        ]),
    },
    "system.plugin_files": {
      columns: {
        plugin_name: "VARCHAR",
        file_name: "VARCHAR",
        file_path: "VARCHAR",
        size_bytes: "UBIGINT",
        last_modified: "UBIGINT",
      },
      rows: () =>
        triggers.flatMap(({ trigger_name, plugin_filename }) =>
          (folder?.filesOf(plugin_filename) ?? []).map((
            it,
          ) => [trigger_name, it.name, it.path, it.size, it.modifiedMs])
        ),
    },
    "system.processing_engine_trigger_arguments": {
      columns: { trigger_name: "VARCHAR", argument_key: "VARCHAR", argument_value: "VARCHAR" },
      rows: () =>
        triggers.flatMap((it) =>
          Object.entries(it.trigger_arguments ?? {}).map((pair) => [it.trigger_name, ...pair])
        ),
    },
  };
}
