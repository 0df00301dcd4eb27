import { printable } from "../../codec/quote.ts";
import { choosesPart } from "../../core/batch/selection.ts";
import { usageError } from "../../core/report/failure.ts";
import { expandFolders } from "../../pipeline/folders.ts";
import type { CheckpointFile } from "./checkpoint/checkpoint_file.ts";
import { isFile } from "./checkpoint/pinned_file.ts";
import { type PlannedInput, planResume, planWithoutCheckpoint } from "./checkpoint/plan.ts";
import { StampClock } from "./checkpoint/stamps.ts";
import type { Follower } from "./follow/follower.ts";
import { readingDigest, type WriteOptions } from "./options.ts";

export interface RunPlan {
  readonly planned: readonly PlannedInput[];
  /** Lines on what is left unsent. */
  readonly notes?: readonly string[];
  readonly follower?: Follower;
}

/** What a run reads. */
export async function planRun(
  options: WriteOptions,
  checkpoint: CheckpointFile | undefined,
): Promise<RunPlan> {
  const { inputs, reading, connection, followsUntil, badRecords } = options;
  const clock = new StampClock();
  if (!checkpoint) {
    return { planned: planWithoutCheckpoint(expandFolders(inputs, reading.format), clock, !!connection) };
  }
  const common = { clock, reading: readingDigest(options) };
  if (!followsUntil) {
    // A name in --from-db must be met in some input, and --check needs all the points.
    const maySkip = !choosesPart(options.reading.settings.selection) && !options.checksArrival;
    return await planResume(expandFolders(inputs, reading.format), checkpoint, { ...common, maySkip });
  }
  const other = inputs.find((input) => input.descriptor !== undefined || !(isFile(input) || input.entries));
  if (other) throw usageError(`--follow takes files and folders, and ${printable(other.name)} is neither`);
  if (checkpoint.resumed.version === 1) {
    throw usageError(
      "--follow cannot go on from a checkpoint of version 1",
      "run the command once without --follow",
    );
  }
  const { Follower } = await import("./follow/follower.ts");
  const outputs = [checkpoint.path, badRecords.errorsFile].filter((path) => path !== undefined);
  const follower = new Follower(inputs.map(({ name }) => name), outputs, checkpoint, {
    ...common,
    maySkip: true,
  });
  return { planned: await follower.planFirst(), follower };
}
