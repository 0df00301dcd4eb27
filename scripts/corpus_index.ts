// Writes lib/cli/selftest/corpus.ts, which embeds every file of corpus/ in the executable. A topic takes one
// line, so git can merge two branches that each add one (see .gitattributes).

import { readdirSync, writeFileSync } from "node:fs";

const lines = readdirSync("corpus").filter((name) => name.endsWith(".json")).sort().map((file) =>
  `  "${file.replace(/\.json$/, "")}": () => import("../../../corpus/${file}", { with: { type: "json" } }),\n`
);

writeFileSync(
  "lib/cli/selftest/corpus.ts",
  `// Written by \`npm run build:corpus\`.
// deno-fmt-ignore-file

/** Loads the cases of each topic. */
export const CORPUS: Readonly<Record<string, () => Promise<{ default: unknown }>>> = {
${lines.join("")}};
`,
);
