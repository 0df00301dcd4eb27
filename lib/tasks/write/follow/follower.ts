import { fs } from "../../../io/builtins.ts";
import { sleep } from "../../../io/server/backoff.ts";
import type { CheckpointFile } from "../checkpoint/checkpoint_file.ts";
import { isText } from "../checkpoint/last_row.ts";
import type { FileInput } from "../checkpoint/pinned_file.ts";
import { type PlannedInput, type PlanOptions, planResume } from "../checkpoint/plan.ts";
import type { SendPass } from "../send_pass.ts";
import { POLL_MS, Tail } from "./tail.ts";
import { isGone, type Listing, listWatched } from "./watched_files.ts";

/** Each open file has a reader of a few megabytes. Further ones are read anew whenever they change. */
const MAX_TAILS = 32;

/** How long a file must have stayed the same, where that is asked of it. */
const REST_MS = 1000;

/** Looking at a large folder takes at most this share of the time. */
const LOOKING_SHARE = 0.05;

interface State {
  readonly identity: string;
  /** It changes with the file. */
  readonly version: string;
}

/** The size is that of the listing, which is what gets planned: the file may have grown since. */
function stateOf({ path, size }: FileInput): State | undefined {
  const stat = fs.statSync(path, { throwIfNoEntry: false });
  return stat && { identity: `${stat.dev}:${stat.ino}`, version: `${size} ${stat.mtimeMs} ${path}` };
}

/** Finds what is added to files and folders, and has it sent. Files are known by their content, as in a checkpoint. */
export class Follower {
  readonly #list: () => Listing;
  readonly #checkpoint: CheckpointFile;
  readonly #options: PlanOptions;
  /** For each file's identity, the version that has been dealt with. */
  #known = new Map<string, string>();
  /** When each version that waits was first seen. */
  #glimpsed = new Map<string, number>();
  #neighbours: string[] = [];
  readonly #tails = new Map<string, PlannedInput>();

  constructor(
    paths: readonly string[],
    outputs: readonly string[],
    checkpoint: CheckpointFile,
    options: PlanOptions,
  ) {
    this.#list = () => listWatched(paths, outputs);
    this.#checkpoint = checkpoint;
    this.#options = options;
  }

  /** What is there at the start, to be checked and sent as without `--follow`. */
  async planFirst(): Promise<PlannedInput[]> {
    return (await this.#plan(this.#findChanged(true), false)).map(({ planned }) => planned);
  }

  /** Ends only by throwing: the signal's reason, or what has ended the reading of a file. */
  async follow(sending: SendPass, signal: AbortSignal): Promise<never> {
    const failure = new AbortController();
    const stop = AbortSignal.any([signal, failure.signal]);
    const readings = new Set<Promise<void>>();
    try {
      for (;;) {
        const started = performance.now();
        const changed = this.#findChanged(false);
        const pause = Math.max(POLL_MS, (performance.now() - started) / LOOKING_SHARE);
        // The marks must be up to date, for a file that has just been closed and is now opened again.
        if (changed.files.length + changed.neighbours.length > 0) await sending.drain();
        for (
          const { planned, tail, identity } of await this.#plan(changed, stop).catch((error: unknown) =>
            this.#lookAgain(error)
          )
        ) {
          if (tail) this.#tails.set(identity, planned);
          const reading = sending.read([planned]).catch((error: unknown) => this.#lookAgain(error)).catch((
            error: unknown,
          ) => failure.abort(error)).then(() => {
            // Its mark is free now, and may belong to a file that was passed over for having none.
            if (this.#tails.delete(identity)) {
              for (const it of [identity, ...this.#neighbours]) this.#known.delete(it);
            }
            readings.delete(reading);
          });
          readings.add(reading);
          await Promise.race([reading, tail?.caughtUp ?? reading]);
          stop.throwIfAborted();
        }
        await sleep(pause, stop);
        stop.throwIfAborted();
      }
    } finally {
      failure.abort();
      await Promise.all(readings);
    }
  }

  /** After a file has gone from under a look, all are looked at anew. Any other error is thrown on. */
  #lookAgain(error: unknown): [] {
    if (!isGone(error)) throw error;
    this.#known.clear();
    return [];
  }

  #findChanged(isFirst: boolean): Listing {
    const { files, neighbours } = this.#list();
    const [known, glimpsed] = [this.#known, this.#glimpsed];
    [this.#known, this.#glimpsed] = [new Map(), new Map()];
    const states = new Map([...files, ...neighbours].map((file) => [file, stateOf(file)]));
    const present = new Set(Array.from(states.values(), (state) => state?.identity));
    this.#neighbours = neighbours.flatMap((file) => states.get(file)?.identity ?? []);
    // A rotated file is read to its end before the one in its place.
    const isRotating = [...this.#tails.keys()].some((identity) => !present.has(identity));
    // What is no text must have stopped growing. The copy of a log must wait until the log has been emptied.
    const mustRest = ({ path }: FileInput): boolean =>
      !isText(path) || files.some((other) => other.path !== path && path.startsWith(other.path));
    const hasChanged = (file: FileInput): boolean => {
      const state = states.get(file);
      if (!state || this.#tails.has(state.identity)) return false;
      const { identity, version } = state;
      const since = glimpsed.get(`${identity} ${version}`) ?? Date.now();
      const isSame = known.get(identity) === version;
      const waits = !isFirst && !isSame && (isRotating || (Date.now() - since < REST_MS && mustRest(file)));
      if (waits) this.#glimpsed.set(`${identity} ${version}`, since);
      else this.#known.set(identity, version);
      return !isSame && !waits;
    };
    return { files: files.filter(hasChanged), neighbours: neighbours.filter(hasChanged) };
  }

  /** With a signal, text files are kept open. */
  async #plan(
    { files, neighbours }: Listing,
    signal: AbortSignal | false,
  ): Promise<{ planned: PlannedInput; tail: Tail | undefined; identity: string }[]> {
    if (files.length + neighbours.length === 0) return [];
    const tails = new Map<unknown, { tail: Tail; identity: string }>();
    const keepOpen = (file: FileInput, sentSize: number): Tail | undefined => {
      const identity = stateOf(file)?.identity;
      if (!signal || !identity || this.#tails.size + tails.size >= MAX_TAILS || !isText(file.path)) {
        return undefined;
      }
      const tail = new Tail(file, sentSize, signal);
      tails.set(tail.input, { tail, identity });
      return tail;
    };
    const { planned } = await planResume([...neighbours, ...files], this.#checkpoint, {
      ...this.#options,
      following: {
        onlyIfKnown: new Set(neighbours),
        taken: new Set(Array.from(this.#tails.values(), ({ tracking }) => tracking?.place)),
        keepOpen,
      },
    });
    // What was begun before comes first, since a rotated file is older than the one in its place.
    const isNew = ({ tracking }: PlannedInput): number => Number(tracking?.place === undefined);
    return planned.toSorted((a, b) => isNew(a) - isNew(b))
      .map((it) => ({ planned: it, tail: undefined, identity: "", ...tails.get(it.input) }));
  }
}
