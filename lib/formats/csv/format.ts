import { withoutCompressionSuffix } from "../../io/compression/index.ts";
import type { TextOpening } from "../format.ts";
import type { Reader } from "../reader.ts";
import type { TableRun } from "../table/run.ts";
import { CsvFiles } from "./files.ts";

/** A file may go on with the table of the one before it in its run. */
const FILES = new WeakMap<TableRun, CsvFiles>();

export async function openText(opening: TextOpening): Promise<Reader> {
  const { tables, fileName, isErrorsFile, context } = opening;
  const files = FILES.get(tables) ?? new CsvFiles(tables.options, tables);
  FILES.set(tables, files);
  const file = files.begin(withoutCompressionSuffix(fileName), isErrorsFile);
  const { bytes, isAll } = await opening.peek(file.hasEnough);
  if (tables.options.storedTypes && !file.isAnnotated(bytes)) await tables.prepare();
  tables.isTableOpen = () => files.followsAnnotated;
  return file.open(bytes, isAll, context);
}
