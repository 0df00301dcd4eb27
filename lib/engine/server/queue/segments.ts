import { printable } from "../../../codec/quote.ts";
import { isObject, parseJson } from "../../../core/json_checks.ts";
import { replaceFile } from "../../../io/atomic_file.ts";
import { fs, process } from "../../../io/builtins.ts";
import { attempt } from "../../../io/system_error.ts";
import { checkSegmentHeader, SEGMENT_HEADER, segmentName } from "./segment.ts";

export interface Segment {
  readonly number: number;
  readonly path: string;
  /** As far as it is synced. */
  size: number;
  /** Set once nothing more will be appended to it. */
  isSealed: boolean;
}

/** Where an entry starts, or would. */
export interface Position {
  readonly segment: number;
  readonly offset: number;
}

const CURSOR_VERSION = 1;

/** A new file outlasts a power cut only once its folder has been synced. Windows cannot, and need not. */
export function syncFolder(path: string): void {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(path, "r");
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Fills `target` from a file, as far as the file goes. */
export function readAt(path: string, target: Uint8Array, position: number): Uint8Array {
  return attempt("read", path, () => {
    const descriptor = fs.openSync(path, "r");
    try {
      return target.subarray(0, fs.readSync(descriptor, target, 0, target.length, position));
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** The queue's files, and the cursor that says how far they have been forwarded. */
export class Segments {
  readonly folder: string;
  readonly list: Segment[];
  forwarded: Position;
  readonly #cursorPath: string;
  #lastNumber: number;

  constructor(folder: string, log: (line: string) => void) {
    this.folder = folder;
    this.#cursorPath = `${folder}/forwarded.json`;
    this.list = attempt("read", folder, () => fs.readdirSync(folder)).filter((name) =>
      /^\d{12}\.log$/.test(name)
    )
      .sort().map((name) => {
        const path = `${folder}/${name}`;
        checkSegmentHeader(readAt(path, new Uint8Array(SEGMENT_HEADER.length), 0), path);
        return { number: parseInt(name), path, size: fs.statSync(path).size, isSealed: true };
      });
    this.forwarded = this.#readCursor(log);
    this.#lastNumber = Math.max(this.forwarded.segment, this.list.at(-1)?.number ?? 0);
  }

  get bytes(): number {
    return this.list.reduce((sum, { size }) => sum + size, 0);
  }

  next(size: number): Segment {
    const number = ++this.#lastNumber;
    return { number, path: `${this.folder}/${segmentName(number)}`, size, isSealed: false };
  }

  /** Deletes the segments that are done. That needs no room, so it frees a full disk. */
  dropForwarded(): void {
    const { segment, offset } = this.forwarded;
    const isDone = ({ number, size, isSealed }: Segment): boolean =>
      isSealed && (number < segment || size <= (number === segment ? offset : SEGMENT_HEADER.length));
    for (const done of this.list.filter(isDone)) {
      attempt("write", done.path, () => fs.rmSync(done.path, { force: true }));
      this.list.splice(this.list.indexOf(done), 1);
    }
  }

  /** It is not synced: an older cursor, or none, only has some points sent again in their order. */
  saveCursor(): void {
    replaceFile(this.#cursorPath, `${JSON.stringify({ version: CURSOR_VERSION, ...this.forwarded })}\n`);
  }

  #readCursor(log: (line: string) => void): Position {
    const path = this.#cursorPath;
    const start = { segment: 0, offset: 0 };
    if (!fs.existsSync(path)) return start;
    const saved = parseJson(attempt("read", path, () => fs.readFileSync(path, "utf8")));
    if (isObject(saved) && saved.version === CURSOR_VERSION) {
      const { segment, offset } = saved;
      if (Number.isInteger(segment) && Number.isInteger(offset)) return { segment, offset } as Position;
    }
    log(`${printable(path)} cannot be read, so the queue is forwarded from its start`);
    return start;
  }
}
