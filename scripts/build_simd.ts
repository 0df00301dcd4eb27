// Compiles lib/core/simd/assembly into lib/core/simd/*.json, which are committed so that `deno run cli.ts` needs no
// build. With --check it only fails if they are out of date.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import process from "node:process";

interface Compiler {
  main(args: string[], files: object): Promise<{ error: Error | null; stderr: { toString(): string } }>;
}

// A literal specifier would pull in the compiler's global declarations, which clash with intrinsics.d.ts.
const COMPILER = "assemblyscript/asc";
const asc: Compiler = await import(COMPILER);

const MODULES = ["records", "rows", "tally", "numbers", "tsm", "snappy", "dictionary", "join", "columns"];

/** The modules' entry points, and what is too rare to earn a copy in each caller. */
const NOT_INLINED = [
  ...["printFloatSlots", "printOtherSlots", "printFields", "prepareColumns", "shortestDigits", "writeString"],
  ...["decodeFloats", "decodeIntegers", "unpackNumbers"],
  ...["isUtf8", "readRecords", "convertRows", "traceRows", "hashRecords", "tallyRecords"],
  ...["splitRow", "pickPairs", "indexBytes", "stringValue"],
  ...["addTemplate", "hasEvenEscapes", "hasIdleBackslash", "hashEscapedName", "scanColumns", "listDoubts"],
];

async function compile(name: string): Promise<string> {
  let code: Uint8Array | string = "";
  const flags = "-O3 --converge --noAssert --runtime stub --enable simd --importMemory --noExportMemory";
  const { error, stderr } = await asc.main([
    `lib/core/simd/assembly/${name}.ts`,
    "-o",
    "out.wasm",
    ...flags.split(" "),
  ], {
    readFile(path: string): string | null {
      // AssemblyScript adds the extension that Deno wants written, and takes `@inline`, which Deno cannot parse.
      const file = path.replace(/\.ts\.ts$/, ".ts");
      if (!existsSync(file)) return null;
      return readFileSync(file, "utf8").replace(
        /^(?:export )?function (\w+)/gm,
        (head, name: string) => NOT_INLINED.includes(name) ? head : `@inline ${head}`,
      );
    },
    writeFile: (_: string, contents: Uint8Array | string): void => void (code = contents),
  });
  if (error) throw new Error(stderr.toString());
  return `${
    JSON.stringify({ wasm: btoa(String.fromCharCode(...code as unknown as Uint8Array)) }, null, 2)
  }\n`;
}

for (const name of MODULES) {
  const path = `lib/core/simd/${name}.json`;
  const text = await compile(name);
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (readFileSync(path, "utf8") !== text) {
    throw new Error(`${path} is out of date: run npm run build:simd`);
  }
}
