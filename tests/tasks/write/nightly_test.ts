// A year of unattended runs of the recipe in docs/cron.md.

import assert from "node:assert/strict";
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import process from "node:process";
import { BINARY, lpkit, ROOT, scratch, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { startProxy, text } from "./support.ts";

const RECIPE = /```bash title="load\.sh"\n([^]*?)```/.exec(readFileSync(`${ROOT}docs/cron.md`, "utf8"))[1];
const DAY_MS = 86_400_000;
const START = Date.UTC(2023, 0, 1);

/** Each row as the plant wrote it, and as it should be. January has whole numbers only, and one row is bad each month. */
function rowOf(day, site) {
  const level = day < 31 ? `${day}` : `${day}.25`;
  const time = START + day * DAY_MS;
  const isSpoilt = day % 30 === 17 && site === "b";
  return {
    csv: `${new Date(time).toISOString()},${site},${isSpoilt ? "Bad" : level}\n`,
    clean: `plant,site=${site} level=${isSpoilt ? -1 : level} ${time}000000`,
  };
}

testWith(["influxd"], "a year of nightly runs leaves the server equal to the clean data", async () => {
  await using influxd = await startInfluxd();
  await influxd.query("CREATE DATABASE plant");
  using folder = scratch({ "load.sh": RECIPE });
  mkdirSync(folder.file("incoming"));
  let [trouble, running] = [];
  await using proxy = await startProxy(influxd.url, async ({ pass, number }) => {
    if (trouble === "down") return { status: 503, headers: { "Retry-After": "86400" } };
    if (trouble !== "killed") return pass();
    if (number % 2) await pass();
    running.kill("SIGKILL");
  });
  const options = {
    cwd: folder.path,
    env: { INFLUX_HOST: proxy.url, PATH: `${dirname(BINARY)}:${process.env.PATH}` },
  };
  const append = (name, row) => {
    const path = folder.file(`incoming/${name}`);
    appendFileSync(path, (existsSync(path) ? "" : "time,site,level\n") + row);
  };
  const [clean, statuses] = [[], new Set()];
  let unwritten = "";
  for (let day = 0; day < 365; day++) {
    const [log, monthly] = [rowOf(day, "a"), rowOf(day, "b")];
    clean.push(log.clean, monthly.clean);
    // The logger is always in the middle of a number.
    const cut = day < 364 ? log.csv.length - 2 : Infinity;
    append("log.csv", unwritten + log.csv.slice(0, cut));
    unwritten = log.csv.slice(cut);
    append(`${monthly.csv.slice(0, 7)}.csv`, monthly.csv);
    trouble = day < 364 && [, , "down", , "killed", "killed"][day % 19];
    const { child, done } = start("sh", ["load.sh"], options);
    running = child;
    const { status, stderr } = await done;
    assert.ok(
      trouble ? status === { down: 3, killed: null }[trouble] : status === 0 || /--max-errors/.test(stderr),
      `day ${day}: ${status} ${stderr}`,
    );
    statuses.add(status);
  }
  assert.ok([0, 3, null].every((status) => statuses.has(status)));
  assert.deepEqual(readdirSync(folder.path).filter((name) => name.startsWith("rejects")), ["rejects.csv"]);
  writeFileSync(folder.file("clean.lp"), text(clean));
  const compare = () => lpkit(["diff", "clean.lp", influxd.url, "--db", "plant"], options);
  assert.match((await compare()).stdout, /^different: 12 only in A/m);

  writeFileSync(
    folder.file("corrected.csv"),
    readFileSync(folder.file("rejects.csv"), "utf8").replace(/,Bad$/gm, ",-1"),
  );
  const corrected = await lpkit(["write", "--db", "plant", "corrected.csv"], options);
  assert.equal(corrected.stderr.split("\n").at(-2), "12 read, 12 written, 0 rejected");
  const { status, stdout } = await compare();
  assert.deepEqual([status, stdout.split("\n").at(-2)], [0, "same: 730 values"]);
});
