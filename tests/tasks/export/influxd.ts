import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describeValue } from "../../formats/tsm/support.ts";
import { start } from "../../support/run.ts";

/** The paths below a folder that match, sorted. */
export function filesIn(folder, pattern) {
  return readdirSync(folder, { recursive: true }).map((name) => join(folder, name)).filter((path) =>
    pattern.test(path)
  ).sort();
}

/** Has the server write a backup, for which it first flushes its WAL into TSM files. */
export async function backUp(server, folder, ...flags) {
  const { status, stdout, stderr } = await start("influxd", [
    "backup",
    "-host",
    `127.0.0.1:${server.rpcPort}`,
    ...flags,
    folder,
  ]).done;
  assert.equal(status, 0, stdout + stderr);
}

/** What the server's queries give, in the form of `valuesOf`. A field's name starts with its type. */
export async function queriedValues(server, database, policy = "autogen") {
  const series = await server.query(`SELECT * FROM "${policy}"./.*/ GROUP BY *`, database);
  return series.flatMap(({ name, tags = {}, columns, values }) =>
    values.flatMap(([time, ...cells]) =>
      cells.flatMap((cell, i) => {
        const field = columns[i + 1];
        const pairs = Object.entries(tags).filter(([, value]) => value !== "");
        return cell === null
          ? []
          : describeValue([database, policy], name, pairs, field, `${/^[a-z]+/.exec(field)} ${cell}`, time);
      })
    )
  ).sort();
}
