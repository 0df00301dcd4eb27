import { describeShortValue } from "../cut_end.ts";
import { Found, type Tokenizer } from "./tokenizer.ts";

const STYLE = { kind: "plain", trims: true, returnEndsLine: false } as const;

/** What the last of some lines lacks, if it is a row that seems to be cut. Rows with no digit are headings. */
export function describeCutRow(tokenizer: Tokenizer, lines: readonly Uint8Array[]): string | undefined {
  const rows = lines.map((line) =>
    tokenizer.scan(line, 0, true) === Found.Row ? tokenizer.texts(line, STYLE) : []
  );
  const last = rows.pop()!;
  const isData = (cells: readonly string[]): boolean => cells.some((cell) => /^-?\d/.test(cell));
  const earlier = rows.filter(isData);
  if (!isData(last) || last[0]!.startsWith("#") || earlier.length === 0) return undefined;
  if (earlier.every((cells) => cells.length > last.length)) return "it has fewer cells than those above it";
  return describeShortValue(last.at(-1)!, earlier.map((cells) => cells[last.length - 1] ?? ""));
}
