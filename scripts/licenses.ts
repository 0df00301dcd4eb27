// `npm run build:licenses`: writes THIRD_PARTY_LICENSES.txt, which the executable and the npm package carry.

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../", import.meta.url));
export const LICENSES_FILE = join(ROOT, "THIRD_PARTY_LICENSES.txt");

const PREAMBLE =
  `lpkit holds code of the packages below. The executable also holds the Bun runtime (MIT), which is built
on JavaScriptCore (LGPL-2) and other libraries: https://bun.com/docs/project/license has their terms.`;

/** The packages that lib/ imports. */
export function runtimePackages(): string[] {
  const sources = readdirSync(join(ROOT, "lib"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => readFileSync(join(ROOT, "lib", name), "utf8").replace(/^ *(\/?\*|\/\/).*/gm, ""));
  const imports = sources.join("\n").matchAll(
    /(?:^(?:import|\})[^"\n]* from |\bimport\()"((?:@[\w-]+\/)?[\w-]+)[/"]/gm,
  );
  return [...new Set(Array.from(imports, ([, name]) => name!))].sort();
}

function noticeOf(name: string): string {
  const read = (file: string): string => readFileSync(join(ROOT, "node_modules", name, file), "utf8");
  const { version, license, author } = JSON.parse(read("package.json"));
  const text = existsSync(join(ROOT, "node_modules", name, "LICENSE"))
    ? read("LICENSE").replace(/[ \r]+$/gm, "").trim()
    : `By ${author}, under the ${license} licence. The package has no licence file of its own.`;
  return `== ${name} ${version} (${license}) ==\n\n${text}`;
}

export function licensesText(): string {
  const declared = Object.keys(
    JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies ?? {},
  );
  const names = [...new Set([...declared, ...runtimePackages()])].sort();
  return `${[PREAMBLE, ...names.map(noticeOf)].join("\n\n")}\n`;
}

if (import.meta.main) writeFileSync(LICENSES_FILE, licensesText());
