// Statements in the shapes that InfluxData's plugins send, and runs of those plugins. The cases come from
// LPKIT_DATA, and the plugins from LPKIT_PLUGINS, a checkout of influxdata/influxdb3_plugins.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { parse } from "../../lib/codec/text.ts";
import { lpkit, scratch } from "../support/run.ts";

const { LPKIT_DATA, LPKIT_PLUGINS } = process.env;
const casesOf = (name) => JSON.parse(readFileSync(join(LPKIT_DATA, "engine", name), "utf8"));

const TYPED_ROWS = `
import json
def process_scheduled_call(api, call_time, args):
    spell = lambda v: v if v is None else type(v).__name__[0] + ":" + (json.dumps(v) if isinstance(v, bool) else str(v))
    for case in json.load(open(args["cases"]))["cases"]:
        print(json.dumps([{k: spell(v) for k, v in row.items()} for row in api.query(case["sql"], case["params"])]))
`;

Deno.test("each SQL case gives a plugin its rows, by value and type", { ignore: !LPKIT_DATA }, async () => {
  const { points, now, cases } = casesOf("sql.json");
  using folder = scratch({ "rows.py": TYPED_ROWS });
  const tick = ["--trigger", "every:1s", "--start", `${BigInt(now)}`, "--end", `${BigInt(now) + 1n}`];
  const file = `cases=${join(LPKIT_DATA, "engine/sql.json")}`;
  const { status, stderr } = await lpkit(
    ["run", folder.file("rows.py"), "-q", ...tick, "--plugin-arg", file],
    { input: points },
  );
  assert.equal(status, 0, stderr);
  const results = stderr.trimEnd().split("\n").map((line) => JSON.parse(line));
  assert.equal(results.length, cases.length);
  // The last digits of a deviation depend on the order of its sums.
  const rounded = (value) => value?.startsWith("f:") ? `f:${Number(value.slice(2)).toPrecision(13)}` : value;
  for (const [i, { name, ordered, expect }] of cases.entries()) {
    const spelt = (rows) =>
      rows.map((row) => JSON.stringify(Object.keys(expect[0]).map((key) => [key, rounded(row[key])])));
    const [actual, expected] = [results[i], expect].map((rows) => ordered ? spelt(rows) : spelt(rows).sort());
    assert.deepEqual(actual, expected, name);
  }
});

const pointsOf = (lines) => parse(lines).map((point) => point.toString()).sort();

Deno.test(
  "each trial of an official plugin writes its points",
  { ignore: !LPKIT_DATA || !LPKIT_PLUGINS },
  async () => {
    for (
      const { name, plugin, trigger, args = {}, stored = "", files, calls: [call, ...more] } of casesOf(
        "trials.json",
      )
    ) {
      assert.deepEqual(more, [], name);
      using folder = scratch(files);
      const tick = call.call_time && BigInt(Date.parse(call.call_time)) * 1_000_000n;
      const flags = {
        write: [],
        schedule: ["--trigger", "every:1s", "--start", `${tick}`, "--end", `${tick && tick + 1n}`],
        request: ["--trigger", "request:path", "--body", call.body],
      }[trigger];
      const pairs = Object.entries(args).flatMap((pair) => ["--plugin-arg", pair.join("=")]);
      const { status, stdout, stderr } = await lpkit(
        ["run", join(LPKIT_PLUGINS, plugin), "--db", "db", "--plugin-dir", folder.path, ...flags, ...pairs],
        { input: stored + (call.lp ?? ""), env: { TZ: "Asia/Kathmandu" } },
      );
      assert.equal(status, call.logs_an_error ? 1 : 0, `${name}\n${stderr}`);
      const written = stdout.split("# CONTEXT-DATABASE:").slice(1).map((
        part,
      ) => [part.split("\n")[0], pointsOf(`#${part}`)]);
      assert.deepEqual(
        written,
        Object.entries(call.writes).map(([db, lines]) => [db, pointsOf(lines.join("\n"))]),
        name,
      );
    }
  },
);
