import { plural, printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { isSameFile } from "../io/inputs.ts";
import { Output } from "../io/output.ts";
import type { Terminal } from "../io/terminal.ts";
import type { FieldSchema } from "../tasks/inspect/schema_file.ts";

const PATH_FLAGS = ["output", "schema-file", "conflicts-file", "errors-file"] as const;

type Paths = Readonly<Record<typeof PATH_FLAGS[number], string | undefined>>;

const FLUSH_LENGTH = 1 << 15;

/** Only --schema-file may replace a file that is merged, since it keeps all that the file held. */
export function checkPaths(paths: Paths, dataFiles: readonly string[], schemaFiles: readonly string[]): void {
  const named = PATH_FLAGS.filter((flag) => paths[flag] !== undefined);
  for (const [index, flag] of named.entries()) {
    const path = paths[flag]!;
    const other = named.slice(0, index).find((earlier) => isSameFile(paths[earlier]!, path));
    if (other) throw usageError(`--${other} and --${flag} name the same file`);
    if ([...dataFiles, ...flag === "schema-file" ? [] : schemaFiles].some((read) => isSameFile(read, path))) {
      throw usageError(`--${flag} would replace the input ${printable(path)}`, "name another file");
    }
  }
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
  readonly #paths: Paths;
  readonly #report: Output | undefined;
  readonly #schema: Output | undefined;
  #conflicts: Output | undefined;

  /** Opens the files at once, so that a wrong path fails before gigabytes are read. */
  constructor(paths: Paths, terminal: Terminal) {
    const open = (path: string | undefined): Output | undefined =>
      path === undefined ? undefined : new Output(path, terminal);
    const isStdoutTaken = paths["schema-file"] === "-" || paths["conflicts-file"] === "-";
    this.#paths = paths;
    try {
      this.#report = open(paths.output ?? (isStdoutTaken ? undefined : "-"));
      this.#schema = open(paths["schema-file"]);
      this.#conflicts = open(paths["conflicts-file"]);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get wantsSchema(): boolean {
    return this.#schema !== undefined || this.#conflicts !== undefined;
  }

  get hasFiles(): boolean {
    return this.wantsSchema || this.#paths.output !== undefined;
  }

  report(pieces: Iterable<string>): void {
    print(this.#report, pieces);
  }

  /** Returns a line that says what the schema holds. As in check-schema, no conflicts make no file of them. */
  schema(schema: FieldSchema): string {
    const conflicts = schema.conflicts();
    const counts = `${plural(schema.size, "field")}, ${plural(conflicts.size, "type conflict")}`;
    print(this.#schema, schema.asJson());
    if (conflicts.size > 0 || !this.#conflicts || this.#paths["conflicts-file"] === "-") {
      print(this.#conflicts, conflicts.asJson());
      return counts;
    }
    this.#conflicts.close();
    this.#conflicts = undefined;
    return `${counts}, so ${printable(this.#paths["conflicts-file"]!)} is not written`;
  }

  commit(): void {
    for (const output of [this.#report, this.#schema, this.#conflicts]) output?.commit();
  }

  close(): void {
    for (const output of [this.#report, this.#schema, this.#conflicts]) output?.close();
  }
}
