import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import manifest from "../package.json" with { type: "json" };
import { LICENSES_FILE, licensesText, runtimePackages } from "../scripts/licenses.ts";
import { testOnEachHost } from "./support/hosts.ts";

Deno.test("each library that lib/ imports is pinned, and has its notice", () => {
  const versions = { ...manifest.dependencies, ...manifest.devDependencies };
  assert.ok(runtimePackages().includes("zstddec"));
  for (const name of runtimePackages()) assert.match(versions[name] ?? "", /^\d/, name);
  assert.equal(readFileSync(LICENSES_FILE, "utf8"), licensesText(), "run npm run build:licenses");
});

testOnEachHost("--licenses prints the notices", async ({ shell }) => {
  assert.equal((await shell("lpkit --licenses")).stdout, readFileSync(LICENSES_FILE, "utf8"));
});
