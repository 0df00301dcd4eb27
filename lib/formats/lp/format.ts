import { EXPORT_START } from "../../core/batch/context.ts";
import { endsLinesWithReturn } from "../line_ends.ts";
import type { TextOpening } from "../format.ts";
import type { Reader } from "../reader.ts";
import { LpReader } from "./reader.ts";

export function openText(
  { context, options, head, isErrorsFile }:
    & Pick<TextOpening, "context" | "options" | "head">
    & Partial<TextOpening>,
): Reader {
  const reader = new LpReader(context, {
    // CONTEXT lines can follow plain points there.
    export: isErrorsFile ? { ...EXPORT_START, section: "dml" } : EXPORT_START,
    isErrorsFile,
    returnEndsLine: !options.asSent && endsLinesWithReturn(head),
  });
  return context.sink.repairing?.(reader, context.settings, endsLinesWithReturn(head)) ?? reader;
}
