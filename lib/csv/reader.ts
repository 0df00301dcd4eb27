import type { Reader, ReaderContext } from "../input/reader.ts";
export type CsvState = object;
export class CsvReader implements Reader {
  readonly format = "csv";
  line = 1;
  constructor(_: ReaderContext, public state: CsvState) {}
  read(): number {
    throw new Error("CSV reader in progress");
  }
}
