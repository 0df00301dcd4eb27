// Holds `verify --target v1` to a real InfluxDB 1.x. SLIP_LINES, SLIP_SEED and SLIPS_PER_LINE widen the run.

import assert from "node:assert/strict";
import { connect } from "node:net";
import process from "node:process";
import { text } from "node:stream/consumers";
import { Random } from "../../fuzz/random.ts";
import { jsonLines, lpkit, scratch } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";
import { spells } from "./as_written.ts";
import { ID, slippedLine, toBytes } from "./slips.ts";

const { SLIP_LINES = 600, SLIP_SEED = 1, SLIPS_PER_LINE = 1 } = process.env;
const LINES_PER_DATABASE = 100;

function sample(random, number) {
  const { slip, line } = slippedLine(random, Number(SLIPS_PER_LINE));
  const id = `Q${number}Q`;
  const typed = line.replace(ID, id);
  // The second line shows whether the first swallows what follows it.
  const bytes = toBytes(`${typed}\nwitness,of=${id} seen=true 1\n`);
  return { id, slip, bytes, line: new TextDecoder("utf-8", { ignoreBOM: true }).decode(toBytes(typed)) };
}

/** InfluxDB copies a bad line into a header of its answer, control characters and all, which fetch refuses. */
async function send({ port }, database, body) {
  const socket = connect(port, "127.0.0.1");
  socket.write(`POST /write?db=${database} HTTP/1.0\r\nContent-Length: ${body.length}\r\n\r\n`);
  socket.write(body);
  return Number((await text(socket)).split(" ")[1]);
}

/** Each sample has its own query, since one over several measurements gives each field name one type. */
async function readBack(server, database, id) {
  const keys = await server.query(`SHOW FIELD KEYS FROM /${id}/`, database);
  const types = new Map(keys.flatMap(({ values = [] }) => values));
  const series = await server.query(`SELECT *::field FROM /${id}/ GROUP BY *`, database);
  return series.flatMap(({ name, tags = {}, columns: [, ...columns], values }) =>
    values.map(([time, ...cells]) => ({
      measurement: name,
      tags,
      fields: columns.map((key, i) => ({ key, type: types.get(key), value: cells[i] })),
      time,
    }))
  );
}

async function fateOf(server, database, { id, line, bytes }) {
  if (await send(server, database, bytes) !== 204) return { fate: "refused" };
  const stored = await readBack(server, database, id);
  const witness = await server.query(`SELECT seen FROM witness WHERE "of" = '${id}'`, database);
  const isComment = /^[ \t\0\n]*#[^\n]*[ \t\0\n]*$/.test(line);
  const isAsWritten = isComment ? stored.length === 0 : stored.length === 1 && spells(line, stored[0]);
  return { fate: isAsWritten && witness.length === 1 ? "stored" : "changed", stored };
}

async function errorsOf(samples) {
  using folder = scratch(Object.fromEntries(samples.map(({ id, bytes }) => [id, bytes])));
  const args = ["verify", "--target", "v1", "--format", "lp", "--report", "json"];
  const { stdout, stderr } = await lpkit([...args, ...samples.map(({ id }) => id)], { cwd: folder.path });
  assert.equal(stderr, "");
  return jsonLines(stdout).filter(({ severity }) => severity === "error");
}

async function judge(server, database, samples) {
  await server.query(`CREATE DATABASE ${database} WITH SHARD DURATION 5000w`);
  // Debian's build answers 500 if the very first write to a shard has a name that is not UTF-8.
  const times = [-9223372036854775806n, -1, 0, 1709625600000000000n, 9223372036854775806n, ""];
  await server.write(database, times.map((time) => `first v=1 ${time}`).join("\n"));
  const errors = await errorsOf(samples);
  const verdicts = [];
  for (const sample of samples) {
    const error = errors.find(({ file }) => file === sample.id)?.rule;
    verdicts.push({ slip: sample.slip, line: sample.line, error, ...await fateOf(server, database, sample) });
  }
  await server.query(`DROP DATABASE ${database}`);
  return verdicts;
}

testWith(
  ["influxd"],
  "verify --target v1 finds an error exactly where InfluxDB refuses or changes a line",
  async () => {
    await using server = await startInfluxd();
    const random = new Random(Number(SLIP_SEED));
    const counts = { refused: 0, changed: 0, stored: 0 };
    const disagreements = [];
    for (let first = 0; first < Number(SLIP_LINES); first += LINES_PER_DATABASE) {
      const samples = Array.from({ length: LINES_PER_DATABASE }, (_, i) => sample(random, first + i));
      for (const verdict of await judge(server, `slips${first}`, samples)) {
        counts[verdict.fate]++;
        if ((verdict.fate === "stored") === (verdict.error === undefined)) continue;
        disagreements.push(
          JSON.stringify(verdict, (_, value) => typeof value === "bigint" ? `${value}` : value),
        );
      }
    }
    console.log(counts);
    assert.equal(disagreements.length, 0, disagreements.join("\n"));
    assert.ok(Object.values(counts).every((count) => count >= 20), "each fate must be well represented");
  },
);

testWith(["influxd"], "verify --target v1 agrees with InfluxDB on the longest series key", async () => {
  await using server = await startInfluxd();
  await server.query("CREATE DATABASE long");
  const line = (length) => `m,k=a\\ ${"a".repeat(length - 15)} f\\,g=1 1\n`;
  for (const [length, answer, status] of [[65535, 204, 0], [65536, 400, 1]]) {
    assert.equal(await send(server, "long", toBytes(line(length))), answer);
    assert.equal((await lpkit(["verify", "--target", "v1"], { input: line(length) })).status, status);
  }
});
