import { list, quote } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { closest, shellWord } from "../../core/report/suggest.ts";
import { Feed } from "../../io/feed.ts";
import type { Input } from "../../io/inputs.ts";
import { takeTurnIfDue } from "../../io/interrupt.ts";
import { SourceError } from "../../io/source.ts";
import { feedRows } from "../csv/row_feed.ts";
import { describeBinary } from "../detect.ts";
import { type BinaryOutlet, MAX_BLOCK_SIZE } from "../format.ts";
import { DateCells, Styles } from "./dates.ts";
import { type SheetContext, SheetRows } from "./sheet.ts";
import { SharedStrings } from "./strings.ts";
import { readWorkbook, type Sheet } from "./workbook.ts";
import { scanPart, scanSteps } from "./xml_scanner.ts";

/** No sheet's name can hold it. */
const ALL_SHEETS = "*";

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
    ["not an .xlsx workbook", "if it is text, name its --format; if not, copy the file again"];
  return new SourceError("binary-input", `the input is ${what}`, help);
}

async function hasValues({ part }: Sheet, maxLength: number): Promise<boolean> {
  let isFound = false;
  for await (
    const _ of scanSteps(part, {
      open: (xml) => isFound ||= xml.is("v") || xml.is("is"),
    }, maxLength)
  ) if (isFound) break;
  return isFound;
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
  const filled: Sheet[] = [];
  for (const sheet of sheets) {
    if (await hasValues(sheet, outlet.context.settings.maxLineLength)) filled.push(sheet);
  }
  const shown = filled.filter(({ isHidden }) => !isHidden);
  if (shown.length === 1 && filled.length > 1) {
    outlet.say(`${input.name}: hidden, and not read: ${names(filled.filter(({ isHidden }) => isHidden))}`);
  }
  if (shown.length === 1 || filled.length <= 1) return shown.length === 1 ? shown : filled;
  const help = `choose with --sheet ${shellWord(filled[0]!.name)}, or read all with --sheet '${ALL_SHEETS}'`;
  throw new SourceError("ambiguous-sheet", `the workbook has several sheets: ${names(filled)}`, help);
}

async function* rowsOf({ name, part }: Sheet, context: SheetContext): AsyncGenerator<Uint8Array> {
  const rows = new SheetRows(name, context);
  for await (const _ of scanSteps(part, rows, context.maxLineLength)) {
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
