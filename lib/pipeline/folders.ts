import { printable } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import type { Format } from "../core/report/finding.ts";
import { FORMATS, formatsWhere } from "../formats/index.ts";
import type { Entry, Input } from "../io/inputs.ts";

/** What file managers, version control and lpkit's own unfinished files leave among the data. */
function isHidden({ innerPath }: Entry): boolean {
  return /(^|\/)(\.[^./]|__MACOSX\/)/.test(innerPath);
}

/**
 * Puts the files of each folder or archive in its place, unless a format claims it whole: it then stays, with
 * that format. `insisted` is the format that the user named.
 */
export function expandFolders(inputs: readonly Input[], insisted?: Format): Input[] {
  const rows = insisted === undefined ? Object.values(FORMATS) : [FORMATS[insisted]!];
  return rows.reduce((all, row) => row.gather?.(all) ?? all, inputs).flatMap((input) => {
    if (!input.entries || input.format !== undefined) return input;
    const entries = input.entries();
    const innerPaths = entries.map(({ innerPath }) => innerPath);
    const format = insisted ?? formatsWhere((row) => row.claims?.(innerPaths))[0];
    if (format !== undefined && FORMATS[format]!.claims?.(innerPaths)) return { ...input, format };
    const visible = entries.filter((entry) => !isHidden(entry));
    if (visible.length === 0) throw usageError(`${printable(input.name)} holds no file to read`);
    return visible;
  });
}
