// The files of points that a migration writes, and the note of what each was made from.

import { toBytes } from "../../codec/bytes.ts";
import { printable } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { contextKey } from "../../core/batch/context.ts";
import { isObject } from "../../core/json_checks.ts";
import { usageError } from "../../core/report/failure.ts";
import { replaceFile } from "../../io/atomic_file.ts";
import { fs } from "../../io/builtins.ts";
import { extendDigest, NO_DIGEST } from "../../io/digest.ts";
import type { Folder } from "../../io/folder.ts";
import type { Input } from "../../io/inputs.ts";
import { Output } from "../../io/output.ts";
import { canonicalPath, isRegularFile, namesDescriptor } from "../../io/paths.ts";
import type { Terminal } from "../../io/terminal.ts";
import { headingOf } from "./describe.ts";
import { contextOf, type DatabasePlan, type Plan } from "./plan.ts";

const ORIGINS_FILE = ".origins.json";
const ORIGINS_VERSION = 1;

/** The origin of a file that holds no points. */
const NO_ORIGIN = "";

/** A text that is equal for the same, unchanged files. Undefined if any input is a pipe or a server. */
function originOf(inputs: readonly Input[]): string | undefined {
  const files = inputs.flatMap((input) => input.entries?.() ?? input);
  if (files.some(({ path }) => path === undefined || namesDescriptor(path))) return undefined;
  const { size, crc32 } = files.reduce(
    (digest, { path, size }) =>
      extendDigest(digest, toBytes(`${canonicalPath(path!)}\0${size}\0${fs.statSync(path!).mtimeMs}\0`)),
    NO_DIGEST,
  );
  return `${size}-${crc32}`;
}

/** A note that cannot be read vouches for no file. */
function readOrigins(folder: Folder): Map<string, unknown> {
  try {
    const { version, origins } = JSON.parse(folder.read(ORIGINS_FILE) ?? "{}");
    return new Map(version === ORIGINS_VERSION && isObject(origins) ? Object.entries(origins) : []);
  } catch {
    return new Map();
  }
}

interface Result {
  readonly database: DatabasePlan;
  output?: Output;
  values: number;
}

export interface ResultOptions {
  readonly folder: Folder;
  readonly inputs: readonly Input[];
  readonly terminal: Terminal;
  /** Lets the results of other input be replaced. */
  readonly replaces: boolean;
}

/** Only one file is open at a time, since a plan may have thousands. None appears before `commit`. */
export class Results {
  readonly #options: ResultOptions;
  readonly #results: ReadonlyMap<string, Result>;
  readonly #origin: string | undefined;
  readonly #origins: Map<string, unknown>;
  #current: Output | undefined;

  constructor(plan: Plan, options: ResultOptions) {
    this.#options = options;
    this.#results = new Map(
      plan.databases.map((it) => [contextKey(contextOf(it)), { database: it, values: 0 }]),
    );
    this.#origin = originOf(options.inputs);
    this.#origins = readOrigins(options.folder);
  }

  /** For each database of the plan, in its order. */
  get counts(): number[] {
    return Array.from(this.#results.values(), ({ values }) => values);
  }

  write(context: Context, lines: Uint8Array, values: number): void {
    const result = this.#results.get(contextKey(context))!;
    const output = result.output ?? this.#begin(result);
    if (output !== this.#current) this.#current?.rest();
    this.#current = output;
    output.write(lines);
    output.flush();
    result.values += values;
  }

  commit(): void {
    for (const result of this.#results.values()) {
      const { file } = result.database;
      // A database of which this input has nothing keeps what other input gave it.
      if (!result.output && this.#holdsOtherPoints(file)) continue;
      (result.output ?? this.#begin(result)).commit();
      this.#origins.set(file, result.values === 0 ? NO_ORIGIN : this.#origin);
    }
    const note = { version: ORIGINS_VERSION, origins: Object.fromEntries(this.#origins) };
    replaceFile(this.#options.folder.file(ORIGINS_FILE), `${JSON.stringify(note)}\n`);
  }

  close(): void {
    for (const { output } of this.#results.values()) output?.close();
  }

  #holdsOtherPoints(file: string): boolean {
    const origin = this.#origins.get(file);
    const isOurs = origin === NO_ORIGIN || (origin !== undefined && origin === this.#origin);
    return !isOurs && isRegularFile(this.#options.folder.file(file));
  }

  #begin(result: Result): Output {
    const { folder, terminal, replaces } = this.#options;
    const path = folder.file(result.database.file);
    if (!replaces && this.#holdsOtherPoints(result.database.file)) {
      throw usageError(
        `${printable(path)} holds the result of other input, which this run would replace`,
        "name all the inputs in one run, or another --output-dir, or pass --replace",
      );
    }
    const output = result.output = new Output(path, terminal);
    output.buffer.text(headingOf(contextOf(result.database)));
    return output;
  }
}
