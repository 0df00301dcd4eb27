// The files of a shard overwrite each other's values, and those of a backup explain each other. So where several
// are named in a row, as by a shell's *, they are one input.

import { plural } from "../../codec/quote.ts";
import { fs } from "../../io/builtins.ts";
import type { Entry, Input } from "../../io/inputs.ts";
import { isStorage, isStoragePart } from "./file_names.ts";

export interface GatheredInput extends Input {
  readonly parts: readonly Input[];
}

function filesOf(input: Input): Entry[] {
  return input.entries?.().map((entry) => ({
    ...entry,
    innerPath: `${input.fileName}/${entry.innerPath}`,
  })) ??
    [{ ...input, innerPath: input.fileName }];
}

const pathsOf = (inputs: readonly Input[]): string[] =>
  inputs.flatMap(filesOf).map(({ innerPath }) => innerPath);

function isPart(input: Input): boolean {
  if (input.format !== undefined) return false;
  if (!input.entries) return input.path !== undefined && isStoragePart(input.fileName);
  const paths = pathsOf([input]);
  return isStorage(paths) || (paths.length > 0 && paths.every(isStoragePart));
}

function gathered(parts: readonly Input[]): GatheredInput {
  const first = parts[0]!;
  const stateOf = ({ fingerprint, path, size }: Input): string | Promise<string> =>
    fingerprint?.() ?? `${size} ${fs.statSync(path!).mtimeMs}`;
  return {
    name: parts.length > 1 ? `${first.name} and ${plural(parts.length - 1, "more path")}` : first.name,
    fileName: first.fileName,
    format: "tsm",
    size: parts.reduce((sum, { size = 0 }) => sum + size, 0),
    isRereadable: true,
    parts,
    entries: () => parts.flatMap(filesOf),
    fingerprint: async () => (await Promise.all(parts.map(stateOf))).join(),
    open: () => first.open(),
  };
}

export function gatherStorage(inputs: readonly Input[]): Input[] {
  const runs: { readonly areParts: boolean; readonly members: Input[] }[] = [];
  for (const input of inputs) {
    const areParts = isPart(input);
    if (runs.at(-1)?.areParts === areParts) runs.at(-1)!.members.push(input);
    else runs.push({ areParts, members: [input] });
  }
  // A folder or an archive that stands alone is claimed by its own files.
  return runs.flatMap(({ areParts, members }) =>
    areParts && (members.length > 1 || !members[0]!.entries) && isStorage(pathsOf(members))
      ? gathered(members)
      : members
  );
}
