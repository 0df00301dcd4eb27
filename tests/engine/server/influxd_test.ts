import assert from "node:assert/strict";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../fuzz/random.ts";
import { lpkit, scratch, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { startGateway, T, until } from "./support.ts";

const [CLIENTS, KILLS] = [4, 9];
const PATHS = ["/write?db=plant", "/api/v2/write?bucket=plant", "/api/v3/write_lp?db=plant"];

testWith(
  ["influxd"],
  "every acknowledged point arrives, through kill -9 and an upstream that comes and goes",
  async () => {
    const random = new Random(20);
    using folder = scratch();
    await using influxd = await startInfluxd();
    await influxd.query("CREATE DATABASE plant");
    // Small segments make the kills fall on their beginnings and deletions too.
    const launch = () => startGateway(["--forward", influxd.url, "--max-queue-size", "2MB"], { folder });
    let gateway = await launch();
    let isOver = false;
    const acknowledged = [];

    /** Each request also overwrites one value, so the order shows. A client repeats what was not acknowledged. */
    async function client(number) {
      for (let request = 0; !isOver; request++) {
        const lines = Array.from(
          { length: 40 },
          (_, i) => `pump,client=${number} n=${i}i ${T + BigInt(request * 40 + i)}\n`,
        );
        const body = `${lines.join("")}latest,client=${number} request=${request}i ${T}\n`;
        while (
          (await gateway.ask(PATHS[request % PATHS.length], body).catch(() => ({}))).status !== 204
        ) await sleep(10);
        acknowledged.push(body);
        await sleep(2);
      }
    }
    const clients = Array.from({ length: CLIENTS }, (_, number) => client(number));
    try {
      for (let kill = 0; kill < KILLS; kill++) {
        const wanted = acknowledged.length + 10 + random.below(60);
        if (kill % 3 === 1) await influxd.halt();
        await until(() => acknowledged.length >= wanted);
        await gateway.end("SIGKILL");
        if (kill % 3 === 2) await influxd.resume();
        gateway = await launch();
      }
      isOver = true;
      await Promise.all(clients);
      await gateway.drained();
    } finally {
      isOver = true;
      await gateway.end("SIGKILL");
    }
    const { status, stdout } = await lpkit(["diff", "-", influxd.url], { input: acknowledged.join("") });
    assert.equal(status, 0, stdout);
    assert.ok(
      stdout.includes(`same: ${(acknowledged.length * 40 + CLIENTS).toLocaleString("en")} values`),
      stdout,
    );
  },
);

testWith(["influxd", "influx"], "clients write through it to a real influxd", async (t) => {
  await using influxd = await startInfluxd();
  const token = "t0ken";
  await using gateway = await startGateway(["--forward", influxd.url], { env: { LPKIT_SERVE_TOKEN: token } });
  const { folder } = gateway;
  const stored = async (database) => {
    await gateway.drained();
    return (await lpkit(["export", "--host", influxd.url, "--from-db", database, "--lponly"])).stdout;
  };

  await t.step("influx -import, with its statements", async () => {
    const heading =
      "# DDL\nCREATE DATABASE plant\nCREATE RETENTION POLICY old ON plant DURATION 0s REPLICATION 1\n" +
      "# DML\n# CONTEXT-DATABASE:plant\n# CONTEXT-RETENTION-POLICY:old\n";
    writeFileSync(folder.file("export.lp"), `${heading}pump flow=1.5 ${T}\n`);
    const flags = `-host 127.0.0.1 -port ${
      new URL(gateway.url).port
    } -username any -password ${token} -import -path export.lp`;
    const { status, stderr } = await start("influx", flags.split(" "), { cwd: folder.path }).done;
    assert.equal(status, 0, stderr);
    assert.equal(await stored("plant"), `pump flow=1.5 ${T}\n`);
  });

  await t.step("the official JavaScript clients of 2.x and 3", async () => {
    await influxd.query("CREATE DATABASE js");
    const { status, stdout, stderr } = await start("node", [
      "tests/engine/server/clients.mjs",
      gateway.url,
      token,
    ]).done;
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^400 .*unquoted-string.*\n400 [^]*unquoted-string/);
    const points = (await stored("js")).split("\n");
    assert.deepEqual([points.length, points[0], ...points.slice(-3)], [
      303,
      `two,site=a\\ b n=0i ${T}`,
      `v3_default flow=1.5,on=true ${T}`,
      `v3_no_sync flow=1.5,on=true ${T}`,
      "",
    ]);
  });

  await t.step("what the upstream rejects is kept, holds nothing up, and can be sent again", async () => {
    await gateway.ask("/write?db=plant&rp=old", `pump flow="high" ${T + 1n}\npump flow=2 ${T + 2n}`);
    await gateway.ask("/write?db=missing&precision=s", "tank level=3 1709625600");
    await gateway.ask("/write?db=plant&rp=old", `pump flow=4 ${T + 4n}`);
    assert.equal(await stored("plant"), `pump flow=1.5 ${T}\npump flow=2 ${T + 2n}\npump flow=4 ${T + 4n}\n`);
    assert.equal(await gateway.metric("points_rejected_total"), 2);
    assert.match(gateway.log(), /rejected 1 point for "missing", kept in data\/rejected\.lp/);
    renameSync(folder.file("data/rejected.lp"), folder.file("again.lp"));
    writeFileSync(
      folder.file("again.lp"),
      readFileSync(folder.file("again.lp"), "utf8").replace('="high"', "=9"),
    );
    const { status, stderr } = await lpkit([
      "write",
      "--host",
      influxd.url,
      "--create",
      folder.file("again.lp"),
    ]);
    assert.equal(status, 0, stderr);
    assert.match(await stored("plant"), /flow=9 /);
    assert.equal(await stored("missing"), `tank level=3 ${T}\n`);
  });
});
