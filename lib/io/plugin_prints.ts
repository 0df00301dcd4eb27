// Standard output is for the data, so each runtime's ways of printing are led to standard error.

import { fs, process } from "./builtins.ts";

/** The objects under which Bun and Deno offer the standard streams a second time. */
interface RuntimeStreams {
  stdout: unknown;
  readonly stderr: unknown;
}

const [STDOUT, STDERR] = [1, 2];

/** Has some of a module's functions called with other arguments. */
function intercept(module: object, names: readonly string[], change: (args: unknown[]) => unknown[]): void {
  for (const name of names) {
    const apply = (call: () => unknown, self: unknown, args: unknown[]): unknown =>
      Reflect.apply(call, self, change(args));
    Reflect.set(module, name, new Proxy(Reflect.get(module, name), { apply }));
  }
}

/** lpkit's own data goes through the same functions, but never as a string. */
function divertText([file, data, ...rest]: unknown[]): unknown[] {
  const isPrint = (file === STDOUT || file === "/dev/stdout") && typeof data === "string";
  return [isPrint ? STDERR : file, data, ...rest];
}

function divertInherited(options: unknown): unknown {
  if (typeof options !== "object" || options === null || !("stdio" in options)) return options;
  const stdio = options.stdio === "inherit" ? ["inherit", "inherit", "inherit"] : options.stdio;
  const inherits = Array.isArray(stdio) && (stdio[STDOUT] === "inherit" || stdio[STDOUT] === STDOUT);
  return inherits ? { ...options, stdio: stdio.with(STDOUT, STDERR) } : options;
}

export function divertPrints(): void {
  intercept(fs, ["write", "writeSync", "writeFileSync", "appendFileSync"], divertText);
  const starters = ["spawn", "spawnSync", "execSync", "execFileSync"];
  intercept(process.getBuiltinModule("node:child_process"), starters, (args) => args.map(divertInherited));
  process.getBuiltinModule("node:module").syncBuiltinESMExports();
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
