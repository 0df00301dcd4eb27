import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { FORMATS } from "../../lib/formats/index.ts";
import { COMPRESSIONS } from "../../lib/io/compression/index.ts";
import { ROOT } from "../support/run.ts";

Deno.test("the table in docs/formats.md has each format and compression as the code has it", () => {
  const documented = readFileSync(`${ROOT}docs/formats.md`, "utf8").match(/^\| `.*/gm).map((row) => {
    const [, name, , ...cells] = row.split("|").map((cell) => cell.trim());
    return [name.slice(1, -1), ...cells.slice(0, 3)];
  });
  const mark = (has) => has ? "yes" : "";
  assert.deepEqual(documented, [
    ...Object.entries(FORMATS).map((
      [name, { extensions, text, binary, writer }],
    ) => [name, extensions.map((it) => `.${it}`).join(" "), mark(text ?? binary), mark(writer)]),
    ...Object.entries(COMPRESSIONS).map((
      [name, { extensions, tarExtensions, compressor }],
    ) => [name, [...extensions, ...tarExtensions].join(" "), "yes", mark(compressor)]),
  ]);
});
