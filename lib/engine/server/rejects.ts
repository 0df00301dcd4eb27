import { ByteWriter } from "../../codec/byte_writer.ts";
import { contextLines } from "../../core/batch/context.ts";
import { ErrorsText } from "../../formats/errors_text.ts";
import { fs } from "../../io/builtins.ts";
import { attempt } from "../../io/system_error.ts";
import type { WriteBatch } from "../../tasks/write/client/write_batch.ts";

/** No heading is like it, so the first record of each call gets its CONTEXT lines. */
const UNKNOWN_HEADING = "?";

/**
 * Appends a batch's refused records to an errors file, and syncs it. The file is opened anew each time, so it
 * can be moved away, corrected and sent while the server runs.
 */
export function saveRejects(path: string, batch: WriteBatch): void {
  attempt("write", path, () => {
    const descriptor = fs.openSync(path, "a", 0o600);
    const { size } = fs.fstatSync(descriptor);
    try {
      const text = new ErrorsText(undefined, size === 0 ? undefined : UNKNOWN_HEADING);
      const output = new ByteWriter();
      const [file, heading] = [`at ${new Date().toISOString()}, batch`, contextLines(batch.destination)];
      for (const [record, reason] of [...batch.refusals].sort(([a], [b]) => a - b)) {
        const finding = { ...reason, file, severity: "error", line: record + 1, column: 1 } as const;
        output.copy(text.entry(finding, { format: "lp", heading, bytes: batch.record(record) }));
      }
      fs.writeFileSync(descriptor, output.view());
      fs.fdatasyncSync(descriptor);
    } catch (error) {
      fs.ftruncateSync(descriptor, size);
      throw error;
    } finally {
      fs.closeSync(descriptor);
    }
  });
}
