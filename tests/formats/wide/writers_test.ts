import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { parse } from "../../../mod.ts";
import { duckdb } from "../../support/duckdb.ts";
import { lpkit, scratch } from "../../support/run.ts";

const T = "1709625600000000000";
const TABLE_FORMATS = ["parquet", "csv", "annotated-csv"];

const filesUnder = (path) =>
  readdirSync(path, { recursive: true }).filter((name) => !statSync(`${path}/${name}`).isDirectory()).sort();

Deno.test("wide CSV has every column in its header, tells empty from absent, and guards formulas", async () => {
  const input =
    `a,k=x\\ y f=-1.50,s="" ${T}\n=b,measurement=-1 s="two\n\\"lines\\"",@n=18446744073709551615u\n`;
  const { stdout, stderr } = await lpkit(["convert", "--to", "csv"], { input });
  assert.equal(
    stdout,
    `_measurement,time,k,f,s,measurement,'@n\na,2024-03-05T08:00:00Z,x y,-1.5,"",,\n'=b,,,,"two\n""lines""",'-1,18446744073709551615\n`,
  );
  assert.match(stderr, /\(and 2 more\) \[guarded-formula\]/);
  const bare = await lpkit(["convert", "--to", "csv", "--no-formula-guard"], { input });
  assert.deepEqual([bare.stdout, bare.stderr], [stdout.replaceAll("'", ""), ""]);
});

Deno.test("rows that were put aside on the disk get the columns that came after them", async () => {
  const input = `m s="${"x\n".repeat(500)}" ${T}\n`.repeat(6000) + `m late=1i ${T}\n`;
  using folder = scratch();
  await lpkit(["convert", "-o", "t.csv.zst"], { input, cwd: folder.path });
  const sql = `SELECT count(*), sum(length(s)), count(late) FROM read_csv('${
    folder.file("t.csv.zst")
  }', header = true)`;
  assert.deepEqual([await duckdb(sql), filesUnder(folder.path)], [[[6001n, 6_000_000n, 1n]], ["t.csv.zst"]]);
});

Deno.test("two types, or a tag and a field of one name, are refused with the flag that mends them", async () => {
  const cases = [[`m v=1i ${T}\nm v=1.5 ${T}\n`, "--cast v=float"], [
    `m,v=a v=1 ${T}\n`,
    "--rename-tag v=v_tag",
  ]];
  for (const to of TABLE_FORMATS) {
    for (const [input, flag] of cases) {
      using folder = scratch();
      const convert = (input) =>
        lpkit(["convert", "--to", to, "--output-dir", "out"], { input, cwd: folder.path });
      const { status, stderr } = await convert(input);
      assert.deepEqual([status, stderr.includes(`transform ${flag}`), readdirSync(folder.path)], [
        1,
        true,
        [],
      ], stderr);
      assert.equal(
        (await convert((await lpkit(["transform", ...flag.split(" ")], { input })).stdout)).status,
        0,
      );
    }
  }
});

Deno.test("names from the data stay inside --output-dir, and apart from each other", async () => {
  const names = [
    "../up",
    "/root",
    "..",
    ".hidden",
    "-f",
    "a\\b",
    "NUL",
    "cpu",
    "CPU",
    "größe",
    "é".repeat(300),
    "é".repeat(301),
    "link",
  ];
  using folder = scratch({ "kept": "as it was", "out/other": "" });
  symlinkSync("../kept", folder.file("out/link.parquet"));
  const input = names.map((name) => `${name} v=1 ${T}\n`);
  await lpkit(["convert", "--to", "parquet", "--output-dir", "out"], {
    input: input.join(""),
    cwd: folder.path,
  });
  const stems = [
    "%2E.%2Fup",
    "%2Froot",
    "%2E%2E",
    "%2Ehidden",
    "%2Df",
    "a%5Cb",
    "%4EUL",
    "cpu",
    "CPU~2",
    "größe",
    "é".repeat(100),
    `${"é".repeat(100)}~2`,
    "link",
  ];
  assert.deepEqual(
    filesUnder(folder.path),
    ["kept", "out/other", ...stems.map((stem) => `out/${stem}.parquet`)].sort(),
  );
  assert.equal(readFileSync(folder.file("kept"), "utf8"), "as it was");
  assert.deepEqual((await lpkit(["convert", folder.file("out")])).stdout.match(/.*\n/g).sort(), input.sort());
});

Deno.test("several databases get folders, and Parquet remembers them", async () => {
  const context = (database) => `# CONTEXT-DATABASE:${database}\n# CONTEXT-RETENTION-POLICY:rp\n`;
  using folder = scratch({ "in.lp": `# DML\n${context("a")}m v=1i ${T}\n${context("../b")}m v=2 ${T}\n` });
  const run = (...args) => lpkit(["convert", ...args], { cwd: folder.path });
  await run("in.lp", "--to", "parquet", "--output-dir", "all");
  assert.deepEqual(filesUnder(folder.file("all")), ["%2E.%2Fb/rp/m.parquet", "a/rp/m.parquet"]);
  assert.equal((await run("all", "--from-db", "../b")).stdout, `m v=2 ${T}\n`);
  await run("all", "--from-db", "a", "--to", "csv", "--output-dir", "one");
  assert.deepEqual(filesUnder(folder.file("one")), ["m.csv"]);
  assert.match(
    (await run("all", "--to", "parquet", "--output-dir", "all")).stderr,
    /would replace the input/,
  );
});

Deno.test("one Parquet file holds one measurement, or no rows, with times cut as asked", async () => {
  using folder = scratch();
  const write = (input, ...args) =>
    lpkit(["convert", "-o", "t.parquet", ...args], { input, cwd: folder.path });
  const { status, stderr } = await write(`a v=1 ${T}\nb v=1 ${T}\n`);
  assert.deepEqual([status, existsSync(folder.file("t.parquet"))], [2, false]);
  assert.match(stderr, /"a" and "b".*--output-dir/);
  await write("");
  assert.deepEqual(await duckdb(`SELECT count(*) FROM '${folder.file("t.parquet")}'`), [[0n]]);
  assert.match(
    (await write("a v=1 1709625659500000000\na v=1 -1\n", "--output-precision", "m")).stderr,
    /\[precision-loss\]/,
  );
  assert.equal(
    (await lpkit(["convert", folder.file("t.parquet")])).stdout,
    `a v=1 ${T}\na v=1 -60000000000\n`,
  );
});

Deno.test("fields in ever new orders keep their values, and stop costing a header each", async () => {
  const fields = (i) => i % 2 ? `a=${i},b=-${i}` : `b=-${i},a=${i}`;
  const input = Array.from({ length: 1500 }, (_, i) => `m ${fields(i + 1)} ${T}\n`).join("") +
    `m a=1,b=2,a=3 ${T}\n`;
  const { stdout, stderr } = await lpkit(["convert", "--to", "annotated-csv"], { input });
  assert.deepEqual([stdout.match(/^#datatype/gm).length, stderr.match(/\[.*\]/g)], [1000, [
    "[duplicate-field]",
  ]]);
  const values = parse((await lpkit(["convert"], { input: stdout })).stdout).map(({ fields }) => fields);
  assert.deepEqual(values, parse(input.replace("a=1,b=2,a=3", "b=2,a=3")).map(({ fields }) => fields));
});

Deno.test("version 1 of the footer's note is read", async () => {
  using folder = scratch();
  const note =
    '{"version":1,"measurement":"m","time":"at","tags":["k"],"database":"d","retention_policy":"r"}';
  const write = (json) =>
    duckdb(
      `COPY (SELECT make_timestamp_ns(${T}) AS "at", 'a' AS k, 1 AS time) TO '${
        folder.file("t")
      }' (FORMAT parquet, KV_METADATA {lpkit: '${json}'})`,
    );
  await write(note);
  const args = ["convert", folder.file("t"), "--from-db", "d", "--from-rp", "r", "--timezone", "+05:00"];
  assert.equal((await lpkit(args)).stdout, `m,k=a time=1i ${T}\n`);
  await write(note.replace(":1", ":2"));
  assert.match((await lpkit(args)).stderr, /newer lpkit/);
});
