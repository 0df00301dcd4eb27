import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toText } from "../../codec/bytes.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import {
  afterComment,
  afterPoints,
  contextKey,
  contextLines,
  EXPORT_START,
} from "../../core/batch/context.ts";
import { MergedDatabases } from "../../core/batch/merged_databases.ts";
import type { Findings } from "../../core/report/finding.ts";
import { NOTE_PREFIX } from "../../formats/errors_text.ts";
import type { Outlet, Remark } from "./stage.ts";

/**
 * The end of the chain. It follows the output as a reader would, so that each point stands under its own
 * CONTEXT lines also when several inputs are put together.
 */
export class Document implements Outlet {
  points = 0;
  readonly buffer: ByteWriter;
  readonly #merged: MergedDatabases;
  #state = EXPORT_START;
  #context: Context | undefined;

  constructor(buffer: ByteWriter, findings: Findings) {
    this.buffer = buffer;
    this.#merged = new MergedDatabases(findings);
  }

  enter(context: Context, line: number): void {
    if (context === this.#context) return;
    this.#context = context;
    if (contextKey(this.#state.context) !== contextKey(context) && this.#state.section !== "plain") {
      const lines = contextLines({ ...context, database: context.database ?? "" });
      this.buffer.text(lines);
      this.#state = lines.split("\n").reduce(afterComment, this.#state);
    }
    this.#state = afterPoints(this.#state);
    const help = "name the export first, or transform each file by itself";
    this.#merged.note(context, this.#state.context, () => ({ line, column: 1, help }));
  }

  mark(): void {
    this.points++;
  }

  markRun(_batch: Batch, _first: number, count: number): void {
    this.points += count;
  }

  drain(): void {}

  remark({ kind, bytes }: Remark): void {
    const text = toText(bytes);
    // The notes of an errors file would make the output pass for one.
    if (text.startsWith(NOTE_PREFIX)) return;
    if (kind === "comment") this.#state = afterComment(this.#state, text);
    else if (this.#state.section !== "ddl") this.buffer.text("# ");
    this.#context = undefined;
    this.buffer.copy(bytes);
    this.buffer.byte(Byte.LineFeed);
  }
}
