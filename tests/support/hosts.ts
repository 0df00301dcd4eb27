import { join } from "node:path";
import process from "node:process";
import { shellWord } from "../../lib/core/report/suggest.ts";
import { BINARY, ROOT, start } from "./run.ts";

/** The ways to start lpkit. Files, pipes and signals differ between their runtimes. */
const HOSTS = {
  "the executable": [BINARY],
  "Node": ["node", join(ROOT, "dist/npm/cli.js")],
  "Deno": [process.execPath, "run", "-qA", join(ROOT, "cli.ts")],
};

// Deno would otherwise put its cache in the folder that a test looks at.
const ENV = { DENO_DIR: join(ROOT, "dist/deno-cache") };

/**
 * Declares a test for each host. Its body gets `start(args, options)`, and `shell(script, options)`, which
 * runs a bash script in which `lpkit` is that host.
 */
export function testOnEachHost(name, body) {
  for (const [host, [program, ...first]] of Object.entries(HOSTS)) {
    const define = `lpkit() { ${[program, ...first].map(shellWord).join(" ")} "$@"; }\n`;
    Deno.test(`${name}, under ${host}`, () =>
      body({
        start: (args, options) => start(program, [...first, ...args], { env: ENV, ...options }),
        shell(script, options) {
          const { child, done } = start("bash", ["-c", define + script], { env: ENV, ...options });
          child.stdin.end();
          return done;
        },
      }));
  }
}

/** Good lines that differ from each other, of about 50 bytes each. */
export function goodLines(count) {
  return Array.from(
    { length: count },
    (_, i) => `tank,site=a level=${i} ${1709625600_000_000_000n + BigInt(i)}\n`,
  ).join("");
}
