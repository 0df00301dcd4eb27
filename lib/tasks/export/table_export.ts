import type { Batch } from "../../core/batch/batch.ts";
import { type Findings, Stopped } from "../../core/report/finding.ts";
import type { Consumer } from "../../pipeline/consumer.ts";

export interface CountedExport extends Consumer {
  readonly lineCount: number;
  readonly databases: ReadonlySet<string>;
}

/** Counts what goes to the writer of another format than line protocol. */
export class TableExport implements CountedExport {
  lineCount = 0;
  readonly databases = new Set<string>();
  readonly #writer: Consumer;

  constructor(writer: Consumer) {
    this.#writer = writer;
  }

  batch(batch: Batch): void {
    this.#writer.batch(batch);
    this.lineCount += batch.count;
    if (batch.context.database !== undefined) this.databases.add(batch.context.database);
  }

  flush(idle: boolean): void | Promise<void> {
    return this.#writer.flush?.(idle);
  }
}

/** An export goes on past damage, which cannot be mended. A point that fits no column can be, and so stops it. */
export function stoppingAtRefusal(findings: Findings): Findings {
  return {
    warn: (...args) => findings.warn(...args),
    error: (...args) => findings.error(...args),
    tally: (...args) => findings.tally(...args),
    reject(...args): never {
      findings.reject(...args);
      throw new Stopped();
    },
  };
}
