import { fs } from "./builtins.ts";
import { descriptorSourceAt } from "./descriptor.ts";
import { digestOf } from "./digest.ts";
import type { Input, OpenInput } from "./inputs.ts";

/** Lets standard input be read more than once, where the shell has connected it to a regular file. */
export async function rereadableStandardInput(input: Input): Promise<Input> {
  // Nothing tells a descriptor's position, so it is found from how much is left to read.
  const { size } = await digestOf(input);
  const start = Math.max(0, fs.fstatSync(0).size - size);
  const open = (): OpenInput => ({ source: descriptorSourceAt(0, input.name, start), close(): void {} });
  return { ...input, path: "/dev/stdin", size, isRereadable: true, open };
}
