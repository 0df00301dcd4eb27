// Finds the refused records of a request from the server's reply, as far as the reply can be relied on.

import { Byte, toText } from "../../../codec/bytes.ts";
import { DIALECTS } from "../../../codec/dialect.ts";
import { readName } from "../../../codec/escape.ts";
import { Pair, Scan, Scanner } from "../../../codec/scanner.ts";
import { typeOfKind } from "../../../codec/values.ts";
import { asObject, messageOf, parseObject } from "../../../io/server/messages.ts";

/** Records are known by their index in the request. */
export interface Blame {
  /** Records that are certainly refused, with the server's words for each. */
  readonly refused: ReadonlyMap<number, string>;
  /** Whether all the others are certainly stored. */
  readonly keptRest?: boolean;
  /** Records that are probably the refused ones. Sending them alone settles it. */
  readonly suspects?: readonly number[];
  /** Whether the reply itself points at records, so that the request as such is not at fault. */
  readonly isNamed?: boolean;
}

const NO_BLAME: Blame = { refused: new Map() };

type Numbered = readonly (readonly [line: unknown, message: unknown])[];

/** Servers differ on whether a line break in a string counts, so a number is sure only up to the first one. */
function byNumber(entries: Numbered, records: readonly Uint8Array[]): Map<number, string> {
  const sure = records.findIndex((record) => record.includes(Byte.LineFeed)) + 1 || records.length;
  const refused = new Map<number, string>();
  for (const [line, message] of entries) {
    const index = Number(line) - 1;
    if (Number.isInteger(index) && index >= 0 && index < sure) refused.set(index, String(message));
  }
  return refused;
}

/** InfluxDB 3 Core lists the lines in `data`: all of them in an array, or the first as one object. */
function fromList(text: string, records: readonly Uint8Array[]): Blame | undefined {
  const { data, error } = parseObject(text) ?? {};
  if (!asObject(data)) return undefined;
  const entries = [data].flat().map(asObject).map((entry) =>
    [entry?.line_number, entry?.error_message] as const
  );
  const refused = byNumber(entries, records);
  const isWhole = Array.isArray(data) && refused.size > 0 && refused.size === data.length;
  return { refused, keptRest: isWhole && String(error).startsWith("partial write") };
}

/** Servers quote records, so one that holds the words of a complaint could pass the blame to another. */
function canForge(words: string, records: readonly Uint8Array[]): boolean {
  return records.some((record) => toText(record).includes(words));
}

/** Clustered, Dedicated and Serverless number up to 100 lines in their message. */
function fromNumbers(message: string, records: readonly Uint8Array[]): Blame | undefined {
  const found = [...message.matchAll(/error parsing line (\d+) \(1-based\): *(.*)/g)];
  if (found.length === 0 || canForge("(1-based)", records)) return undefined;
  return { refused: byNumber(found.map(([, line, words]) => [line, words]), records) };
}

/** InfluxDB 1.x and 2.x quote each line that they cannot parse. */
function fromQuotes(message: string, records: readonly Uint8Array[]): Blame | undefined {
  const opening = "unable to parse '";
  if (!message.includes(opening) || canForge(opening, records)) return undefined;
  const causes = new Map(
    message.split(opening).slice(1).map((part) => {
      const end = part.lastIndexOf("': ");
      return [part.slice(0, end), part.slice(end + 3).trim().replace(/ dropped=\d+$/, "")];
    }),
  );
  const refused = new Map<number, string>();
  for (const [index, record] of records.entries()) {
    const cause = causes.get(toText(record));
    if (cause !== undefined) refused.set(index, `unable to parse the line: ${cause}`);
  }
  return { refused };
}

function conflicting(message: string, records: readonly Uint8Array[]): number[] {
  const [, field, measurement, type] =
    /input field "(.{1,500}?)" on measurement "(.{1,500}?)" is type (\w+),/s.exec(message.slice(0, 2000)) ??
      [];
  if (type === undefined) return [];
  const scanner = new Scanner({ dialect: DIALECTS.v1, maxLength: Infinity });
  const { dialect } = scanner;
  return [...records.keys()].filter((index) => {
    const bytes = records[index]!;
    if (scanner.scan(bytes, 0, bytes.length, true) !== Scan.Point) return false;
    if (readName(bytes, scanner.start, scanner.measurementEnd, dialect.measurement) !== measurement) {
      return false;
    }
    const { pairs, tagCount, pairCount } = scanner;
    for (let row = tagCount * Pair.Width; row < pairCount * Pair.Width; row += Pair.Width) {
      if (typeOfKind(pairs[row + Pair.Kind]!) !== type) continue;
      if (readName(bytes, pairs[row + Pair.Key]!, pairs[row + Pair.Value]! - 1, dialect.fieldKey) === field) {
        return true;
      }
    }
    return false;
  });
}

/** Every record that is sent ends in its time. */
function oldest(count: number, records: readonly Uint8Array[]): number[] {
  const times = records.map((record) => Number(toText(record, record.lastIndexOf(Byte.Space) + 1)));
  return [...records.keys()].sort((a, b) => times[a]! - times[b]!).slice(0, count).sort((a, b) => a - b);
}

/**
 * InfluxDB 1.x and 2.x give one cause, and count what one shard dropped for any cause. So the count proves
 * something only when it is all of the records, and the cause fits them all.
 */
function fromCount(message: string, records: readonly Uint8Array[]): Blame | undefined {
  const dropped = Number(/ dropped=(\d+)(?: for database: .{0,600})?$/.exec(message.slice(-1000))?.[1] ?? 0);
  if (dropped === 0) return undefined;
  const isAboutAge = /partial write: (points beyond|dropped [1-9]\d* points outside) retention policy/.test(
    message,
  );
  const suspects = isAboutAge ? oldest(dropped, records) : conflicting(message, records);
  if (suspects.length < records.length) return { ...NO_BLAME, suspects };
  return dropped === records.length
    ? { refused: new Map(suspects.map((index) => [index, message])) }
    : undefined;
}

/** `records` are those of the request that `text` answers. */
export function blame(text: string, records: readonly Uint8Array[]): Blame {
  const message = messageOf(text);
  const found = fromList(text, records) ?? fromNumbers(message, records) ?? fromQuotes(message, records) ??
    fromCount(message, records) ?? NO_BLAME;
  if (found.refused.size > 0 || found.suspects?.length) return { ...found, isNamed: true };
  return records.length === 1 ? { refused: new Map([[0, message]]) } : found;
}
