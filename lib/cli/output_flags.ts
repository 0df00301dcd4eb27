import { WRITABLE_FORMATS } from "../formats/index.ts";
import type { OutputOptions } from "../tasks/convert/destination.ts";
import { type FlagValues, group } from "./flags.ts";
import { OUTPUT_FLAGS } from "./shared_flags.ts";

/** The flags of the commands that write any format. */
export const FORMAT_OUTPUT_FLAGS = {
  ...group("Output", {
    to: {
      value: "FORMAT",
      choices: WRITABLE_FORMATS,
      help: "What to write, if not by the extension of --output; lp by default",
    },
  }),
  ...OUTPUT_FLAGS,
  ...group("Output", {
    "output-dir": { value: "DIR", help: "Write a table for each measurement into this folder" },
    "no-formula-guard": { help: "In CSV, put no ' before text that a spreadsheet would run as a formula" },
  }),
} as const;

export function outputOptionsOf(flags: FlagValues<typeof FORMAT_OUTPUT_FLAGS>): OutputOptions {
  const { to, output, "output-dir": outputDir, "output-precision": precision } = flags;
  return { to, output, outputDir, precision, guardsFormulas: !flags["no-formula-guard"] };
}
