// The files that `--follow` looks at: those that were named, those in the named folders, and their rotated forms.

import { builtin, fs } from "../../../io/builtins.ts";
import { fileInput, type Input } from "../../../io/inputs.ts";
import { canonicalPath, isRegularFile } from "../../../io/paths.ts";
import { expandFolders } from "../../../pipeline/folders.ts";
import { Failure } from "../../../core/report/failure.ts";
import { type FileInput, isFile } from "../checkpoint/pinned_file.ts";
import { FileReplaced } from "../checkpoint/plan.ts";

export interface Listing {
  readonly files: readonly FileInput[];
  /** Files beside a named one whose names start like its own. One counts only if the checkpoint knows its content. */
  readonly neighbours: readonly FileInput[];
}

/** A file can go at any moment, and a folder can be empty. */
export function isGone(error: unknown): boolean {
  return error instanceof FileReplaced ||
    (error instanceof Failure && /no such file|holds no file/.test(error.message));
}

function unlessGone<Item>(find: () => Item[]): Item[] {
  try {
    return find();
  } catch (error) {
    if (isGone(error)) return [];
    throw error;
  }
}

function neighboursOf(path: string): Input[] {
  const { basename, dirname, join, parse } = builtin("path");
  const folder = dirname(path);
  if (!fs.existsSync(folder) || (fs.existsSync(path) && !isRegularFile(path))) return [];
  return fs.readdirSync(folder).filter((name) => name.startsWith(parse(path).name) && name !== basename(path))
    .map((name) => join(folder, name)).filter(isRegularFile).flatMap((it) =>
      unlessGone(() => [fileInput(it)])
    );
}

/** `outputs` are the run's own files, which are no input, whatever suffix they have been given. */
export function listWatched(paths: readonly string[], outputs: readonly string[]): Listing {
  const seen = new Set<string>();
  const own = outputs.map(canonicalPath);
  const isNew = ({ path }: FileInput): boolean => {
    const name = canonicalPath(path);
    return !own.some((it) => name === it || name.startsWith(`${it}.`)) && seen.size < seen.add(name).size;
  };
  return {
    files: paths.flatMap((path) => unlessGone(() => expandFolders([fileInput(path)]))).filter(isFile).filter(
      isNew,
    ),
    neighbours: paths.flatMap(neighboursOf).filter(isFile).filter(isNew),
  };
}
