import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path/posix";
import { ROOT } from "./support/run.ts";

/** From the top down. */
const LAYERS = ["cli", "engine", "tasks", "pipeline", "formats", "io", "core", "codec"];

const withoutComments = (text) => text.replace(/^ *(\/?\*|\/\/).*/gm, "");

/** Each import among the files, as the two paths. Imports of types and `import()` count too. */
function importsOf(files) {
  return Object.entries(files).flatMap(([path, text]) =>
    Array.from(
      withoutComments(text).matchAll(/(?:\bfrom|\bimport)\s*\(?\s*"(\.[^"]+)"/g),
      ([, specifier]) => [path, join(dirname(path), specifier)],
    )
  );
}

function upwardImports(files) {
  const layerOf = (path) => path.startsWith("lib/") ? LAYERS.indexOf(path.split("/")[1]) : -1;
  // A plugin may import the library, which the executable has to hand to it whole.
  const isExempt = (from, to) =>
    ["package.json", "THIRD_PARTY_LICENSES.txt"].includes(to) ||
    (to === "mod.ts" && from.startsWith("lib/cli/"));
  return importsOf(files)
    .filter(([from, to]) => !isExempt(from, to) && (layerOf(from) < 0 || layerOf(to) < layerOf(from)))
    .filter(([, to]) => !to.startsWith("corpus/"))
    .map((pair) => pair.join(" -> "));
}

/** The folders that lead back to themselves through the folders beside them, at any depth. */
function foldersInCycles(files) {
  const uses = new Map();
  for (const pair of importsOf(files)) {
    const [from, to] = pair.map((path) => dirname(path).split("/"));
    const fork = from.findIndex((name, depth) => name !== to[depth]);
    if (fork < 1 || fork >= to.length) continue;
    const [user, used] = [from, to].map((names) => names.slice(0, fork + 1).join("/"));
    uses.set(user, (uses.get(user) ?? new Set()).add(used));
  }
  return [...uses.keys()].filter((start) => {
    const reached = new Set(uses.get(start));
    for (const folder of reached) uses.get(folder)?.forEach((next) => reached.add(next));
    return reached.has(start);
  }).sort();
}

const SOURCES = Object.fromEntries(
  readdirSync(join(ROOT, "lib"), { recursive: true }).filter((name) => name.endsWith(".ts"))
    .map((name) => [`lib/${name}`, readFileSync(join(ROOT, "lib", name), "utf8")]),
);

Deno.test("lib/ holds only its layers, and imports point down", () => {
  assert.ok(importsOf(SOURCES).length > 1000);
  assert.deepEqual(readdirSync(join(ROOT, "lib")).filter((name) => !LAYERS.includes(name)), []);
  assert.deepEqual(upwardImports(SOURCES), []);
});

Deno.test("no two folders of lib/ import each other", () => {
  assert.deepEqual(foldersInCycles(SOURCES), []);
});

Deno.test("the codec and the core import no module of the runtime, and the codec no package", () => {
  const foreign = (layer, pattern) =>
    Object.keys(SOURCES).filter((path) =>
      path.startsWith(`lib/${layer}/`) && pattern.test(withoutComments(SOURCES[path]))
    );
  assert.deepEqual(foreign("codec", /(?:\bfrom|\bimport)\s*\(?\s*"[^.]\S*"[;)]|getBuiltinModule/), []);
  assert.deepEqual(foreign("core", /"node:|getBuiltinModule/), []);
});

Deno.test("the checks of the layers find an import that points up, and a cycle", () => {
  const files = {
    "lib/io/a.ts": 'import type { B } from "../formats/csv/b.ts";',
    "lib/formats/csv/b.ts": 'import { c } from "../json/c.ts";\nimport "../../io/a.ts";',
    "lib/formats/json/c.ts": 'export const c = () => import("../csv/b.ts");',
  };
  assert.deepEqual(upwardImports(files), ["lib/io/a.ts -> lib/formats/csv/b.ts"]);
  assert.deepEqual(foldersInCycles(files), ["lib/formats", "lib/formats/csv", "lib/formats/json", "lib/io"]);
});
