// InfluxDB's data folders and backups as an input: from shards to lines.

import { printable } from "../../codec/quote.ts";
import type { Findings, Place } from "../../core/report/finding.ts";
import { placeIn } from "../../core/report/place.ts";
import type { Input } from "../../io/inputs.ts";
import type { BinaryOutlet } from "../format.ts";
import type { Report } from "./files/findings.ts";
import type { GatheredInput } from "./gathering.ts";
import type { StorageOptions } from "./options.ts";
import { introduceDatabases, selectShards, seriesFilterOf } from "./selection.ts";
import { LinePrinter, type Lines } from "./shard/line_printer.ts";
import { SeriesWalk } from "./shard/series.ts";
import { statementsOf } from "./statements.ts";
import { type Shard, sizeOf } from "./store/shard.ts";
import { openStore } from "./store/store.ts";
import { withResources } from "./store/unpack.ts";
import { TypeConflicts } from "./type_conflicts.ts";

/** Passes findings on, each under the name of its own file. `findings.file` is put back after each. */
export function reportTo(findings: Findings & { file?: string }): Report {
  return ({ file, offset, severity, rule, message, help }) => {
    const before = findings.file;
    findings.file = file;
    findings[severity === "warning" ? "warn" : "error"](
      rule,
      () => ({ line: 0, column: 0, offset, message, help }),
    );
    findings.file = before;
  };
}

/** Shows a finding the line that it is about. They come in order, so line feeds are counted from the last. */
function locator(bytes: Uint8Array, firstLine: number): (offset: number) => Place {
  let known = { start: 0, line: firstLine };
  return (offset) => {
    if (offset < known.start) known = { start: 0, line: firstLine };
    const place = placeIn({ bytes, end: bytes.length, ...known }, offset);
    known = { start: offset - place.column + 1, line: place.line };
    return place;
  };
}

export interface ShardTotals {
  readonly values: number;
  /** The measurements that were asked for, and that no shard has. */
  readonly unmet: readonly string[];
}

/** Gives the outlet the points of the shards, in an order that the files alone decide. */
export async function readShards(
  shards: readonly Shard[],
  options: StorageOptions,
  outlet: BinaryOutlet,
): Promise<ShardTotals> {
  const report = reportTo(outlet.context.findings);
  const unmet = new Set(options.measurements);
  const filter = seriesFilterOf(options, unmet);
  const conflicts = new TypeConflicts();
  let current: Shard | undefined;
  let values = 0;
  let lineCount = 0;
  const printer = new LinePrinter({
    range: filter.range,
    splitsFields: options.splitsFields ?? false,
    report: (finding) => report({ ...finding, file: current!.name }),
    noteTypes(measurement, field, types): void {
      const warning = options.warnsOfTypes && conflicts.note(measurement, field, types);
      if (warning) report({ ...warning, file: current!.name });
    },
  });
  for (const statement of statementsOf(shards)) outlet.statement(statement);
  for (const shard of shards) {
    if (shard.databaseName !== current?.databaseName || shard.place?.policy !== current?.place?.policy) {
      conflicts.clear();
    }
    current = shard;
    outlet.setContext(shard.databaseName, shard.place && printable(shard.place.policy));
    await withResources(async (resources) => {
      const walk = new SeriesWalk(await shard.open(resources, report), report);
      let counted = 0;
      const pass = (lines: Lines, progress: number): Promise<void> => {
        outlet.progress(Math.floor(shard.size * progress) - counted);
        counted = Math.floor(shard.size * progress);
        values += lines.values;
        lineCount += lines.count;
        return outlet.lines(lines.bytes, lines.count, locator(lines.bytes, lineCount - lines.count + 1));
      };
      for (const lines of printer.print(walk.series(filter))) await pass(lines, walk.progress);
      await pass(printer.take(), 1);
    });
  }
  return { values, unmet: [...unmet] };
}

export async function read(input: Input | GatheredInput, outlet: BinaryOutlet): Promise<void> {
  const { filter, findings, settings } = outlet.context;
  const options = outlet.options.storage ?? {};
  const report = reportTo(findings);
  await withResources(async (resources) => {
    const store = await openStore("parts" in input ? input.parts : [input], options, resources, report);
    if (filter) introduceDatabases(store, filter);
    const named = settings.selection?.databases ?? [];
    const { shards, notes } = selectShards(store, { ...options, named, admits: outlet.admits }, report);
    // The run's bar counts the whole input, of which the shards are only a part.
    const scale = (input.size ?? 0) / (sizeOf(shards) || 1);
    await readShards(shards, options, {
      ...outlet,
      progress: (bytes) => outlet.progress(Math.round(bytes * scale)),
    });
    notes.forEach(outlet.say);
  });
}
