import { Byte, hasBom, toText } from "../codec/bytes.ts";
import { Scan, Scanner } from "../codec/scanner.ts";
import type { Format } from "../core/report/finding.ts";
import { compressionOf } from "../io/compression/index.ts";
import { endsLinesWithReturn, HEAD_LENGTH } from "./line_ends.ts";

export const OLD_WORKBOOK = [
  "an Excel 97 workbook (.xls) or a workbook with a password",
  "open it in a spreadsheet, and save it as .xlsx with no password",
] as const;

const UNPACK_FIRST = "leave out --compression none, or unpack it if it was compressed twice";

const SIGNATURES: readonly (readonly [RegExp, string, string])[] = [
  [/^d0cf11e0/, ...OLD_WORKBOOK],
  [/^(377abcaf271c|526172211a07)/, "a 7z or RAR archive, not text", "unpack it, and name the folder"],
  [/^04224d18/, "compressed with LZ4", "pipe it in: lz4 -dc FILE | lpkit …"],
  [/^(4152524f573100|4f626a01)/, "an Arrow or Avro file, not text", "export the data as Parquet or CSV"],
  [/^255044462d/, "a PDF document, not text", "export the data as CSV"],
  [/^5041523115/, "a Parquet file, not text", "leave out --format"],
  [/^53514c69746520666f726d61/, "an SQLite database, not text", "export the table as CSV"],
  [/^16d116d1/, "a TSM file, not text", "turn it into line protocol with influx_inspect export"],
  [/^(89504e47|ffd8ff)/, "an image, not text", "lpkit reads CSV, JSON and line protocol"],
];

/** What a file is, and what to do about it, if its first bytes show that it is not text. */
export function describeBinary(
  head: Uint8Array,
  format: Format | undefined,
): readonly [string, string] | undefined {
  const hex = Array.from(head.subarray(0, 12), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const known = SIGNATURES.find(([signature]) => signature.test(hex));
  if (known) return [known[1], known[2]];
  const compression = compressionOf(head);
  if (compression) return [`compressed with ${compression}`, UNPACK_FIRST];
  // A string field may hold any byte, so input that is said to be line protocol gets the benefit of the doubt.
  if (format === "lp" || format === "json") return undefined;
  const sample = head.subarray(0, 1024);
  const controls = sample.filter((byte) =>
    byte < Byte.Space && (byte < Byte.Tab || byte > Byte.Return) && byte !== 27
  );
  if (controls.length < 3 || controls.length < sample.length / 20) return undefined;
  return [
    "binary data, not text",
    "lpkit reads CSV, JSON and line protocol; for text, name its --format or --encoding",
  ];
}

/**
 * The format that the first lines look like. Unless `isAll`, it is undefined while they are inconclusive.
 */
export function formatByContent(whole: Uint8Array, isAll: boolean): Format | undefined {
  const head = whole.subarray(hasBom(whole) ? 3 : 0, HEAD_LENGTH);
  const isLast = isAll || whole.length >= HEAD_LENGTH;
  const scanner = new Scanner({ returnEndsLine: endsLinesWithReturn(head) });
  const doubtful: string[] = [];
  for (let at = 0; at < head.length && doubtful.length < 5; at = scanner.next) {
    const found = scanner.scan(head, at, head.length, isLast);
    if (found === Scan.Point) return "lp";
    const line = toText(head, scanner.start, found === Scan.Incomplete ? head.length : scanner.end).trim();
    if (
      doubtful.length === 0 &&
      /^(\{\s*("|\}|$)|\[\s*([{\]]|$|\[\s*(["\d-]|$)|("[^"]*"|-?[\d.]+),.*\]$))/.test(line) &&
      (line.length > 1 || isLast || found !== Scan.Incomplete)
    ) return "json";
    if (found === Scan.Incomplete) break;
    if (/^"?(sep=.|#(datatype|group|default|constant|concat|timezone)\b)/i.test(line)) return "csv";
    if (/^# (INFLUXDB EXPORT|DDL|DML)/.test(line)) return "lp";
    if (line !== "" && !line.startsWith("#")) doubtful.push(line);
    if (doubtful.length === 2 && doubtful.every(looksLikeRow)) return "csv";
  }
  if (!isLast && doubtful.length < 5) return undefined;
  if (looksAligned(doubtful)) return "csv";
  return doubtful.some(looksLikeRow) && !doubtful.slice(0, 1).every(looksLikePoint) ? "csv" : "lp";
}

function looksLikePoint(line: string): boolean {
  return /^[^\s,;"|]*(,[^\s,=]*=|[ \t]+[^\s,;=|]*=)/.test(line.slice(0, 1000)) ||
    /^\S+ [^,;]*=.* \d{10,}$/.test(line.slice(0, 1000));
}

/** Whether names stand above rows with a date or a timestamp, all parted by spaces. */
function looksAligned([header = "", ...rows]: readonly string[]): boolean {
  const hasTime = (row: string): boolean => /\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d\d|^\d{10}/.test(row);
  return header.includes(" ") && !/(^| )\d/.test(header) && rows.some(hasTime) &&
    ![header, ...rows].some((line) => line.includes("="));
}

function looksLikeRow(line: string): boolean {
  return /[,;\t|]/.test(line) && !looksLikePoint(line);
}
