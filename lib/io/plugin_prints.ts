// Standard output is for the data, so each runtime's ways of printing are led to standard error.

import { process } from "./builtins.ts";

/** The objects under which Bun and Deno offer the standard streams a second time. */
interface RuntimeStreams {
  stdout: unknown;
  readonly stderr: unknown;
}

export function divertPrints(): void {
  const { stderr } = process;
  const { Console } = process.getBuiltinModule("node:console");
  const diverted = new Console({ stdout: stderr, stderr });
  const write = (...texts: string[]): boolean => stderr.write(texts.join(""));
  for (const [name, method] of Object.entries({ ...diverted, write })) {
    if (typeof method === "function" && name in console) Reflect.set(console, name, method);
  }
  // A module that imports `stdout` from node:process gets the stream itself, whatever the property says.
  process.stdout.write = stderr.write.bind(stderr);
  Object.defineProperty(process, "stdout", { value: stderr });
  for (const name of ["Bun", "Deno"]) {
    const runtime: RuntimeStreams | undefined = Reflect.get(globalThis, name);
    if (runtime) Reflect.set(runtime, "stdout", runtime.stderr);
  }
}
