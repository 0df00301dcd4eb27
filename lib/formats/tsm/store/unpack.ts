// A TSM file is read by position, so what is compressed must first be unpacked. It all goes into one temporary
// file with no name: no path from an archive ever names a file on disk, and nothing can be left behind.

import type { ArchiveEntry } from "../../../io/archive/entry.ts";
import { streamTar, tarEntries } from "../../../io/archive/tar.ts";
import { isTar, isZip, TAR_BLOCK } from "../../../io/archive/signatures.ts";
import { zipEntries } from "../../../io/archive/zip.ts";
import { decompress } from "../../../io/compression/index.ts";
import {
  openRandomAccess,
  type RandomAccess,
  readRange,
  sliceOf,
  sourceOf,
} from "../../../io/random_access.ts";
import { seekable } from "../../../io/seekable.ts";
import { chunksOf, chunkSource, SourceError } from "../../../io/source.ts";
import type { OpenFile, Report } from "../files/findings.ts";
import { type StoredFile, storedFile } from "./tree.ts";

/** What must be closed or freed at the end of some work. */
export class Resources {
  readonly #releases: (() => void)[] = [];

  hold<Held extends { close(): void }>(held: Held): Held {
    this.#releases.push(() => held.close());
    return held;
  }

  release(): void {
    for (const release of this.#releases.splice(0).reverse()) release();
  }
}

export async function withResources<Result>(
  work: (resources: Resources) => Promise<Result>,
): Promise<Result> {
  const resources = new Resources();
  try {
    return await work(resources);
  } finally {
    resources.release();
  }
}

/** An entry of an archive, which may lie on the disk as it is. */
export type Member = Pick<ArchiveEntry, "name" | "stored"> & {
  open(): ReturnType<ArchiveEntry["open"]> | Promise<ReturnType<ArchiveEntry["open"]>>;
};

export type Members = Iterable<Member> | AsyncIterable<Member>;

const COPY_STEP = 1 << 18;

export function reportDamage(file: string, error: unknown, report: Report): void {
  if (!(error instanceof SourceError)) throw error;
  report({ file, rule: error.rule, message: error.message, help: error.help });
}

export async function spool(chunks: AsyncIterable<Uint8Array>, resources: Resources): Promise<RandomAccess> {
  const source = chunkSource(chunks, false);
  const copy = await seekable({
    name: "the temporary file",
    fileName: "",
    open: () => ({ source, close(): void {} }),
  });
  resources.hold({ close: copy.release });
  return resources.hold(openRandomAccess(copy.path));
}

/** The members of a zip or tar archive, which may be compressed. Any other file is its own only member, named "". */
export async function* membersOf(file: RandomAccess, isTarExpected = false): AsyncGenerator<Member> {
  const head = readRange(file, 0, Math.min(TAR_BLOCK, file.size));
  if (isZip(head)) return yield* zipEntries(file);
  // A damaged tar is read again as a stream, which gives all that comes before the damage.
  const listed = isTar(head) && await tarEntries(file).catch(() => undefined);
  if (listed) return yield* listed;
  const feed = await decompress(sourceOf(file));
  if (isTarExpected || isTar(await feed.peek(({ length }) => length >= TAR_BLOCK))) yield* streamTar(feed);
  else yield { name: "", open: () => feed };
}

/** The wanted members as files below the archive's own path. Damage is reported, and what came before it kept. */
export async function unpack(
  archive: Pick<StoredFile, "path" | "name">,
  members: Members,
  isWanted: (name: string) => boolean,
  resources: Resources,
  report: Report,
): Promise<StoredFile[]> {
  const found: { name: string; stored: RandomAccess | undefined; start: number; size: number }[] = [];
  const within = (top: string, name: string): string => name === "" ? top : `${top}/${name}`;
  let length = 0;
  let hasFailed = false;
  async function* copy(member: Member, file: { size: number }): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of chunksOf(await member.open(), COPY_STEP)) {
        file.size += chunk.length;
        length += chunk.length;
        yield chunk;
      }
    } catch (error) {
      hasFailed = true;
      reportDamage(within(archive.name, member.name), error, report);
    }
  }
  async function* copyAll(): AsyncGenerator<Uint8Array> {
    try {
      for await (const member of members) {
        hasFailed = false;
        if (!isWanted(member.name)) continue;
        found.push({ name: member.name, stored: member.stored, start: length, size: 0 });
        if (!member.stored) yield* copy(member, found.at(-1)!);
      }
    } catch (error) {
      // In a stream, the fault that ended a member also ends the archive.
      reportDamage(archive.name, error, hasFailed ? () => {} : report);
    }
  }
  // Where every member can be read in place, no temporary file is made.
  const chunks = copyAll();
  const first = await chunks.next();
  async function* allChunks(): AsyncGenerator<Uint8Array> {
    yield first.value;
    yield* chunks;
  }
  const copied = first.done ? NOTHING : await spool(allChunks(), resources);
  return found.map(({ name, stored, start, size }) =>
    storedFile(within(archive.path, name), within(archive.name, name), stored ?? sliceOf(copied, start, size))
  );
}

const NOTHING: RandomAccess = { size: 0, read: (target) => target };

/** A file that may be compressed, as it is unpacked. */
export async function unpacked(file: StoredFile, resources: Resources, report: Report): Promise<OpenFile> {
  const opened = resources.hold(file.open());
  if (!file.path.endsWith(".gz")) return opened;
  const [content] = await unpack(file, membersOf(opened), (name) => name === "", resources, report);
  return content?.open() ?? opened;
}
