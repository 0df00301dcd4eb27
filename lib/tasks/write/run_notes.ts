import { list, plural, printable, quote } from "../../codec/quote.ts";
import type { ErrorsFile } from "../../pipeline/errors_file.ts";
import type { BatchRecorder } from "./batch_recorder.ts";
import type { CheckpointFile } from "./checkpoint/checkpoint_file.ts";
import type { BatchClient } from "./client/client.ts";
import type { Tally } from "./send_pass.ts";

export interface Ending {
  readonly recorder: BatchRecorder;
  readonly checkpoint: CheckpointFile | undefined;
  readonly errors: ErrorsFile | undefined;
  readonly client: BatchClient | undefined;
  readonly tally: Tally | undefined;
  readonly skips: boolean;
  /** Whether every record has been dealt with, and whether the errors file holds rejected ones. */
  readonly isWhole: boolean;
  readonly isSaved: boolean;
  readonly isRefusedByCheck: boolean;
}

/** What the user should know at the end of a run, and what is left to do. */
export function* notesOn(ending: Ending): Generator<string> {
  const { recorder: { written, rejected, firstUnsent }, checkpoint, errors, client, tally, skips, isWhole } =
    ending;
  yield* errors?.notes ?? [];
  if (ending.isSaved) yield `the rejected records are in ${errors!.names}`;
  if (!errors && rejected > 0 && skips) yield "--errors-file keeps every rejected record";
  if (tally?.skipped) yield `--skip-db left out ${plural(tally.skipped, "point")}`;
  if (isWhole && !checkpoint?.resumed.written && tally?.unusedNames.length) {
    yield `no point belongs to ${
      list(tally.unusedNames.map(quote), "or")
    }, so --skip-db or --rename-db did nothing to it`;
  }
  if (
    client?.endpoint.server.target === "victoriametrics" &&
    (client.resent > 0 || (checkpoint?.wasBrokenOff && written > 0))
  ) {
    yield "some points were sent again, and VictoriaMetrics keeps both copies, so duplicates may exist; " +
      "its flag -dedup.minScrapeInterval=1ms removes them";
  }
  if (ending.isRefusedByCheck) yield "nothing was sent";
  if (firstUnsent) {
    yield `the first record that is not known to be stored is on line ${firstUnsent.line} of ${
      printable(firstUnsent.file)
    }`;
  }
  if (rejected > 0 && !skips && !isWhole) yield "--skipRowOnError goes on past bad records";
  if (firstUnsent && checkpoint?.path) yield `the same command goes on from ${printable(checkpoint.path)}`;
}
