import { plural, printable } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { Output } from "../../io/output.ts";
import type { OutputPath } from "../../io/path_clashes.ts";
import { outlastingItsReader, type Terminal } from "../../io/terminal.ts";
import type { FieldSchema } from "./schema_file.ts";

/** Each may be `-` for standard output. */
export interface InspectPaths {
  readonly output?: string | undefined;
  readonly schemaFile?: string | undefined;
  readonly conflictsFile?: string | undefined;
  readonly html?: string | undefined;
}

const FLUSH_LENGTH = 1 << 15;

export function outputPathsOf({ output, schemaFile, conflictsFile, html }: InspectPaths): OutputPath[] {
  const paths = [
    { label: "--output", path: output },
    { label: "--schema-file", path: schemaFile },
    { label: "--conflicts-file", path: conflictsFile },
    { label: "--html", path: html },
  ];
  const [first, second] = paths.filter(({ path }) => path === "-");
  if (second) throw usageError(`${first!.label} and ${second.label} name the same file`);
  return paths;
}

function print(output: Output | undefined, pieces: Iterable<string>): void {
  if (!output) return;
  for (const piece of pieces) {
    output.buffer.text(piece);
    if (output.buffer.length > FLUSH_LENGTH) output.flush();
  }
  output.flush();
}

/** Where inspect's report, schema and conflicts go. No file appears before `commit`. */
export class InspectOutputs {
  readonly #paths: InspectPaths;
  readonly #report: Output | undefined;
  readonly #schema: Output | undefined;
  readonly #page: Output | undefined;
  #conflicts: Output | undefined;

  /** Opens the files at once, so that a wrong path fails before gigabytes are read. */
  constructor(paths: InspectPaths, terminal: Terminal) {
    const out = outlastingItsReader(terminal.out);
    const open = (path: string | undefined): Output | undefined =>
      path === undefined ? undefined : new Output(path, { out });
    const isStdoutTaken = [paths.schemaFile, paths.conflictsFile, paths.html].includes("-");
    this.#paths = paths;
    try {
      this.#report = open(paths.output ?? (isStdoutTaken ? undefined : "-"));
      this.#schema = open(paths.schemaFile);
      this.#conflicts = open(paths.conflictsFile);
      this.#page = open(paths.html);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get wantsSchema(): boolean {
    return this.#schema !== undefined || this.#conflicts !== undefined;
  }

  get hasFiles(): boolean {
    return this.wantsSchema || this.#page !== undefined || this.#paths.output !== undefined;
  }

  report(pieces: Iterable<string>): void {
    print(this.#report, pieces);
  }

  page(pieces: Iterable<string>): void {
    print(this.#page, pieces);
  }

  /** Returns a line that says what the schema holds. As in check-schema, no conflicts make no file of them. */
  schema(schema: FieldSchema): string {
    const conflicts = schema.conflicts();
    const counts = `${plural(schema.size, "field")}, ${plural(conflicts.size, "type conflict")}`;
    print(this.#schema, schema.asJson());
    if (conflicts.size > 0 || !this.#conflicts || this.#paths.conflictsFile === "-") {
      print(this.#conflicts, conflicts.asJson());
      return counts;
    }
    this.#conflicts.close();
    this.#conflicts = undefined;
    return `${counts}, so ${printable(this.#paths.conflictsFile!)} is not written`;
  }

  commit(): void {
    for (const output of [this.#report, this.#schema, this.#conflicts, this.#page]) output?.commit();
  }

  close(): void {
    for (const output of [this.#report, this.#schema, this.#conflicts, this.#page]) output?.close();
  }
}
