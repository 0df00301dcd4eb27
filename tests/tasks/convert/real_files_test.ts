import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parse } from "../../../mod.ts";
import { jsonLines, lpkit, start } from "../../support/run.ts";

const DATA = process.env.LPKIT_DATA;
const test = (name, body) => Deno.test(name, { ignore: !DATA }, body);

test("real line protocol goes to JSON and back with no point changed", async () => {
  for (const [name, precision] of [["bitcoin.lp", "ns"], ["eu-wind-data.lp", "s"], ["prometheus.lp", "ns"]]) {
    const json = await lpkit(["convert", "--to=json", `--precision=${precision}`, join(DATA, name)]);
    const { stdout } = await lpkit(["convert"], { input: json.stdout });
    const points = parse(readFileSync(join(DATA, name)), { precision }).map(String);
    assert.ok(points.length > 100);
    assert.deepEqual(parse(stdout).map(String), points);
  }
});

test("real annotated CSV converts", async () => {
  const { stdout, stderr } = await lpkit(["convert", "--precision=s", join(DATA, "home-sensor-data.csv")]);
  const rows = readFileSync(join(DATA, "home-sensor-data.csv"), "utf8").trim().split(/\r?\n/).slice(2);
  const read = parse(stdout).map((point) => `${point.getTag("room")} ${point.time / 1_000_000_000n}`);
  assert.deepEqual([read, stderr], [rows.map((row) => row.replace(/^home,(.*?),.*,/, "$1 ")), ""]);
});

const PYTHON = `
import csv, datetime, json, sys
def typed(text):
    try: return float(text)
    except ValueError: return text
for row in csv.DictReader(open(sys.argv[1], newline="")):
    time = datetime.datetime.fromisoformat(row.pop(sys.argv[2])).isoformat() + "Z"
    print(json.dumps({"time": time, **{key: typed(text) for key, text in row.items()}}))
`;

test("real plain CSV has the values that Python reads", async () => {
  for (
    const [name, time, ...flags] of [["weather.csv", "date", "--tag=location"], [
      "seattle-weather-hourly-normals.csv",
      "date",
    ], ["us-employment.csv", "month"]]
  ) {
    const rows = jsonLines((await start("python3", ["-c", PYTHON, join(DATA, name), time]).done).stdout);
    const { stdout, stderr } = await lpkit(["convert", "--to=json", ...flags, join(DATA, name)]);
    assert.ok(rows.length > 100);
    assert.deepEqual([
      jsonLines(stdout).map(({ time, tags, fields }) => ({ time, ...tags, ...fields })),
      stderr,
    ], [rows, ""]);
  }
});
