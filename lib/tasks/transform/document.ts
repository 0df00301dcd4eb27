import type { ByteWriter } from "../../codec/byte_writer.ts";
import { Byte, toText } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import type { Batch, Context } from "../../core/batch/batch.ts";
import {
  afterComment,
  afterPoints,
  contextKey,
  contextLines,
  contextName,
  EXPORT_START,
} from "../../core/batch/context.ts";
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
  readonly #findings: Findings;
  #state = EXPORT_START;
  #context: Context | undefined;

  constructor(buffer: ByteWriter, findings: Findings) {
    this.buffer = buffer;
    this.#findings = findings;
  }

  enter(context: Context, line: number): void {
    if (context === this.#context) return;
    this.#context = context;
    const isThere = (): boolean => contextKey(this.#state.context) === contextKey(context);
    if (!isThere() && this.#state.section !== "plain") {
      const lines = contextLines({ ...context, database: context.database ?? "" });
      this.buffer.text(lines);
      this.#state = lines.split("\n").reduce(afterComment, this.#state);
    }
    this.#state = afterPoints(this.#state);
    if (isThere()) return;
    this.#findings.tally("merged-databases", contextKey(context), 1, () => () => ({
      line,
      column: 1,
      message: `the output no longer says that these points belong to ${quote(contextName(context))}: ` +
        "it starts with points that are no export",
      help: "name the export first, or transform each file by itself",
    }));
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
