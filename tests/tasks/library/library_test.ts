import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { convert, DecodeError, verify } from "../../../mod.ts";
import { goodLines } from "../../support/hosts.ts";
import { jsonLines, lpkit, scratch, start } from "../../support/run.ts";

const CSV = "time,site,level\n2024-03-05,a,1.5\n";
const LINE = "tank,site=a level=1.5 1709596800000000000\n";
const bytes = (text) => new TextEncoder().encode(text);
const textOf = (stream) => new Response(stream).text();

Deno.test("convert reads each kind of source", async () => {
  using folder = scratch({ "tank.csv": CSV, "deep/tank.csv.gz": gzipSync(CSV) });
  const sources = [
    folder.file("tank.csv"),
    folder.file("deep"),
    pathToFileURL(folder.file("tank.csv")),
    bytes(CSV),
    new File([CSV], "tank.csv"),
    new Blob([CSV]).stream(),
  ];
  for (const source of sources) {
    assert.equal(await textOf(convert(source, { measurement: "tank", tags: "site" })), LINE);
  }
});

Deno.test("verify finds what the command finds", async () => {
  using folder = scratch({ "a.lp": `${LINE}tank,level=x level=1i\ntank state=idle\nm f=1 1709596800\n` });
  const { ok, points, errors, findings } = await verify(folder.file("a.lp"), { target: "v3" });
  const { stdout } = await lpkit(["verify", folder.file("a.lp"), "--target", "v3", "--report", "json"]);
  assert.deepEqual(JSON.parse(JSON.stringify(findings)), jsonLines(stdout));
  assert.deepEqual([ok, points, errors >= 2], [false, 2, true]);
});

Deno.test("verify keeps 1,000 findings of each severity, and calls back for all", async () => {
  let calls = 0;
  const verdict = await verify(bytes("m f=idle\n".repeat(1500)), { onFinding: () => calls++ });
  assert.deepEqual([verdict.errors, verdict.findings.length, calls], [1500, 1000, 1500]);
});

Deno.test("convert gives the records before a bad one, and then fails with its place and text", async () => {
  const reader = convert(bytes(`${LINE}tank state=idle\n${LINE}`)).getReader();
  await new Promise((resolve) => setTimeout(resolve, 50));
  assert.deepEqual((await reader.read()).value, bytes(LINE));
  const error = await reader.read().catch((thrown) => thrown);
  assert.ok(error instanceof DecodeError);
  assert.deepEqual([error.rule, error.line, error.text], ["unquoted-string", 2, "tank state=idle"]);
});

Deno.test("damage ends convert even with onError, and wrong options are named", async () => {
  const cut = gzipSync(goodLines(1000)).subarray(0, -20);
  await assert.rejects(textOf(convert(cut, { onError() {} })), { rule: "damaged-gzip" });
  await assert.rejects(textOf(convert(bytes(LINE), { to: "jsno" })), /did you mean json/);
  await assert.rejects(verify(bytes(LINE), { target: "v4" }), /target cannot be "v4"/);
  await assert.rejects(verify("none.lp"), /Cannot verify: cannot read none.lp/);
});

Deno.test("convert reads no further than its reader, and cancels its source", async () => {
  const block = bytes(goodLines(6000));
  let [pulls, cancelled] = [0, Promise.withResolvers()];
  const endless = new ReadableStream({
    pull: (stream) => void (pulls++, stream.enqueue(block)),
    cancel: cancelled.resolve,
  });
  const reader = convert(endless).getReader();
  await reader.read();
  await new Promise((resolve) => setTimeout(resolve, 200));
  assert.ok(pulls < 20, `${pulls} pulls`);
  await reader.cancel();
  await cancelled.promise;
});

Deno.test("a signal ends verify while its source is silent", async () => {
  const control = new AbortController();
  const verdict = verify(new ReadableStream(), { signal: control.signal });
  setTimeout(() => control.abort(new Error("enough")), 50);
  await assert.rejects(verdict, /enough/);
});

for (const [program, ...args] of [["node", "--input-type=module", "--eval"], ["bun", "--eval"]]) {
  Deno.test(`the package converts and verifies under ${program}, and its codec stands alone`, async () => {
    using folder = scratch({ "tank.csv.gz": gzipSync(CSV) });
    const script = `import { convert, verify, Point } from "lpkit"; import * as codec from "lpkit/codec";
      const { ok, points } = await verify(convert(process.env.FILE, { tags: "site" }), { target: "v1" });
      console.log(ok, points, codec.Point === Point, "verify" in codec);`;
    const { stdout, stderr } = await start(program, [...args, script], {
      env: { HOME: folder.path, FILE: folder.file("tank.csv.gz") },
    }).done;
    assert.equal(stdout, "true 1 true false\n", stderr);
  });
}
