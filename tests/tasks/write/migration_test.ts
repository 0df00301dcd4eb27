// A whole server is moved to another, from its folder and while it runs, through kill -9.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { lpkit, scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { until } from "../../support/tmux.ts";
import { startProxy, startWrite, T0, text, write } from "./support.ts";

const POINTS = 3000;
const NOW = BigInt(Date.now()) * 1_000_000n;

const linesFrom = (start) =>
  Array.from(
    { length: POINTS },
    (_, i) =>
      `pump,site=s\\ ${i % 7} flow=${i / 7},n=${9007199254740993n + BigInt(i)}i,note="a\n${i}" ${
        start - BigInt(i) * 1_000_003n
      }`,
  );

testWith(["influxd"], "a migration that is killed goes on, and stores every point", async (t) => {
  await using old = await startInfluxd();
  await using target = await startInfluxd();
  await old.query("CREATE DATABASE plant WITH DURATION 7d NAME week");
  await old.query("CREATE DATABASE lab");
  await old.write("plant", text(linesFrom(NOW)));
  await old.write("lab", text(linesFrom(T0)));
  const equal = async (source) => {
    const { status, stdout, stderr } = await lpkit(["diff", source, target.url]);
    assert.equal(status, 0, stdout + stderr);
  };

  for (const [kind, source] of [["folder", old.folder], ["server", old.url]]) {
    await t.step(`from a ${kind}`, async () => {
      for (const name of ["plant", "lab"]) await target.query(`DROP DATABASE ${name}`);
      using folder = scratch();
      const options = { cwd: folder.path };
      let [writes, stopAt] = [0, 0];
      await using proxy = await startProxy(
        target.url,
        ({ path, pass }) => path === "/write" && ++writes === stopAt ? undefined : pass(),
      );
      const args = ["--create", "--checkpoint", "ck", "--batch-size", "500", source];
      for (stopAt of [3, 9]) {
        const { child, done } = startWrite(proxy, args, options);
        await until(() => writes >= stopAt).finally(() => child.kill("SIGKILL"));
        await done;
      }
      assert.ok(JSON.parse(readFileSync(folder.file("ck"), "utf8")).written > 0);
      const before = writes;
      const last = await write(proxy, [...args, "--check"], options);
      assert.match(last.stderr, /^same: /m);
      assert.ok(last.status === 0 && writes - before < 2 * POINTS / 500, last.stderr);
      assert.deepEqual((await target.query("SHOW RETENTION POLICIES ON plant"))[0].values[0].slice(0, 2), [
        "week",
        "168h0m0s",
      ]);
      await equal(source);

      // A point before those that are done moves all the others.
      await old.write("lab", `early,from=${kind} v=1 ${T0 - 10n ** 16n}`);
      const again = await write(proxy, args, options);
      assert.match(again.stderr, /has changed since the checkpoint was saved, so it is sent from its start/);
      assert.equal(again.status, 0, again.stderr);
      await equal(source);
    });
  }
});
