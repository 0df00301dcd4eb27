import { fs } from "./builtins.ts";
import { digestOf } from "./digest.ts";
import type { Input, OpenInput } from "./inputs.ts";
import { attempt } from "./system_error.ts";

/** Lets standard input be read more than once, where the shell has connected it to a regular file. */
export async function rereadableStandardInput(input: Input): Promise<Input> {
  // Nothing tells a descriptor's position, so it is found from how much is left to read.
  const { size } = await digestOf(input);
  const start = Math.max(0, fs.fstatSync(0).size - size);
  const open = (): OpenInput => {
    let position = start;
    const read = (target: Uint8Array): number => {
      const length = attempt("read", input.name, () => fs.readSync(0, target, 0, target.length, position));
      position += length;
      return length;
    };
    return { source: { isLive: false, read }, close: () => {} };
  };
  return { ...input, path: "/dev/stdin", size, open };
}
