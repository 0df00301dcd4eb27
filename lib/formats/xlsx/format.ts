import { list, printable, quote } from "../../codec/quote.ts";
import { collectGarbageSparingly } from "../../core/garbage.ts";
import { usageError } from "../../core/report/failure.ts";
import { closest, shellWord } from "../../core/report/suggest.ts";
import { Feed } from "../../io/feed.ts";
import type { Input } from "../../io/inputs.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { COPY_AGAIN } from "../../io/random_access.ts";
import { SourceError } from "../../io/source.ts";
import { feedRows } from "../csv/row_feed.ts";
import { describeBinary } from "../detect.ts";
import { type BinaryOutlet, MAX_BLOCK_SIZE } from "../format.ts";
import { DateCells, Styles } from "./dates.ts";
import { type SheetContext, SheetRows } from "./sheet.ts";
import { SharedStrings } from "./strings.ts";
import { readWorkbook, type Sheet } from "./workbook.ts";
import { scanPart, scanSteps, type XmlScanner } from "./xml_scanner.ts";

/** No sheet's name can hold it. */
const ALL_SHEETS = "*";

/** A time and a field. A sheet with less is notes. */
const TABLE_WIDTH = 2;

/** Bytes of rows. The inflated XML behind them is several times as long, and is garbage once it is scanned. */
const COLLECT_EVERY = 2 << 20;

/** Other documents that are zip archives, each by a part that only it has. */
const OTHER_DOCUMENTS: readonly (readonly [RegExp, string])[] = [
  [/^xl\/workbook\.bin$/i, "a binary workbook (.xlsb)"],
  [/^META-INF\/manifest\.xml$/, "an OpenDocument file (.ods)"],
  [/^(word|ppt)\//i, "a Word or PowerPoint document"],
];

/** For an input that only its name or --format calls a workbook. */
async function notAWorkbook(input: Input): Promise<SourceError> {
  const { source, close } = await input.open();
  const head = await new Feed(source).peek(({ length }) => length >= 8).finally(close);
  const [what, help] = describeBinary(head, "lp") ??
    ["not an .xlsx workbook", COPY_AGAIN];
  return new SourceError("binary-input", `the input is ${what}`, help);
}

/** How many values the sheet has in a row, counted as far as a table needs. */
async function widthOf({ part }: Sheet, maxLength: number): Promise<number> {
  let [width, inRow] = [0, 0];
  const open = (xml: XmlScanner): void => {
    if (xml.is("row")) inRow = 0;
    else if (xml.is("v") || xml.is("is")) width = Math.max(width, ++inRow);
  };
  for await (const _ of scanSteps(part, { open }, maxLength)) if (width >= TABLE_WIDTH) break;
  return width;
}

async function chooseSheets(input: Input, sheets: readonly Sheet[], outlet: BinaryOutlet): Promise<Sheet[]> {
  const wanted = outlet.options.sheets ?? [];
  const names = (some: readonly Sheet[]): string => list(some.map(({ name }) => quote(name)), "and");
  if (wanted.length > 0) {
    return wanted.flatMap((name) => {
      const found = sheets.filter((sheet) =>
        name === ALL_SHEETS ? !sheet.isHidden : sheet.name.toLowerCase() === name.toLowerCase()
      );
      if (found.length > 0) return found;
      const nearest = closest(name, sheets.map((sheet) => sheet.name));
      throw usageError(
        `${input.name} has no sheet ${quote(name)}`,
        nearest ? `did you mean ${quote(nearest)}?` : `it has ${names(sheets)}`,
      );
    });
  }
  if (sheets.length === 1) return [...sheets];
  const widths = new Map<Sheet, number>();
  for (const sheet of sheets) widths.set(sheet, await widthOf(sheet, outlet.context.settings.maxLineLength));
  const filled = sheets.filter((sheet) => widths.get(sheet)! > 0);
  const tables = filled.filter((sheet) => !sheet.isHidden && widths.get(sheet)! >= TABLE_WIDTH);
  if (filled.length <= 1) return filled;
  if (tables.length === 1) {
    const others = names(filled.filter((sheet) => sheet !== tables[0]));
    outlet.say(
      `${printable(input.name)}: sheet ${
        names(tables)
      } is read, and not what is hidden or has one column: ${others}`,
    );
    return tables;
  }
  const help = `choose with --sheet ${
    shellWord((tables[0] ?? filled[0]!).name)
  }, or read all with --sheet '${ALL_SHEETS}'`;
  throw new SourceError("ambiguous-sheet", `the workbook has several sheets: ${names(filled)}`, help);
}

async function* rowsOf({ name, part }: Sheet, context: SheetContext): AsyncGenerator<Uint8Array> {
  const rows = new SheetRows(name, context);
  let sinceCollection = 0;
  for await (const _ of scanSteps(part, rows, context.maxLineLength)) {
    if ((sinceCollection += rows.rowsEnd) > COLLECT_EVERY) {
      sinceCollection = 0;
      collectGarbageSparingly();
    }
    if (rows.rowsEnd > 0) yield rows.output.bytes.subarray(0, rows.rowsEnd);
    else await takeTurnIfDue();
    rows.dropRows();
  }
}

export async function read(input: Input, outlet: BinaryOutlet): Promise<void> {
  const entries = input.entries?.();
  if (!entries) throw await notAWorkbook(input);
  const other = OTHER_DOCUMENTS.find(([part]) => entries.some(({ innerPath }) => part.test(innerPath)));
  if (other) {
    throw new SourceError("binary-input", `the input is ${other[1]}`, "save its table as .xlsx or CSV");
  }
  const { findings, settings: { maxLineLength } } = outlet.context;
  const workbook = await readWorkbook(entries, maxLineLength);
  const sheets = await chooseSheets(input, workbook.sheets, outlet);
  const [strings, styles] = [new SharedStrings(outlet.options.maxBlockSize ?? MAX_BLOCK_SIZE), new Styles()];
  if (workbook.styles) await scanPart(workbook.styles, styles, maxLineLength);
  if (workbook.strings) await scanPart(workbook.strings, strings, maxLineLength);
  const context = {
    strings,
    shown: styles.shown,
    dates: new DateCells(workbook.dateSystem),
    findings,
    maxLineLength,
  };
  for (const sheet of sheets) {
    await feedRows({ fileName: input.fileName, sheet: sheet.name }, rowsOf(sheet, context), outlet);
  }
}
