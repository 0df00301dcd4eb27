import assert from "node:assert/strict";
import { tsmFile, tsmName } from "../../formats/tsm/files.ts";
import { exportOf, pointsOf } from "../../formats/tsm/support.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";

testWith(
  ["influxd"],
  "the server reads back each field key that is exported, and the others are findings",
  async () => {
    const names = ["", "\\", "\\\\", "\\\\\\"].flatMap((run) =>
      [...', ="x'].map((next) => `a${run}${next}b`)
    );
    const keys = Object.fromEntries(names.map((name) => [`m#!~#${name}`, [[[1, 1]]]]));
    const exported = await exportOf({ [tsmName(1)]: tsmFile(keys) }, [
      "--split-fields",
      "--max-repeats",
      "0",
    ]);
    await using server = await startInfluxd();
    await server.query("CREATE DATABASE d");
    assert.deepEqual(await server.write("d", pointsOf(exported).join("\n")), { status: 204, text: "" });
    const [{ values }] = await server.query("SHOW FIELD KEYS", "d");
    const unspellable = [...", ="].flatMap((next) => [`a\\${next}b`, `a\\\\\\${next}b`]);
    assert.deepEqual(
      values.map(([name]) => name).sort(),
      names.filter((it) => !unspellable.includes(it)).sort(),
    );
    assert.deepEqual(exported.rules, unspellable.map(() => "unspellable"));
  },
);
