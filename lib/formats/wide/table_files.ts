import { toBytes } from "../../codec/bytes.ts";
import { contextKey } from "../../core/batch/context.ts";
import { Output } from "../../io/output.ts";
import { checkPathClashes } from "../../io/path_clashes.ts";
import { isRegularFile } from "../../io/paths.ts";
import { type StagedFile, StagedFolder } from "../../io/staged_folder.ts";
import type { WriterOptions } from "../format.ts";
import type { WideTable } from "./schema.ts";

export interface ByteSink {
  write(bytes: Uint8Array): void;
}

/** Where a writer's tables go: all to one output, or each to a file of its own in a folder. */
export interface TableFiles {
  /** The same sink for all tables, unless there is a folder. */
  sinkOf(table: WideTable | undefined): ByteSink;
  flush(): void;
  commit(): void;
  close(): void;
}

/** File systems allow 255 bytes. The rest is for a number and the extension. */
const MAX_NAME_BYTES = 200;

/** Separators, what Windows forbids, and what a shell, a glob or DuckDB's `key=value` folders would act on. */
const UNSAFE = /[^\p{L}\p{N}\p{M}_.\-]|^[.\-]|\.$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))./giu;

/** A name from the data as the name of a file, with `%XX` for each byte that is not safe there. */
export function fileNameOf(name: string): string {
  const escape = (byte: number): string => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  const characters = [
    ...name.slice(0, MAX_NAME_BYTES).replace(
      UNSAFE,
      (unsafe) => Array.from(toBytes(unsafe), escape).join(""),
    ),
  ];
  let length = 0;
  return characters.filter((character) => (length += toBytes(character).length) <= MAX_NAME_BYTES).join("");
}

function oneOutput({ path, terminal, beforeReplacing }: WriterOptions): TableFiles {
  const output = new Output(path, terminal, beforeReplacing);
  return {
    sinkOf: () => output,
    flush: () => output.flush(),
    commit: () => output.commit(),
    close: () => output.close(),
  };
}

function fileForEach(path: string, extension: string, { inputs, onReplaced }: WriterOptions): TableFiles {
  const folder = new StagedFolder(path);
  const files = new Map<WideTable, StagedFile>();
  return {
    sinkOf: (table) => files.get(table!) ?? files.set(table!, folder.add()).get(table!)!,
    flush(): void {},
    commit(): void {
      const isNested = new Set(Array.from(files.keys(), ({ context }) => contextKey(context))).size > 1;
      const taken = new Set<string>();
      const paths = new Map<StagedFile, string>();
      for (const [{ context, measurement }, file] of [...files].sort(([a], [b]) => a.index - b.index)) {
        const names = [...isNested ? [context.database, context.retentionPolicy] : [], measurement];
        const stem = folder.pathOf(names.flatMap((name) => name ? fileNameOf(name) : []));
        // Some file systems take names for the same that differ in case or in how their accents are stored.
        const isTaken = (stem: string): boolean =>
          taken.size === taken.add(stem.normalize().toLowerCase()).size;
        let free = stem;
        for (let count = 2; isTaken(free); count++) free = `${stem}~${count}`;
        paths.set(file, `${free}.${extension}`);
      }
      const help = "name another folder";
      checkPathClashes(Array.from(paths.values(), (path) => ({ label: "--output-dir", path, help })), inputs);
      const earlier = [...paths.values()].filter(isRegularFile);
      folder.commit(paths);
      if (earlier.length > 0) onReplaced?.(earlier);
    },
    close: () => folder.close(),
  };
}

export function openTableFiles(options: WriterOptions, extension: string): TableFiles {
  return options.folder === undefined ? oneOutput(options) : fileForEach(options.folder, extension, options);
}
