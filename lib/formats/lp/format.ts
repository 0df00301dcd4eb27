import { EXPORT_START } from "../../core/batch/context.ts";
import { endsLinesWithReturn } from "../detect.ts";
import type { TextOpening } from "../format.ts";
import type { Reader } from "../reader.ts";
import { LpReader } from "./reader.ts";

export function openText(
  { context, options, head }: Pick<TextOpening, "context" | "options" | "head">,
): Reader {
  const reader = new LpReader(context, {
    export: EXPORT_START,
    returnEndsLine: !options.asSent && endsLinesWithReturn(head),
  });
  return context.sink.repairing?.(reader, context.settings, endsLinesWithReturn(head)) ?? reader;
}
