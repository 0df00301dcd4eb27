import type { FieldType } from "../codec/values.ts";
export interface CsvOptions {
  measurement?: string | undefined;
  tags?: readonly string[];
  time?: readonly string[] | undefined;
  timeFormat?: string | undefined;
  timezone?: string | undefined;
  fieldTypes?: [string, FieldType][];
  ignore?: readonly string[];
  nulls?: readonly string[];
  separator?: string | undefined;
  decimal?: "." | "," | undefined;
  header?: readonly string[];
  skipHeader?: number | undefined;
  plainLabels?: boolean;
  onDecided?: (text: string, kind: "plain" | "annotated") => unknown;
}
export function checkCsvOptions(options: CsvOptions): CsvOptions {
  return options;
}
