import { fs } from "./builtins.ts";
import { descriptorSourceAt } from "./descriptor.ts";
import { digestOf } from "./digest.ts";
import type { Input, OpenInput } from "./inputs.ts";

function toldPosition(): number | undefined {
  try {
    return Number(/^pos:\s*(\d+)/m.exec(fs.readFileSync("/proc/self/fdinfo/0", "utf8"))![1]);
  } catch {
    return undefined;
  }
}

/** Lets standard input be read more than once, where the shell has connected it to a regular file. */
export async function rereadableStandardInput(input: Input): Promise<Input> {
  const whole = fs.fstatSync(0).size;
  // Where the system does not tell a descriptor's position, it is found from how much is left to read.
  const start = Math.max(0, Math.min(whole, toldPosition() ?? whole - (await digestOf(input)).size));
  const size = whole - start;
  const open = (): OpenInput => ({ source: descriptorSourceAt(0, input.name, start), close(): void {} });
  return { ...input, path: "/dev/stdin", size, isRereadable: true, open };
}
