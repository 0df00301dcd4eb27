import { list, plural, printable, quote } from "../../codec/quote.ts";
import { SourceFilter } from "../../core/batch/selection.ts";
import { type Exit, usageError } from "../../core/report/failure.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import type { SelfReadingInput } from "../../formats/format.ts";
import { ALL_TIME } from "../../formats/tsm/files/keys.ts";
import { readShards, reportTo } from "../../formats/tsm/format.ts";
import type { StorageOptions } from "../../formats/tsm/options.ts";
import { introduceDatabases, selectShards, seriesFilterOf } from "../../formats/tsm/selection.ts";
import type { Operand } from "../../formats/tsm/store/listing.ts";
import { type Shard, sizeOf } from "../../formats/tsm/store/shard.ts";
import { filesRead, openStore, type Store } from "../../formats/tsm/store/store.ts";
import { type Resources, withResources } from "../../formats/tsm/store/unpack.ts";
import { bytesInput } from "../../io/inputs.ts";
import { Output } from "../../io/output.ts";
import { checkPathClashes } from "../../io/path_clashes.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import {
  type Destination,
  openDestination,
  outputFormatOf,
  type OutputOptions,
} from "../convert/destination.ts";
import { outputPathOf } from "../data_output.ts";
import { type Session, withBadRecords } from "../session.ts";
import { contentsTable, listContents } from "./contents.ts";
import { ExportWriter, type Headings } from "./export_writer.ts";
import { type CountedExport, stoppingAtRefusal, TableExport } from "./table_export.ts";

export interface ExportOptions extends OutputOptions {
  /** Folders, backups and files. The session's own inputs are sources that read themselves, and follow these. */
  readonly operands: readonly Operand[];
  readonly storage: StorageOptions;
  /** What seems wrong with the bounds of the range of time, each with its help. */
  readonly doubts?: readonly (readonly [string, string])[];
  /** The selection gives the operands their database and policy, as with `-tsmfile`, and chooses nothing. */
  readonly namesFiles?: boolean | undefined;
  readonly gzips?: boolean | undefined;
  readonly headings: Headings;
  /** Says what there is, and exports nothing. */
  readonly list?: "text" | "json" | undefined;
}

/** The chosen shards, and a session that leaves nothing of them out. */
interface Chosen {
  readonly session: Session;
  readonly store?: Store;
  readonly shards: readonly Shard[];
  readonly notes: readonly string[];
}

/** Files that lie outside InfluxDB's folders take their names from the selection. With `isForced`, all do. */
function withNames(
  store: Store,
  [folder]: readonly string[],
  [policy = "autogen"]: readonly string[],
  isForced = false,
): Store {
  if (folder === undefined || (!isForced && store.shards.some(({ place }) => place))) return store;
  return {
    ...store,
    shards: store.shards.map((shard) => ({
      ...shard,
      databaseName: folder,
      database: shard.place?.folder === folder ? shard.database : undefined,
      place: { folder, policy, id: 0 },
    })),
  };
}

async function choose(
  session: Session,
  options: ExportOptions,
  resources: Resources,
  reporter: Reporter,
): Promise<Chosen> {
  const { operands, storage, output } = options;
  if (operands.length === 0) return { session, shards: [], notes: [] };
  const { reading, terminal } = session;
  const { databases: named = [], retentionPolicies = [] } = reading.settings.selection ?? {};
  const store = withNames(
    await openStore(operands, storage, resources, reportTo(reporter)),
    named,
    retentionPolicies,
    options.namesFiles,
  );
  checkPathClashes([outputPathOf(output)], filesRead(store, operands), terminal.out.descriptor);
  const filter = new SourceFilter(reading.settings.selection);
  introduceDatabases(store, filter);
  const admits = (database?: string, retentionPolicy?: string): boolean =>
    filter.admits({ database, retentionPolicy });
  const chosen = selectShards(store, { ...storage, named, admits }, reportTo(reporter));
  if (session.inputs.length > 0) return { ...chosen, session, store };
  filter.checkAllMet();
  return {
    ...chosen,
    store,
    session: { ...session, reading: { ...reading, settings: { ...reading.settings, selection: undefined } } },
  };
}

function warnOfUnmet(
  unmet: Iterable<string>,
  { operands: [first] }: ExportOptions,
  reporter: Reporter,
): void {
  const names = [...unmet].map(quote);
  if (names.length === 0 || first === undefined) return;
  reportTo(reporter)({
    file: typeof first === "string" ? first : first.name,
    severity: "warning",
    rule: "unused-flag",
    message: `--measurement: no shard that was read has ${list(names, "or")}`,
    help: "--list shows the measurements",
  });
}

async function openExport(
  session: Session,
  options: ExportOptions,
  reporter: Reporter,
): Promise<Destination & { consumer: CountedExport }> {
  if (outputFormatOf(options) !== "lp") {
    const destination = await openDestination(session, options, reporter, stoppingAtRefusal(reporter));
    return { ...destination, consumer: new TableExport(destination.consumer) };
  }
  const output = new Output(options.output, session.terminal, undefined, options.gzips);
  const consumer = new ExportWriter(output, options.headings, options.storage.range ?? ALL_TIME);
  return { consumer, commit: () => output.commit(), close: () => output.close() };
}

async function writePoints(
  { session, shards, store }: Chosen,
  options: ExportOptions,
  reporter: Reporter,
): Promise<string> {
  const { storage } = options;
  const path = options.output ?? options.outputDir;
  const output = await openExport(session, options, reporter);
  try {
    const writer = output.consumer;
    let values = 0;
    const stored: SelfReadingInput = {
      ...bytesInput("the shards", new Uint8Array(0)),
      size: sizeOf(shards),
      async read(outlet): Promise<void> {
        if (outlet.context.filter) introduceDatabases(store!, outlet.context.filter);
        const totals = await readShards(shards, { ...storage, warnsOfTypes: true }, outlet);
        values = totals.values;
        warnOfUnmet(totals.unmet, options, reporter);
      },
    };
    const hasShards = options.operands.length > 0;
    await readInputs(
      [...hasShards ? [stored] : [], ...session.inputs],
      { ...session.reading, storage },
      writer,
      reporter,
    );
    // Damage fails the run, but what could be read is what the user came for.
    await output.commit();
    const points = plural(writer.lineCount, storage.splitsFields ? "line" : "point");
    const source = hasShards ? ` with ${plural(values, "value")} from ${plural(shards.length, "shard")}` : "";
    const databases = writer.databases.size > 0 ? ` of ${plural(writer.databases.size, "database")}` : "";
    return `exported ${points}${source}${databases}${
      path === undefined || path === "-" ? "" : ` to ${printable(path)}`
    }`;
  } finally {
    output.close();
  }
}

async function writeContents(
  { session, shards }: Chosen,
  options: ExportOptions,
  reporter: Reporter,
): Promise<void> {
  if (session.inputs.length > 0) {
    throw usageError("--list reads folders and backups", "lpkit inspect describes other sources");
  }
  const unmet = new Set(options.storage.measurements);
  const rows = await listContents(shards, seriesFilterOf(options.storage, unmet), reportTo(reporter));
  warnOfUnmet(unmet, options, reporter);
  const output = new Output(options.output, session.terminal);
  try {
    output.buffer.text(
      `${options.list === "json" ? JSON.stringify(rows, null, 2) : contentsTable(rows).join("\n")}\n`,
    );
    output.commit();
  } finally {
    output.close();
  }
}

/** Writes the points that InfluxDB's files hold, as its queries would give them. */
export async function exportPoints(session: Session, options: ExportOptions): Promise<Exit> {
  return await withBadRecords(
    session,
    { outputs: [outputPathOf(options.output)], otherwise: "report" },
    (reporter) =>
      withResources(async (resources) => {
        for (const [message, help] of options.doubts ?? []) {
          reportTo(reporter)({ file: "lpkit", severity: "warning", rule: "wrong-precision", message, help });
        }
        const chosen = await choose(session, options, resources, reporter);
        const summary = await (options.list ? writeContents : writePoints)(chosen, options, reporter);
        const errors = reporter.total("error");
        const lost = errors > 0 ? `; ${plural(errors, "error")} above may have cost values` : "";
        for (const line of [...summary ? [summary + lost] : [], ...chosen.notes]) reporter.say(line);
      }),
  );
}
