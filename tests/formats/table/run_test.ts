// What the tables of one run share, and what an errors file keeps of them.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { BINARY, jsonLines, lpkit, scratch, start } from "../../support/run.ts";
import { startInfluxd, testWith } from "../../support/servers.ts";

async function convert(files, ...flags) {
  using folder = scratch(files);
  const args = ["convert", "--report=json", ...flags, ...Object.keys(files)];
  const { status, stdout, stderr } = await lpkit(args, { cwd: folder.path });
  const found = jsonLines(stderr);
  return { status, stdout, found, places: found.map(({ file, line, rule }) => `${file}:${line} ${rule}`) };
}

const MARCH = "time,t\n2024-03-01,1.5\n";
const APRIL = "time,t\n2024-04-01,2.5\n2024-04-02,Bad\n2024-04-03,3.5\n";

Deno.test("a guessed type holds for the later files of its measurement, whatever their format", async () => {
  const json = '{"time":"2024-05-01","t":"4.5"}\n';
  const files = { "a.csv": MARCH, "b.csv": APRIL, "c.json": json };
  const { stdout, places, found } = await convert(files, "--measurement=m", "--skipRowOnError");
  assert.deepEqual(stdout.match(/t=\S+/g), ["t=1.5", "t=2.5", "t=3.5", "t=4.5"]);
  assert.deepEqual(places, ["b.csv:3 type-mismatch"]);
  assert.match(found[0].help, /--field-type t=string, or --null=Bad/);
});

Deno.test("an empty column, and another measurement, leave a later file's type open", async () => {
  const words = "time,t,v\n2024-04-01,ok,1\n";
  const empty = await convert({ "a.csv": "time,t,v\n2024-03-01,,1\n", "b.csv": words }, "--measurement=m");
  assert.deepEqual([empty.places, empty.stdout.includes('t="ok"')], [[], true]);
  assert.deepEqual((await convert({ "a.csv": MARCH, "b.csv": words })).places, []);
});

Deno.test("numbers that follow an earlier file's strings are named", async () => {
  const { stdout, places } = await convert(
    { "a.csv": "time,t\n2024-01-01,ok\n", "b.csv": MARCH },
    "--measurement=m",
  );
  assert.deepEqual([stdout.match(/t=\S+/g), places], [['t="ok"', 't="1.5"'], ["b.csv:2 mixed-column"]]);
});

Deno.test("files with one header that become a measurement each name --measurement", async () => {
  const files = { "w_2024-01.csv": MARCH, "w_2024-02.csv": MARCH };
  const { places, found } = await convert(files);
  assert.deepEqual(places, ["w_2024-02.csv:1 split-measurement"]);
  assert.match(found[0].help, /--measurement w /);
});

Deno.test("rows that overwrite those of an earlier file are counted apart from the file's own", async () => {
  const days = (from, to) =>
    `time,t\n${Array.from({ length: to - from }, (_, i) => `${1.7e9 + from + i},1\n`).join("")}`;
  const files = {
    "a.csv": days(0, 100),
    "b.csv": days(100, 200),
    "c.csv": `${days(197, 300)}1700000299,2\n`,
  };
  const { found } = await convert(files, "--measurement=m");
  assert.deepEqual(found.map(({ file, line }) => [file, line]), [["c.csv", 2], ["c.csv", 105]]);
  assert.match(found[0].message, /line 99 of b\.csv.* 3 rows/);
});

Deno.test("empty tags and far times are counted alike by one thread and by several", async () => {
  const row = (i) => `${i % 20_000 === 7 ? 4.5e9 + i : 1.7e9 + i},${i % 10 === 3 ? "" : "a"},1\n`;
  const files = { "a.csv": `time,site,v\n${Array.from({ length: 60_000 }, (_, i) => row(i)).join("")}` };
  for (const flags of [["--threads=1"], ["--threads=2", "--block-size=8192"]]) {
    const { found } = await convert(files, "--tag=site", ...flags);
    const counts = found.map(({ rule, line, message }) => [rule, line, /and (.*) more/.exec(message)[1]]);
    assert.deepEqual(counts, [["empty-tag-cell", 5, "5,999"], ["stray-time", 9, "2"]]);
  }
});

Deno.test("--start and --end with no zone are named beside --timezone", async () => {
  const rulesWith = async (...flags) =>
    (await convert({ "a.csv": MARCH }, "--timezone=Europe/Vienna", ...flags)).found;
  const [early, late] = await rulesWith("--start=2024-01-01", "--end=2024-07-01 12:00");
  assert.match(early.help, /--start 2023-12-31T23:00:00Z/);
  assert.match(late.help, /--end 2024-07-01T10:00:00Z/);
  assert.deepEqual(await rulesWith("--start=2024-01-01T00:00:00Z", "--end=-1d"), []);
});

Deno.test("the printed flags give the same lines, with no warning, and leave out what no cell showed", async () => {
  const files = {
    "a.csv": '"Time (GMT+01:00)",ms,e,v\n2024-03-05 09:00:00,5,,(1.5)\n2024-03-05 09:00:00,250,,2\n',
    "b.txt": "date        time   v\n25.03.2024  08:00  1,5\n",
    "c.json":
      '{"n":1,"data":[{"measurement":"m","at":1709625600000,"e":null,"a":{"b":"1.5"},"big":9007199254740993}]}',
  };
  using folder = scratch(files);
  for (const name of Object.keys(files)) {
    const { stdout, stderr } = await lpkit(["convert", "--debug", name], { cwd: folder.path });
    const [, flags] = /these flags:\n((?:.*\\\n)*.*)/.exec(stderr);
    assert.doesNotMatch(flags, /\be=/);
    const pasted = await start("sh", ["-c", `"$0" convert ${name} --strict ${flags}`, BINARY], {
      cwd: folder.path,
    }).done;
    assert.deepEqual([pasted.stdout, pasted.stderr], [stdout, ""], flags);
    assert.notEqual(stdout, "");
  }
});

/** Converts with an errors file, corrects it, and returns the lines that it then gives. */
async function corrected(files, flags, from, to) {
  using folder = scratch(files);
  const run = (...args) => lpkit(["convert", ...args], { cwd: folder.path });
  await run(...Object.keys(files), ...flags, "--errors-file=bad");
  writeFileSync(folder.file("fixed"), readFileSync(folder.file("bad"), "utf8").replaceAll(from, to));
  const { stdout, stderr } = await run("fixed");
  assert.equal(stderr, "");
  return stdout;
}

Deno.test("an errors file pins neither strings for a mixed column nor floats for an empty one", async () => {
  const files = {
    "m.csv": "time,t,note,zip\n2024-03-01,1.5,,00501\n2024-03-02,Bad,,00502\noops,2.5,new,10001\n",
  };
  assert.equal(
    await corrected(files, [], "oops", "2024-03-05"),
    'm t=2.5,note="new",zip="10001" 1709596800000000000\n',
  );
});

Deno.test("corrected records of every kind of JSON, and samples, are read as their files were", async () => {
  const time = "2024-03-05T08:00:00Z";
  const files = {
    "a.json":
      `{"dev":"x","rows":[{"time":"${time}","n":1,"s":{"t":"a"}},{"time":"oops","n":2,"s":{"t":"7"}}]}`,
    "b.json": '{"measurement":"p","fields":{"v":1},"time":"oops"}',
    "c.json":
      '{"results":[{"series":[{"name":"q","tags":{"dev":"y"},"columns":["time","n"],"values":[["oops",3]]}]}]}',
    "d.json": `{"dev":"z","time":["${time}","oops"],"n":[4,5]}`,
  };
  const lines = ['a,dev=x n=2i,s_t="7"', "p v=1", "q,dev=y n=3i", "d,dev=z n=5i"];
  assert.equal(
    await corrected(files, ["--tag=dev", "--field-type=n=integer"], "oops", time),
    lines.map((line) => `${line} 1709625600000000000\n`).join(""),
  );
  assert.equal(
    await corrected({ "e.prom": 'up{a="b"} oops 5\n' }, [], "oops", "1"),
    "up,a=b value=1 5000000\n",
  );
});

testWith(
  ["influxd"],
  "write keeps stray words out of a column of numbers, and follows the server's types",
  async () => {
    await using server = await startInfluxd();
    await server.query("CREATE DATABASE plant");
    using folder = scratch({
      "seed.lp": "m n=1i 0\n",
      "b.csv": APRIL,
      "c.json": '{"time":"2024-05-01","n":2,"t":"Bad"}\n{"time":"2024-05-02","n":3}\n',
      "old.csv": "# lpkit errors file: version 1 format csv\n" +
        "# lpkit plain table: separator=%2C&measurement=m&time=time&inferred-type=string%3At&\ntime,t\n2024-06-01,9.5\n",
    });
    const write = (...args) =>
      lpkit(["write", "--host", server.url, "--db=plant", ...args], { cwd: folder.path });
    await write("seed.lp");
    for (const name of ["b.csv", "c.json"]) {
      await write(
        "--measurement=m",
        "--skipRowOnError",
        "--errors-file",
        `${name}.bad`,
        name,
      );
    }
    for (const name of ["b.csv.bad", "c.json.bad"]) {
      writeFileSync(folder.file("fixed"), readFileSync(folder.file(name), "utf8").replaceAll("Bad", "7"));
      assert.equal((await write("fixed")).status, 0);
    }
    assert.equal((await write("old.csv")).status, 0);
    const answer = await fetch(`${server.url}/query?db=plant&q=SELECT+t,n+FROM+m`);
    const values = (await answer.json()).results[0].series[0].values.map(([, ...row]) => row);
    assert.deepEqual(values, [[null, 1], [2.5, null], [7, null], [3.5, null], [7, 2], [null, 3], [
      9.5,
      null,
    ]]);
  },
);

Deno.test("far into a file, a row is seen to overwrite a recent one, and so is the next file's", async () => {
  const rows = Array.from({ length: 100_000 }, (_, i) => `${1.7e9 + i},1\n`);
  const files = { "a.csv": `time,t\n${rows.join("")}${rows[99_000]}`, "b.csv": `time,t\n${rows[99_990]}` };
  const { found } = await convert(files, "--measurement=m");
  const pairs = found.map(({ line, message }) => [line, /line \d+( of \S+csv)?/.exec(message)[0]]);
  assert.deepEqual(pairs, [[100_002, "line 99002"], [2, "line 99992 of a.csv"]]);
});
