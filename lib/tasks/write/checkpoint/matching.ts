// Finds each input's mark in a checkpoint: by its path or, if it has been moved or rotated, by its content.

import { Byte } from "../../../codec/bytes.ts";
import { builtin, fs } from "../../../io/builtins.ts";
import { crc32 } from "../../../io/crc32.ts";
import { fileInput, type Input } from "../../../io/inputs.ts";
import { canonicalPath, isRegularFile, namesDescriptor } from "../../../io/paths.ts";
import type { ContentMark, InputMark } from "./format.ts";
import { contentOf, type FileInput, HEAD_LENGTH, headOf, isFile } from "./pinned_file.ts";

export interface Match {
  readonly place: number;
  readonly mark: InputMark;
  /** Whether the input still starts with the bytes that were read then, and goes on with a new row. */
  readonly isIntact: boolean;
}

export function markName(input: Input): string {
  const path = isFile(input) ? input.path : input.entries ? input.path ?? input.name : undefined;
  return path === undefined || namesDescriptor(path) ? input.name : canonicalPath(path);
}

/** It stays the same when a file is renamed. The time of its birth tells it from a later one with its inode. */
export function identityOf(input: Input): string | undefined {
  const stat = isFile(input) ? fs.statSync(input.path, { throwIfNoEntry: false }) : undefined;
  return stat && `${stat.ino}:${Math.floor(stat.birthtimeMs)}`;
}

/** Two files can have the same rows and still be two, so the content alone does not show that one has moved. */
async function mayHaveMoved(input: Input, mark: InputMark): Promise<boolean> {
  if (
    !isFile(input) || input.descriptor !== undefined || !mark.identity || mark.identity === identityOf(input)
  ) return true;
  const isNamedAlike = input.fileName.startsWith(builtin("path").parse(mark.fileName).name);
  return isNamedAlike && (!isRegularFile(mark.name) || await compare(fileInput(mark.name), mark) === "other");
}

async function startsLike(file: FileInput, { size, headCrc32 }: ContentMark): Promise<boolean> {
  const length = Math.min(size, HEAD_LENGTH);
  return file.size >= length && crc32((await headOf(file)).subarray(0, length)) === headCrc32;
}

async function compare(
  input: Input,
  { content, fingerprint }: InputMark,
): Promise<"intact" | "row-grew" | "other"> {
  if (!isFile(input)) {
    return fingerprint !== undefined && fingerprint === await input.fingerprint?.() ? "intact" : "other";
  }
  if (!content || input.size < content.size) return "other";
  const now = await contentOf(input, content.size);
  if (now.size !== content.size || now.crc32 !== content.crc32) return "other";
  const endsRow = now.size === 0 || now.lastByte === Byte.LineFeed || now.lastByte === Byte.Return;
  return endsRow || input.size === content.size ? "intact" : "row-grew";
}

/** Gives out each of a checkpoint's marks once. */
export class MarkMatcher {
  readonly #marks: readonly InputMark[];
  /** The places of the marks that no input has taken, by name and with the latest last. */
  readonly #free = new Map<string, number[]>();

  /** `taken` are the places that are in use. */
  constructor(marks: readonly InputMark[], taken: ReadonlySet<number | undefined> = new Set()) {
    this.#marks = marks;
    for (const [place, { name }] of marks.entries()) {
      if (!taken.has(place)) this.#free.set(name, [...this.#free.get(name) ?? [], place]);
    }
  }

  /** With `rotates`, a file that starts in another way than its mark is a new one, and no changed one. */
  async match(inputs: readonly Input[], rotates: boolean): Promise<(Match | undefined)[]> {
    const names = inputs.map(markName);
    const matches: (Match | undefined)[] = [];
    for (const [index, input] of inputs.entries()) {
      matches[index] = await this.#takeSame(input, this.#free.get(names[index]!) ?? []);
    }
    const moved = this.#byHead();
    for (const [index, input] of inputs.entries()) {
      if (matches[index]) continue;
      const places: number[] = [];
      for (const place of await this.#candidates(input, moved)) {
        if (await mayHaveMoved(input, this.#marks[place]!)) places.push(place);
      }
      matches[index] = await this.#takeSame(input, places);
    }
    for (const [index, input] of inputs.entries()) {
      const place = matches[index] ? undefined : this.#free.get(names[index]!)?.at(isFile(input) ? -1 : 0);
      if (place === undefined) continue;
      const { content } = this.#marks[place]!;
      if (rotates && isFile(input) && content && !await startsLike(input, content)) continue;
      matches[index] = this.#take(place, false);
    }
    return matches;
  }

  async #takeSame(input: Input, places: readonly number[]): Promise<Match | undefined> {
    for (const place of places) {
      const mark = this.#marks[place]!;
      const likeness = this.#free.get(mark.name)!.includes(place) ? await compare(input, mark) : "other";
      if (likeness !== "other") return this.#take(place, likeness === "intact");
    }
    return undefined;
  }

  #take(place: number, isIntact: boolean): Match {
    const mark = this.#marks[place]!;
    this.#free.set(mark.name, this.#free.get(mark.name)!.filter((free) => free !== place));
    return { place, mark, isIntact };
  }

  /** The free marks, by the length of their head and its CRC-32. Those with no content stand under 0. */
  #byHead(): Map<number, Map<number, number[]>> {
    const lengths = new Map<number, Map<number, number[]>>();
    for (const place of [...this.#free.values()].flat()) {
      const { content, records } = this.#marks[place]!;
      if (records === 0) continue;
      const length = Math.min(content?.size ?? 0, HEAD_LENGTH);
      const heads = lengths.get(length) ?? new Map<number, number[]>();
      const head = content?.headCrc32 ?? 0;
      lengths.set(length, heads.set(head, [...heads.get(head) ?? [], place]));
    }
    return lengths;
  }

  async #candidates(input: Input, moved: Map<number, Map<number, number[]>>): Promise<number[]> {
    if (!isFile(input)) return moved.get(0)?.get(0) ?? [];
    if (moved.size === 0) return [];
    const head = await headOf(input);
    return [...moved].flatMap(([length, heads]) =>
      length > 0 && length <= head.length ? heads.get(crc32(head.subarray(0, length))) ?? [] : []
    );
  }
}
