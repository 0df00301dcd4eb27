import assert from "node:assert/strict";
import { chmodSync, copyFileSync, truncateSync } from "node:fs";
import process from "node:process";
import { gzipSync } from "node:zlib";
import { goodLines, testOnEachHost } from "../support/hosts.ts";
import { BINARY, jsonLines, lpkit, scratch, start } from "../support/run.ts";

testOnEachHost("files, -f, - and process substitutions are read in order", async ({ shell }) => {
  using folder = scratch({ "a.lp": "a f=1", "b.lp": "b f=1\n" });
  const script = "echo 'c f=1' | lpkit convert a.lp - -f b.lp <(echo 'd f=1'); lpkit convert < a.lp";
  const { stdout, stderr } = await shell(script, { cwd: folder.path });
  assert.deepEqual([stdout, stderr], ["a f=1\nc f=1\nb f=1\nd f=1\na f=1\n", ""]);
});

testOnEachHost("gzip is known by its bytes, in any number of members", async ({ shell }) => {
  const lines = goodLines(5000);
  using folder = scratch({ a: gzipSync(lines.slice(0, 99_999)), b: gzipSync(lines.slice(99_999)) });
  const { stdout, stderr } = await shell("cat a b > ab; lpkit convert ab; cat ab | lpkit convert", {
    cwd: folder.path,
  });
  assert.ok(stdout === lines + lines, stderr);
});

testOnEachHost("gzip that is cut short or has a tail is bad data", async ({ shell }) => {
  const whole = gzipSync(goodLines(5000));
  using folder = scratch({ whole, short: whole.subarray(0, -100) });
  for (const files of ["short", "whole <(echo 'm f=1')"]) {
    const { status, stdout } = await shell(`cat ${files} | lpkit verify --report json`, { cwd: folder.path });
    assert.deepEqual([status, jsonLines(stdout).at(-1).rule], [1, "damaged-gzip"], files);
  }
});

testOnEachHost("--encoding and a byte-order mark decode the input", async ({ shell }) => {
  using folder = scratch({
    "western.lp": Uint8Array.from('m s="\x80\xe9"\n', (character) => character.charCodeAt(0)),
    "wide.lp": new Uint8Array(
      Uint16Array.from('\ufeffm s="€é"\n', (character) => character.charCodeAt(0)).buffer,
    ),
  });
  const script = "lpkit convert western.lp --encoding windows-1252; lpkit convert wide.lp";
  assert.equal((await shell(script, { cwd: folder.path })).stdout, 'm s="€é"\n'.repeat(2));
});

testOnEachHost("a missing file is named before anything is read", async ({ shell }) => {
  using folder = scratch({ "a.lp": "a f=1\n", "data/b.lp": "" });
  for (
    const [words, message] of [
      ["a.lp none.lp", "none.lp: there is no such file or folder"],
      ["a.lp/b", "a.lp/b: a part of its path is not a folder"],
      ["< data", "standard input: it is a folder, not a file"],
    ]
  ) {
    const { status, stdout, stderr } = await shell(`lpkit convert ${words}`, { cwd: folder.path });
    assert.deepEqual([status, stdout, stderr], [2, "", `lpkit: cannot read ${message}\n`]);
  }
});

Deno.test("a file that may not be read or written gets one line", async () => {
  using folder = scratch({ "a.lp": "a f=1\n", "locked.lp": "" });
  chmodSync(folder.path, 0o755);
  chmodSync(folder.file("locked.lp"), 0);
  // Root may read anything, so it runs a copy as the user nobody.
  copyFileSync(BINARY, folder.file("lpkit"));
  const asUser = process.getuid() === 0
    ? ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]
    : [];
  for (const [action, ...words] of [["read", "locked.lp"], ["write", "a.lp", "-o", "locked.lp"]]) {
    const { status, stderr } = await start("env", [...asUser, "./lpkit", "convert", ...words], {
      cwd: folder.path,
    }).done;
    assert.deepEqual([status, stderr], [2, `lpkit: cannot ${action} locked.lp: permission denied\n`]);
  }
});

Deno.test("empty input is fine", async () => {
  const [verified, converted] = [await lpkit(["verify"]), await lpkit(["convert"])];
  assert.deepEqual([verified.status, converted.status, converted.stdout], [0, 0, ""]);
});

Deno.test("a file that shrinks while it is read fails the run", async () => {
  for (const source of ["a.lp", "< a.lp"]) {
    using folder = scratch({ "a.lp": goodLines(200_000) });
    const { child, done } = start("sh", ["-c", `exec "$0" convert --threads 1 ${source}`, BINARY], {
      cwd: folder.path,
    });
    // The run cannot get far ahead of the reader of its output.
    await new Promise((resolve) =>
      child.stdout.once("data", () => resolve(truncateSync(folder.file("a.lp"), 0)))
    );
    const { status, stderr } = await done;
    assert.equal(status, 2, stderr);
    assert.match(stderr, /has shrunk while it was being read/);
  }
});
