// The chunks of influxql_lines.ts in JSON, one on each line. That is what InfluxDB before 1.4 answers, and any
// server behind a proxy that drops the Accept header. JSON spells the float 1 and the integer 1 alike, so types
// come from the listing of fields, and it has U+FFFD for each byte that is not UTF-8.

import { compareUtf8 } from "../../codec/bytes.ts";
import { escapeName, type NameRole, quoteString } from "../../codec/escape.ts";
import { quote } from "../../codec/quote.ts";
import type { FieldType } from "../../codec/values.ts";
import type { Columns } from "../../io/server/catalog.ts";
import { parseObject } from "../../io/server/messages.ts";
import { listOf, objectsOf, type QueryRow } from "../../io/server/queries.ts";
import { cutReply, type Remote } from "../../io/server/remote.ts";
import type { LineBlocks } from "./line_blocks.ts";

const SUFFIXES: Partial<Record<FieldType, string>> = { float: "", integer: "i", unsigned: "u" };

/** Each number becomes an array that holds its text, so that no digit is lost. */
function parseChunk(line: string): QueryRow {
  const chunk = parseObject(
    line.replace(
      /"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g,
      (all, number) => number ? `["${number}"]` : all,
    ),
  );
  if (!chunk) throw cutReply();
  return chunk;
}

function writeSeries(
  remote: Remote,
  blocks: LineBlocks,
  series: QueryRow,
  listed: ReadonlyMap<string, Columns>,
): void {
  const name = String(series.name);
  const isSpelt = (text: string, role: NameRole): boolean =>
    blocks.canSpell(text, role, () => `a series of ${quote(name)}`);
  const tags = Object.entries(series.tags ?? {}).filter(([, value]) => value !== "").sort(([a], [b]) =>
    compareUtf8(a, b)
  );
  const [, ...keys] = listOf(series.columns).map(String);
  if (
    !isSpelt(name, "measurement") || !keys.every((key) => isSpelt(key, "field key")) ||
    !tags.every(([key, value]) => isSpelt(key, "tag key") && isSpelt(String(value), "tag value"))
  ) return;
  const seriesKey = escapeName(name, "measurement") +
    tags.map(([key, value]) => `,${escapeName(key, "tag key")}=${escapeName(String(value), "tag value")}`)
      .join("");
  const suffixOf = (key: string): string => {
    const [suffix, other] = (listed.get(name)?.fields.get(key) ?? []).flatMap((type) => SUFFIXES[type] ?? []);
    if (suffix !== undefined && other === undefined) return suffix;
    throw remote.unreadable(
      `it answers in JSON, which does not show the type of the numbers in the field ${quote(key)} of ${
        quote(name)
      }`,
      "read its data folder, or let the Accept header through to InfluxDB 1.4 or later",
    );
  };
  for (const row of listOf(series.values)) {
    const [time, ...values] = listOf(row);
    const fields = values.flatMap((value, column) => {
      if (value === null) return [];
      const key = keys[column]!;
      const text = Array.isArray(value)
        ? value[0] + suffixOf(key)
        : typeof value === "string"
        ? quoteString(value)
        : value;
      return `${escapeName(key, "field key")}=${text}`;
    });
    if (fields.length === 0) continue;
    blocks.output.text(`${seriesKey} ${fields.join(",")} ${time}\n`);
    blocks.count++;
  }
}

/** Returns how many statements have had their last chunk. */
export async function readJsonChunks(
  remote: Remote,
  blocks: LineBlocks,
  body: AsyncIterable<Uint8Array>,
  listed: ReadonlyMap<string, Columns>,
): Promise<number> {
  const decoder = new TextDecoder();
  let finished = 0;
  const read = async (line: string): Promise<void> => {
    if (line.trim() === "") return;
    if (line.includes("\\ufffd")) {
      blocks.leaveOut(
        "the server's JSON has U+FFFD in place of bytes that are not UTF-8",
        "read its data folder",
      );
    }
    const chunk = parseChunk(line);
    for (const result of chunk.error === undefined ? objectsOf(chunk.results) : [chunk]) {
      if (result.error !== undefined) throw remote.failed(String(result.error));
      const all = objectsOf(result.series);
      for (const series of all) writeSeries(remote, blocks, series, listed);
      if (!result.partial && !all.at(-1)?.partial) finished++;
    }
    if (blocks.isFull) await blocks.pass();
  };
  let pending = "";
  for await (const bytes of body) {
    const [first, ...rest] = decoder.decode(bytes, { stream: true }).split("\n");
    pending += first;
    for (const next of rest) {
      await read(pending);
      pending = next;
    }
  }
  await read(pending);
  return finished;
}
