import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import process from "node:process";
import { parse } from "../../../mod.ts";
import { duckdb } from "../../support/duckdb.ts";
import { lpkit, scratch } from "../../support/run.ts";

const DATA = process.env.LPKIT_DATA;
const BACKUP = `${DATA}/storage/v1-portable.tar.gz`;

Deno.test("a real backup goes to Parquet with the points of its export", { ignore: !DATA }, async () => {
  using folder = scratch();
  const chosen = [BACKUP, "--measurement", "boiler", "--measurement", "codec"];
  const { status, stderr } = await lpkit([
    "export",
    ...chosen,
    "--to",
    "parquet",
    "--output-dir",
    folder.path,
  ]);
  assert.equal(status, 0, stderr);
  const spelt = async (...args) =>
    parse((await lpkit(args)).stdout).map(({ measurement, tags, fields, time }) =>
      JSON.stringify(
        [measurement, [...tags], [...fields].sort(), time],
        (_, it) => typeof it === "bigint" ? `${it}` : it,
      )
    ).sort();
  const exported = await spelt("export", "--lponly", ...chosen);
  assert.ok(exported.length > 1000);
  assert.deepEqual(await spelt("convert", folder.path), exported);
  const counted = await duckdb(
    `SELECT count(*) FROM read_parquet('${folder.path}/*/*/*.parquet', union_by_name = true)`,
  );
  assert.deepEqual(counted, [[BigInt(exported.length)]]);
});

Deno.test(
  "a field that changed its type between shards stops an export to tables",
  { ignore: !DATA },
  async () => {
    using folder = scratch();
    const args = ["export", BACKUP, "--measurement", "meter", "--to", "csv", "--output-dir", "out"];
    const { status, stderr } = await lpkit(args, { cwd: folder.path });
    assert.deepEqual([status, stderr.match(/error: .*\[type-conflict\]/g).length, readdirSync(folder.path)], [
      1,
      1,
      [],
    ]);
    assert.match(stderr, /--cast reading=float/);
  },
);
