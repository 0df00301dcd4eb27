import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Random } from "../../fuzz/random.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { randomPoints, summaryOf } from "./support.ts";

const DATA = process.env.LPKIT_DATA;
const REAL_FILES = DATA ? [["bitcoin.lp", "ns"], ["eu-wind-data.lp", "s"], ["prometheus.lp", "ns"]] : [];

async function shownBy(influxd, database) {
  const rows = async (statement) => (await influxd.query(statement, database))[0]?.values ?? [];
  const shown = [];
  for (const [name] of await rows("SHOW MEASUREMENTS")) {
    const from = `FROM "${name}"`;
    const tags = [];
    for (const [key] of await rows(`SHOW TAG KEYS ${from}`)) {
      tags.push({ name: key, values: (await rows(`SHOW TAG VALUES ${from} WITH KEY = "${key}"`)).length });
    }
    const fields = (await rows(`SHOW FIELD KEYS ${from}`)).map(([name, type]) => ({ name, types: [type] }));
    shown.push({ name, series: (await rows(`SHOW SERIES ${from}`)).length, tags, fields });
  }
  return shown;
}

testWith(["influxd"], "inspect --exact agrees with SHOW SERIES, TAG KEYS and FIELD KEYS", async (context) => {
  await using influxd = await startInfluxd();
  const inputs = [
    ["random points", "ns", randomPoints(new Random(1), 3000).map(({ line }) => `${line}\n`).join("")],
    ...REAL_FILES.map(([name, precision]) => [name, precision, readFileSync(join(DATA, name))]),
  ];
  for (const [index, [name, precision, input]] of inputs.entries()) {
    await context.step(name, async () => {
      await influxd.query(`CREATE DATABASE d${index}`);
      assert.equal((await influxd.write(`d${index}`, input, precision)).status, 204);
      const { measurements } = await summaryOf(["--exact", "--precision", precision], input);
      assert.ok(measurements.length > 0);
      assert.deepEqual(
        measurements.map(({ name, series, tags, fields }) => ({ name, series, tags, fields })),
        await shownBy(influxd, `d${index}`),
      );
    });
  }
});
