// Decides, for each input of a run, how much of it is read and how much of that is done already.

import { printable } from "../../../codec/quote.ts";
import { Exit, Failure } from "../../../core/report/failure.ts";
import type { Input } from "../../../io/inputs.ts";
import type { CheckpointFile } from "./checkpoint_file.ts";
import type { CheckpointV1, ContentMark } from "./format.ts";
import { InputProgress, RecordDigest, type Replay, type Tracking } from "./input_progress.ts";
import { closedRowsLength, wholeRowsLength, withOpenFile } from "./last_row.ts";
import { identityOf, MarkMatcher, markName, type Match } from "./matching.ts";
import { type FileInput, isFile, PinnedFile } from "./pinned_file.ts";
import type { StampClock } from "./stamps.ts";

export interface PlannedInput {
  readonly input: Input;
  readonly file?: PinnedFile | undefined;
  /** The line of the last record that an earlier run has dealt with, and how many it has. */
  readonly doneLine: number;
  readonly doneRecords: number;
  readonly tracking?: Tracking;
  /** Called when it is opened for sending. */
  start(): InputProgress;
}

export interface PlanOptions {
  readonly clock: StampClock;
  /** The CRC-32 of the options that decide what records an input gives. */
  readonly reading: number;
  /** Whether an input that is done need not be read. */
  readonly maySkip: boolean;
  /** If set, a file may have been replaced by a new one of its name. */
  readonly following?: Following;
}

export interface Following {
  /** Inputs that are left out unless they have a mark. */
  readonly onlyIfKnown: ReadonlySet<Input>;
  /** The places of the marks whose files are open. */
  readonly taken: ReadonlySet<number | undefined>;
  /** A file as an input that waits for more, if it can be one. */
  keepOpen(
    file: FileInput,
    sentSize: number,
  ): { readonly input: Input; readonly content: ContentMark } | undefined;
}

/** A folder or a server has changed since its records were counted. It is sent again from its start. */
export class SourceChanged extends Error {}

export class FileReplaced extends Failure {
  constructor(name: string) {
    super(
      Exit.Usage,
      `the input ${printable(name)} was moved or replaced before its turn`,
      "run the command again",
    );
  }
}

export function planWithoutCheckpoint(
  inputs: readonly Input[],
  clock: StampClock,
  pins: boolean,
): PlannedInput[] {
  return inputs.map((input) => {
    const file = pins && isFile(input) ? new PinnedFile(input, input.size, true) : undefined;
    return {
      input: file?.input ?? input,
      file,
      doneLine: 0,
      doneRecords: 0,
      start: () => new InputProgress(clock),
    };
  });
}

function replayOf({ mark, isIntact }: Match, input: Input, tracking: Tracking): Replay {
  const { checkpoint, reading } = tracking;
  const { records, line, stamps } = mark;
  const confirm = ({ position, digest }: InputProgress): void => {
    // The same bytes give the same records, though a guessed type or a check may treat them differently now.
    const isTrusted = isIntact && reading === mark.reading;
    if (position === records && (isTrusted || digest.crc32 === mark.crc32)) return;
    // Each point of these has its time, so sending it again does no harm.
    if (reading === mark.reading && (input.entries || "read" in input)) throw new SourceChanged();
    throw checkpoint.mismatch(
      position < records
        ? `the input ${input.name} has changed, and is shorter now`
        : reading === mark.reading
        ? `the input ${input.name} has changed in the part that was sent`
        : `the input ${input.name} has changed, or a flag that says how to read it`,
    );
  };
  return { records, line, stamps, confirm };
}

/** Version 1 counts the records of all inputs together, so each input replays what those before it left. */
function replaysOfV1(
  saved: CheckpointV1,
  checkpoint: CheckpointFile,
): (start: number, isLast: boolean) => Replay {
  const total = saved.written + saved.rejected;
  const digest = new RecordDigest();
  return (start, isLast) => ({
    records: Math.max(0, total - start),
    line: 0,
    stamps: saved.stamps.map(({ from, to, at }) => ({ from: from - start, to: to - start, at })).filter((
      { to },
    ) => to > 0),
    digest,
    confirm({ position }): void {
      if (start + position < total && isLast) {
        throw checkpoint.mismatch("the input has changed, and is shorter now");
      }
      if (start + position === total && digest.crc32 !== saved.crc32) {
        throw checkpoint.mismatch("the input has changed, or a flag that says how to read it");
      }
    },
  });
}

/** A last row that an earlier run has sent cannot wait any more. */
function pin(
  input: Input,
  sentSize: number,
  isFollowed: boolean,
): Pick<PlannedInput, "input" | "file"> & { waits?: boolean } {
  if (!isFile(input)) return { input };
  const { path, descriptor } = input;
  // The reader of a followed file waits for a closing quote by itself.
  const measure = isFollowed ? wholeRowsLength : closedRowsLength;
  const whole = descriptor === undefined
    ? withOpenFile(path, (it) => measure(it, path, input.size))
    : input.size;
  const size = Math.max(whole, sentSize <= input.size ? sentSize : 0);
  const file = new PinnedFile(input, size, false);
  return { input: file.input, file, waits: size < input.size };
}

/** `planned` may have something to send. `notes` tell of what is not sent. */
export async function planResume(
  inputs: readonly Input[],
  checkpoint: CheckpointFile,
  { clock, reading, maySkip, following }: PlanOptions,
): Promise<{ planned: PlannedInput[]; notes: string[] }> {
  const { resumed } = checkpoint;
  const matches = await new MarkMatcher(checkpoint.marks, following?.taken).match(
    inputs,
    following !== undefined,
  );
  const replayOfV1 = resumed.version === 1 ? replaysOfV1(resumed, checkpoint) : undefined;
  const planned: PlannedInput[] = [];
  const met = new Set(matches.map((match) => match?.mark));
  const notes = checkpoint.marks.filter((mark) => !resumed.isFinished && !mark.isWhole && !met.has(mark))
    .map(({ name }) => `${printable(name)} may have been sent only in part, and is not among the inputs now`);
  let [previous, before]: [InputProgress | undefined, number] = [undefined, 0];
  for (const [index, found] of inputs.entries()) {
    const match = matches[index];
    if (!match && following?.onlyIfKnown.has(found)) continue;
    const given = { ...found, fileName: match?.mark.fileName ?? found.fileName };
    const sentSize = (resumed.version === 1
      ? resumed.inputs[index]?.size
      : match?.isIntact
      ? match.mark.content?.size
      : 0) ?? 0;
    const pinned = pin(isFile(found) ? given : found, sentSize, following !== undefined);
    if (pinned.waits) {
      notes.push(`the last row of ${printable(given.name)} has no line end yet, so it waits for a later run`);
    }
    const name = markName(given);
    if (match && match.mark.name !== name) {
      checkpoint.note(match.place, { ...match.mark, name });
    }
    const isDone = match?.isIntact && match.mark.isWhole && match.mark.reading === reading &&
      (!pinned.file || sentSize === pinned.input.size);
    if ((isDone && maySkip) || (following && pinned.input.size === 0)) {
      continue;
    }
    const tail = isFile(given) ? following?.keepOpen(given, sentSize) : undefined;
    const { input, file } = tail ? { input: tail.input, file: undefined } : pinned;
    // That of a server says nothing about its points.
    const fingerprint = "read" in input ? undefined : await input.fingerprint?.();
    const { fileName } = given;
    const tracking: Tracking = {
      checkpoint,
      name,
      fileName,
      identity: identityOf(given),
      reading,
      fingerprint,
      file: tail ?? file,
      place: match?.place,
    };
    let isStarted = false;
    const start = (): InputProgress => {
      // What was found of the old file must not be applied to one that has taken its place.
      if (identityOf(given) !== tracking.identity) {
        throw new FileReplaced(given.name);
      }
      before += previous?.position ?? 0;
      // An input is started a second time only after it has turned out to have changed.
      const replay = replayOfV1?.(before, index === inputs.length - 1) ??
        (match && !isStarted ? replayOf(match, input, tracking) : undefined);
      isStarted = true;
      return previous = new InputProgress(clock, tracking, replay);
    };
    planned.push({
      input,
      file,
      tracking,
      doneLine: match?.mark.line ?? 0,
      doneRecords: match?.mark.records ?? 0,
      start,
    });
  }
  return { planned, notes };
}
