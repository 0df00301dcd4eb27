// Reads InfluxDB 3 by SQL: a table after another, in the order of time and then of the tags.

import { compareUtf8 } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import { formatTime, NANOSECONDS_IN } from "../../codec/time.ts";
import { contextName } from "../../core/batch/context.ts";
import { listColumns, type StoredPolicy } from "../../io/server/catalog.ts";
import { jsonRows, sqlName, sqlQuestion } from "../../io/server/queries.ts";
import { cutReply, QueryFailure, type Remote } from "../../io/server/remote.ts";
import type { LineBlocks } from "./line_blocks.ts";
import { MalformedRows, type SqlColumn, SqlLines } from "./sql_lines.ts";
import { ALL_TIME, type Wanted, type Window } from "./window.ts";

/** The server sorts a window's rows in its memory. */
const ROWS_A_WINDOW = 1_000_000;

/** A window that touches too many files, or needs too much memory, fails in the same way each time. */
const TOO_WIDE = /file limit|Resources exhausted/i;

interface Table {
  readonly database: string;
  readonly name: string;
  readonly columns: readonly SqlColumn[];
}

function from({ name }: Table, { start, end }: Window): string {
  const bounds = [
    ...start > ALL_TIME.start ? [`time >= '${formatTime(start)}'`] : [],
    ...end < ALL_TIME.end ? [`time < '${formatTime(end)}'`] : [],
  ];
  return `FROM ${sqlName(name)}${bounds.length > 0 ? ` WHERE ${bounds.join(" AND ")}` : ""}`;
}

function split({ start, end }: Window, parts: number): Window[] {
  const edge = (index: number): bigint => start + (end - start) * BigInt(index) / BigInt(parts);
  return Array.from({ length: parts }, (_, index) => ({ start: edge(index), end: edge(index + 1) }))
    .filter((part) => part.start < part.end);
}

export class SqlSource {
  readonly #remote: Remote;
  readonly #blocks: LineBlocks;

  constructor(remote: Remote, blocks: LineBlocks) {
    this.#remote = remote;
    this.#blocks = blocks;
  }

  async read(policy: StoredPolicy, { range, measurements }: Wanted): Promise<void> {
    const blocks = this.#blocks;
    for (const [name, { tags, fields }] of await listColumns(this.#remote, policy, measurements)) {
      const whole = (): string => `the table ${quote(name)}`;
      const isSpelt = blocks.canSpell(name, "measurement", whole) &&
        tags.every((tag) => blocks.canSpell(tag, "tag key", whole));
      const columns: SqlColumn[] = [
        ...tags.sort(compareUtf8).map((name) => ({ name, type: "tag" as const })),
        ...[...fields].filter(([key]) =>
          blocks.canSpell(key, "field key", () => `that field of ${quote(name)}`)
        )
          .map(([name, [type]]) => ({ name, type: type! })),
      ];
      if (isSpelt) await this.#readWindow({ database: contextName(policy), name, columns }, range);
    }
  }

  async #readWindow(table: Table, window: Window): Promise<void> {
    let parts: Window[];
    try {
      parts = await this.#readOrSplit(table, window);
    } catch (error) {
      if (!(error instanceof QueryFailure && TOO_WIDE.test(error.words))) throw error;
      if (window.end - window.start <= NANOSECONDS_IN.s) {
        throw this.#remote.unreadable(
          this.#remote.connection.tell(error.words),
          "raise that limit on the server",
        );
      }
      parts = split(window, 2);
    }
    for (const part of parts) await this.#readWindow(table, part);
  }

  /** Returns the parts of a window that holds too many rows. */
  async #readOrSplit(table: Table, window: Window): Promise<Window[]> {
    const text = (time: string): string => `CAST(CAST(${time} AS BIGINT) AS VARCHAR)`;
    const survey = `SELECT count(*) AS "rows", ${text("min(time)")} AS "first", ${
      text("max(time)")
    } AS "last"`;
    const [{ rows = 0, first, last } = {}] = await jsonRows(
      this.#remote,
      sqlQuestion(`${survey} ${from(table, window)}`, table.database),
    );
    if (rows === 0) return [];
    const filled = { start: BigInt(String(first)), end: BigInt(String(last)) + 1n };
    const parts = Math.floor(Number(rows) / ROWS_A_WINDOW);
    if (parts > 1 && first !== last) return split(filled, parts);
    await this.#readRows(table, filled);
    return [];
  }

  async #readRows(table: Table, window: Window): Promise<void> {
    const blocks = this.#blocks;
    const columns = ["CAST(time AS BIGINT)", ...table.columns.map(({ name }) => sqlName(name))];
    const order = [1, ...table.columns.flatMap(({ type }, index) => type === "tag" ? [index + 2] : [])];
    const query = `SELECT ${columns.map((column, index) => `${column} AS "${index}"`).join(", ")} ` +
      `${from(table, window)} ORDER BY ${order.join(", ")}`;
    blocks.startQuery();
    await this.#remote.ask(sqlQuestion(query, table.database), async (response) => {
      const lines = new SqlLines(blocks, table.name, table.columns);
      blocks.startReply();
      for await (const bytes of response.body()) {
        lines.push(bytes);
        while (lines.next()) if (blocks.isFull) await blocks.pass();
      }
      if (!lines.hasEnded) throw cutReply();
      await blocks.pass();
    }).catch((error: unknown) => {
      throw error instanceof MalformedRows ? this.#remote.unreadable("its reply is damaged", "") : error;
    });
  }
}
