// Finds a plain file's separator and header, below any title and above any row of units.

import { Byte } from "../../../codec/bytes.ts";
import { isHashed } from "../annotations.ts";
import { isOtherHeader } from "./body.ts";
import { isMissingMark } from "../../table/numbers.ts";
import { ALIGNED, filledWidth } from "../../table/table.ts";
import { type Head, HEAD_ROWS } from "./head.ts";
import { howNamed, type Look, lookOf, Named } from "../../table/infer/looks.ts";
import { FirstRows, type SampleRow } from "./first_rows.ts";

const SEPARATORS = ["\t", ";", "|", ","];

/** A header is told by this many of its cells. */
const HEAD_COLUMNS = 256;

const UNIT = /^([([].*[)\]]|°.*|%|utc|deg.*|[kmcnµh]?(m|s|g|pa|w|wh|v|a|l|hz|bar)(\/\w+)?|[cfk]|pp[mb]|-)$/i;

interface Seen {
  readonly row: SampleRow;
  readonly cells: readonly string[];
  readonly looks: readonly Look[];
  readonly filled: number;
}

export interface Layout {
  readonly separator: string;
  /** Undefined if the file starts with data. */
  readonly header: SampleRow | undefined;
  /** The rows above the header, and those between it and the data, that are neither blank nor comments. */
  readonly preamble: readonly SampleRow[];
  readonly units: readonly SampleRow[];
  /** Any other rows between the header and the first row with a time. */
  readonly strays: readonly SampleRow[];
  /** Whether the rows of data have a date, or a number under a name for the time. */
  readonly hasTime: boolean;
  /** Whether a row below the header has a date or a number. */
  readonly hasData: boolean;
  /** How many of the first rows are neither blank nor comments. */
  readonly rows: number;
  /** How well the separator fits, by the most telling signs first. */
  readonly fit: readonly number[];
}

/** The column that marks a row of data: where most such rows have their first date or, failing that, number. */
function findAnchor(rows: readonly Seen[]): { look: Look; column: number; width: number } | undefined {
  const having = (look: Look): Seen[] => rows.filter(({ looks }) => looks.includes(look));
  const late = rows.slice(rows.length >> 1);
  const dates = late.filter(({ looks }) => looks.includes("date")).length;
  const look = dates > 0 && dates * 2 >= late.filter(({ looks }) => looks.includes("number")).length
    ? "date"
    : "number";
  const counts = new Map<string, number>();
  let [best, most] = [undefined as Seen | undefined, 0];
  for (const seen of having(look)) {
    const key = `${seen.looks.indexOf(look)} ${seen.row.width}`;
    // A wide row counts for more, so that a table outweighs the pairs of a preamble.
    const count = (counts.get(key) ?? 0) + seen.filled;
    counts.set(key, count);
    if (count >= most) [best, most] = [seen, count];
  }
  return best && { look, column: best.looks.indexOf(look), width: filledWidth(best.cells) };
}

function scoreAsHeader({ cells, looks, filled }: Seen, width: number, wanted: ReadonlySet<string>): number {
  const share = (count: number): number => Math.min(count / width, 1);
  const texts = new Set(cells.filter((_, i) => looks[i] === "text"));
  const naming = Math.max(...cells.map(howNamed));
  return 3 * share(filled) + share(texts.size) + (naming >= Named.Date ? 2 : 0) +
    (cells.some((cell) => wanted.has(cell)) ? 4 : 0) -
    2 * share(cells.filter((cell) => UNIT.test(cell)).length) -
    (isHashed(cells[0]!) ? 2.5 : 0) - (filledWidth(cells) < width ? 2 : 0) - (looks.includes("date") ? 3 : 0);
}

function layOut(sample: FirstRows, wanted: ReadonlySet<string>, hasHeader: boolean): Layout {
  const rows = sample.rows.map((row): Seen => {
    const cells = sample.cells(row, HEAD_COLUMNS);
    const looks = cells.map(lookOf);
    return { row, cells, looks, filled: looks.filter((look) => look !== "empty").length };
  }).filter(({ filled }) => filled > 0);
  const isComment = ({ cells }: Seen): boolean => /^#(\s|#|$)/.test(cells[0]!);
  const anchor = findAnchor(rows.filter((seen) => !isComment(seen)));
  const width = anchor?.width ?? Math.max(1, ...rows.slice(-2).map(({ cells }) => filledWidth(cells)));
  const isData = (seen: Seen): boolean =>
    anchor !== undefined && seen.looks[anchor.column] === anchor.look && !isComment(seen) &&
    seen.filled * 2 >= Math.min(width, 4);
  let [index, best, dataRows] = [-1, -Infinity, 0];
  for (const [i, seen] of hasHeader ? rows.slice(0, anchor ? HEAD_ROWS : 10).entries() : []) {
    if (isData(seen) && ++dataRows > 3) break;
    if (isData(seen) || !seen.looks.includes("text")) continue;
    const score = scoreAsHeader(seen, width, wanted) - 1.5 * dataRows;
    // Of two rows that are as good, the later is the header only if a blank line sets it off.
    const isSetOff = i > 0 && seen.row.line > rows[i - 1]!.row.nextLine;
    if (score > best || (score === best && isSetOff)) [index, best] = [i, score];
  }
  // Where files with other columns have been joined, the later header may be the better, but the first comes first.
  const isEarlierHeader = ({ cells, looks }: Seen, i: number): boolean =>
    i < index && !looks.includes("date") && !looks.includes("number") && cells.some((cell) =>
      howNamed(cell) >= Named.Date && rows[index]!.cells.includes(cell)
    ) &&
    rows[i + 1]!.filled > 1 && rows[i + 1]!.cells.some((cell, column) =>
      /\d/.test(cell) && howNamed(cells[column] ?? "") >= Named.Date
    ) &&
    isOtherHeader(rows[index]!.cells, cells);
  const earlier = rows.findIndex(isEarlierHeader);
  if (earlier >= 0) index = earlier;
  const firstData = rows.findIndex((seen, i) => i > index && isData(seen));
  // A title or a last row of totals is no header for rows of data that come before it.
  const isFound = index >= 0 && (firstData >= 0 || dataRows === 0) &&
    (rows[index]!.filled > 1 || width === 1 ||
      anchor?.column === 0 && rows[index]!.row.width === width && rows[index]!.looks[0] === "empty");
  const header = isFound ? rows[index] : undefined;
  const holdsNumbers = (cell: number): boolean =>
    rows.slice(firstData).some(({ looks, cells }, i) =>
      looks[cell] === "number" || (i === 0 && isMissingMark(cells[cell] ?? ""))
    );
  // A data frame names its index in a row of its own.
  const isIndexName = ({ cells, filled }: Seen): boolean =>
    filled === 1 && howNamed(cells[anchor!.column] ?? "") >= Named.Date;
  const isUnits = (seen: Seen): boolean =>
    !seen.looks.includes("date") && !seen.looks.includes("number") && (isIndexName(seen) ||
      seen.looks.some((look, i) => look === "text" && holdsNumbers(i) && !isMissingMark(seen.cells[i]!)));
  const between = header && firstData > 0
    ? rows.slice(index + 1, firstData).filter((seen) => !isComment(seen))
    : [];
  const holdsData = earlier >= 0 ||
    between.some(({ looks }) => looks.includes("date") || looks[anchor!.column] === anchor!.look);
  const areUnits = between.length <= 3 && between.every(isUnits);
  const hasTime = anchor?.look === "date" ||
    howNamed(header?.cells[anchor?.column ?? -1] ?? "") >= Named.Date;
  const below = rows.slice(index + 1);
  return {
    separator: sample.separator,
    header: header?.row,
    preamble: rows.slice(0, Math.max(index, 0)).filter(({ cells }) => !isHashed(cells[0]!)).map(({ row }) =>
      row
    ),
    units: areUnits ? between.map(({ row }) => row) : [],
    strays: areUnits || !hasTime || holdsData ? [] : between.map(({ row }) => row),
    hasTime,
    hasData: firstData >= 0,
    rows: rows.filter((seen) => !isComment(seen)).length,
    fit: [
      Number(width > 1 || (header?.filled ?? 0) > 1),
      Number(header !== undefined && header.row.width >= width),
      Number(anchor?.look === "date"),
      below.reduce(
        (sum, { looks }) => sum + looks.filter((look) => look !== "text" && look !== "empty").length,
        0,
      ),
      below.filter(({ row }) => row.width === (header ?? below[0]!).row.width).length,
      header?.filled ?? 0,
    ],
  };
}

/** `wanted` holds the columns that flags name. Without `hasHeader`, every row is data. */
export function findLayout(
  head: Head,
  separator: string | undefined,
  wanted: ReadonlySet<string>,
  hasHeader: boolean,
): Layout {
  const layoutBy = (one: string): Layout => layOut(new FirstRows(head, one, HEAD_ROWS), wanted, hasHeader);
  if (separator === " " && !fitsSingleSpaces(head)) return layoutBy(ALIGNED);
  if (separator) return layoutBy(separator);
  const start = head.bytes.subarray(head.start, head.start + (1 << 16));
  const best = SEPARATORS.filter((one) => one === "," || start.includes(one.charCodeAt(0))).map(layoutBy)
    .reduce(
      (best, layout) => {
        const lead =
          layout.fit.map((value, i) => value - best.fit[i]!).find((difference) => difference !== 0) ?? 0;
        return lead > 0 || (layout.separator === "," && best.fit[0] === 0) ? layout : best;
      },
    );
  const isPartedOtherwise = best.fit[0] === 1 &&
    (best.header ? best.header.width > 1 : !hasHeader);
  const aligned = isPartedOtherwise || !start.includes(Byte.Space) ? undefined : layoutBy(ALIGNED);
  const isTable = aligned?.fit[0] === 1 && aligned.hasData &&
    (aligned.hasTime || (!best.hasData && !!aligned.header));
  return isTable && (aligned.header || (!best.header && best.fit[0] === 0)) ? aligned : best;
}

/** Whether each space parts two cells, some of which may be empty, rather than lining the columns up. */
function fitsSingleSpaces(head: Head): boolean {
  const widthsBy = (separator: string): number =>
    new Set(new FirstRows(head, separator, HEAD_ROWS).rows.map(({ width }) => width)).size;
  return widthsBy(" ") <= widthsBy(ALIGNED);
}
