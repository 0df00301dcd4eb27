import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { widenFloat32 } from "../../../lib/formats/parquet/read/number_cells.ts";
import { duckdb } from "../../support/duckdb.ts";
import { inProcess, jsonLines, lpkit, scratch } from "../../support/run.ts";

const AT = "TIMESTAMPTZ '2024-03-05 08:00:00+00' AS time";

/** Has DuckDB write the rows of a query, and converts that. */
async function convertQuery(query, args = [], options = "FORMAT parquet") {
  using folder = scratch();
  await duckdb(`COPY (${query}) TO '${folder.file("m.parquet")}' (${options})`);
  return await lpkit(["convert", "m.parquet", ...args], { cwd: folder.path });
}

Deno.test("each type of Parquet keeps its digits", async () => {
  const columns = {
    "4294967295::UINTEGER": "4294967295i",
    "18446744073709551615::UBIGINT": "18446744073709551615u",
    "(-128)::TINYINT": "-128i",
    "0.1::FLOAT": "0.1",
    "16777216::FLOAT": "16777216",
    "(-0.005)::DECIMAL(4,3)": "-0.005",
    "(-1204.75)::DECIMAL(38,20)": "-1204.75",
    "7::DECIMAL(18,0)": "7",
    "'12'": '"12"',
    "e'a\\r\\n\"'": '"a\r\n\\""',
    "''": '""',
    "'text'::BLOB": '"text"',
    "DATE '1969-07-20'": '"1969-07-20"',
    "TIME '08:00:07.25'": '"08:00:07.25"',
    "TIMESTAMP_NS '1969-12-31 23:59:59.999999999'": '"1969-12-31T23:59:59.999999999"',
    "UUID '00112233-4455-6677-8899-aabbccddeeff'": '"00112233-4455-6677-8899-aabbccddeeff"',
  };
  const selected = Object.keys(columns).map((value, i) => `${value} AS c${i}`);
  const fields = Object.values(columns).map((value, i) => `c${i}=${value}`);
  const { stdout, stderr } = await convertQuery(`SELECT ${AT}, ${selected}, NULL::INT AS none`);
  assert.deepEqual([stdout, stderr], [`m ${fields} 1709625600000000000\n`, ""]);
});

Deno.test("a 32-bit float gets the fewest digits that read back as it", () => {
  const floats = fc.oneof(
    fc.float({ noNaN: true, noDefaultInfinity: true }),
    fc.integer().map((n) => Math.fround(n / 4096)),
  );
  for (const value of fc.sample(floats, { seed: 18, numRuns: 20_000 })) {
    const digits = [1, 2, 3, 4, 5, 6, 7, 8, 9].find((count) =>
      Math.fround(value.toPrecision(count)) === value
    );
    const wide = widenFloat32(value);
    assert.ok(
      Math.fround(wide) === value && Number(wide.toPrecision(digits)) === wide,
      `${value} gave ${wide}`,
    );
  }
});

Deno.test("every codec and both sets of encodings give the same lines", async () => {
  const query = `SELECT make_timestamp_ns(1709625600000000000 + i) AS time, 's' || i % 3 AS site,
    nullif(i % 7, 0) * 1000003 AS n, i + 0.5::DOUBLE AS x, 'row ' || i AS note FROM range(5000) t(i)`;
  const lines = Array.from(
    { length: 5000 },
    (_, i) =>
      `m,site=s${i % 3} ${i % 7 ? `n=${i % 7 * 1000003}i,` : ""}x=${i}.5,note="row ${i}" ${
        1709625600000000000n + BigInt(i)
      }\n`,
  ).join("");
  for (const [i, codec] of ["uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4"].entries()) {
    const options = `COMPRESSION ${codec}, PARQUET_VERSION V${i % 2 + 1}, ROW_GROUP_SIZE 2048`;
    assert.equal((await convertQuery(query, ["--tag", "site"], options)).stdout, lines, codec);
  }
});

Deno.test("what no field can hold is refused, with the flags that leave it out", async () => {
  const query =
    `SELECT [1] AS list, {a: 1, b: 2} AS "a b", INTERVAL 1 DAY AS span, '\\xFF'::BLOB AS raw, ${AT}, 1 AS v`;
  const ignoring = (...names) => convertQuery(query, names.flatMap((name) => ["--ignore", name]));
  assert.match(
    (await ignoring()).stderr,
    /\[unsupported-column\]\n.*--ignore list --ignore 'a b' --ignore span /,
  );
  assert.match((await ignoring("list", "a b", "span")).stderr, /"raw" holds bytes that are not text/);
  assert.equal((await ignoring("list", "a b", "span", "raw")).stdout, "m v=1i 1709625600000000000\n");
});

Deno.test("a decimal that loses digits, NaN and a time out of range are named", async () => {
  const query =
    `SELECT * FROM (VALUES (TIMESTAMP '2024-01-01', 1234567890.123456789012::DECIMAL(30,12), 'nan'::DOUBLE),
    (TIMESTAMP '2300-01-01', 1, 1)) t(time, exact, x)`;
  const { status, stderr } = await convertQuery(query, ["--report", "json"]);
  const found = jsonLines(stderr).filter(({ rule }) => rule).map(({ rule, line, column }) =>
    `${line}:${column} ${rule}`
  );
  assert.deepEqual([status, found.sort()], [1, [
    "1:2 rounded-number",
    "1:3 missing-value",
    "2:1 time-out-of-range",
  ]]);
});

Deno.test("a partitioned data set has the columns of its folders, and the name of its top", async () => {
  using folder = scratch();
  await duckdb(
    `COPY (SELECT ${AT}, 1 AS v, unnest(['a/b', 'c']) AS site) TO '${
      folder.file("tank")
    }' (FORMAT parquet, PARTITION_BY site)`,
  );
  const { stdout } = await lpkit(["convert", "tank", "--tag", "site"], { cwd: folder.path });
  assert.equal(stdout, "tank,site=a/b v=1i 1709625600000000000\ntank,site=c v=1i 1709625600000000000\n");
});

Deno.test("a cut or a changed byte is an error that names the file, or else changes no value", async () => {
  const lines = Array.from(
    { length: 20 },
    (_, i) => `m,k=${i % 2} f=${i}.5,s="x${i}" ${1709625600000000000n + BigInt(i)}\n`,
  ).join("");
  using folder = scratch();
  const path = folder.file("m.parquet");
  await inProcess(["convert", "-o", path], lines);
  const whole = readFileSync(path);
  const footerAt = whole.length - 8 - whole.readUInt32LE(whole.length - 8);
  const read = (bytes) => (writeFileSync(path, bytes), inProcess(["convert", path]));
  assert.equal((await lpkit(["convert"], { input: whole })).stdout, lines);
  for (let at = 0; at < whole.length; at += 3) {
    assert.match((await read(whole.subarray(0, at))).stderr, /m\.parquet.*\[damaged-file\]/, `cut at ${at}`);
    const { status, stdout, stderr } = await read(whole.with(at, whole[at] ^ 1 << at % 8));
    assert.ok(status < 2, stderr);
    // The footer has no checksum, so a name in it can change unnoticed.
    if (status === 0 && at < footerAt) assert.equal(stdout, lines, `change at ${at}`);
    if (status === 0) assert.equal(stdout.split("\n").length, 21, `change at ${at}`);
  }
});

Deno.test("a page past --max-block-size is refused", async () => {
  const { status, stderr } = await convertQuery(`SELECT ${AT}, repeat('x', 50000) AS s`, [
    "--max-block-size",
    "10000",
  ]);
  assert.equal(status, 1);
  assert.match(stderr, /\[expansion-limit\]\n.*--max-block-size/);
});
