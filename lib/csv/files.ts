import type { Reader, ReaderContext } from "../input/reader.ts";
import type { Format } from "../report/finding.ts";
import type { CsvOptions } from "./options.ts";
export class CsvFiles {
  constructor(_: CsvOptions) {}
  settle(format: Format, _: Uint8Array): Format {
    return format;
  }
  begin(
    _: string,
    __: boolean,
  ): {
    hasEnough(b: Uint8Array, late: boolean): boolean;
    open(s: Uint8Array, all: boolean, c: ReaderContext): Reader;
  } {
    throw new Error("CSV reader in progress");
  }
}
