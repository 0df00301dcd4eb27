import { NANOSECONDS_IN } from "../../codec/time.ts";
import type { Findings } from "../../core/report/finding.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { TableBatches } from "../python/table_batches.ts";
import { Catalog } from "../sql/catalog.ts";
import { type Head, type History, isBefore, type Position } from "../sql/history.ts";
import { LineScanner, NO_FINDINGS } from "../sql/line_scanner.ts";

/** A call takes whole writes until it has this many bytes of lines. */
const CALL_BYTES = 1 << 22;

/** Adds the points that fit a plugin's row, of one table or of all. */
export function addRows(
  rows: TableBatches,
  { dialect, precision, arrival }: Omit<Head, "database">,
  lines: Uint8Array,
  rules: { readonly catalog: Catalog; readonly findings: Findings; readonly table?: string | undefined },
): void {
  const { catalog, findings, table } = rules;
  const now = String(BigInt(arrival) * NANOSECONDS_IN.ms);
  LineScanner.for(dialect, precision).scan(lines, findings, (batch) => {
    for (let record = 0; record < batch.count; record++) {
      const isWanted = table === undefined || batch.shape(record).measurement === table;
      if (isWanted && catalog.admits(batch, record, findings)) rows.add(batch, record, now);
    }
  });
}

/** A write trigger's place among the recent writes. Its backlog waits on disk, and holds up no client. */
export class WriteReader {
  position: Position;
  readonly #history: History;
  readonly #database: string;
  readonly #table: string | undefined;
  readonly #lineRules = new Catalog({ remembers: false });

  constructor(history: History, database: string, table: string | undefined) {
    this.#history = history;
    this.#database = database;
    this.#table = table;
    this.position = history.end;
  }

  /** The rows for each call, of the writes so far. `onSkipped` is told of points that no row can hold. */
  async *flush(onSkipped: (count: number, firstReason: string) => void): AsyncGenerator<TableBatches> {
    const end = this.#history.end;
    while (isBefore(this.position, end)) {
      const rows = new TableBatches();
      let [byteCount, skipped, reason, reached] = [0, 0, "", end];
      const findings: Findings = {
        ...NO_FINDINGS,
        reject: (_, describe) => void (skipped++ === 0 && (reason = describe().message)),
      };
      for (const [head, lines, after] of this.#history.read(this.position, end)) {
        if (head.database === this.#database) {
          addRows(rows, head, lines, { catalog: this.#lineRules, findings, table: this.#table });
          byteCount += lines.length;
        }
        await takeTurnIfDue();
        if (byteCount < CALL_BYTES) continue;
        reached = after;
        break;
      }
      this.position = reached;
      if (skipped > 0) onSkipped(skipped, reason);
      if (rows.rowCount > 0) yield rows;
    }
  }
}
