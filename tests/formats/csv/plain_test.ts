import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { BINARY, jsonLines, lpkit, scratch, start } from "../../support/run.ts";
import { until } from "../../support/tmux.ts";

const rows = (count, row) =>
  Array.from({ length: count }, (_, i) => `${row(1_700_000_000 + i, i)}\n`).join("");

async function findings(input, ...flags) {
  const args = ["convert", "--format=csv", "--measurement=m", "--report=json", ...flags];
  return jsonLines((await lpkit(args, { input })).stderr);
}

Deno.test("a cell past the sample that contradicts its column names the flag that mends it", async () => {
  const head = `time,v\n${rows(25_000, (time) => `${time},1`)}1700030000,`;
  for (
    const [cell, flag] of [
      ["broken", "--field-type v=string"],
      ["00501", "--field-type v=string"],
      ["9007199254740993", "--field-type v=integer"],
      ['"1,200"', "--decimal ."],
      ['"0,5"', "--decimal ,"],
    ]
  ) {
    const [error] = await findings(`${head}${cell}\n`);
    assert.deepEqual([error.line, error.severity], [25_002, "error"], cell);
    assert.ok(error.help.includes(flag), error.help);
    assert.deepEqual(await findings(`${head}${cell}\n`, ...flag.split(" ")), []);
  }
});

Deno.test("a row late in the sample settles the order of day and month", async () => {
  const input = `date,n,v\n${rows(19_000, (_, i) => `01/02/2023,${i},1`)}13/02/2023,0,2\n`;
  const { stdout } = await lpkit(["convert", "--measurement=m", "--tag=n"], { input });
  assert.ok(stdout.startsWith(`m,n=0 v=1 ${Date.UTC(2023, 1, 1)}000000\n`));
});

Deno.test("cells with no value are counted in one warning for each column", async () => {
  const found = await findings(
    `time,a,b,c\n${rows(30_000, (time, i) => `${time},${i % 2 ? "NA" : 1},${i % 3 ? 2 : "nan"},3`)}`,
  );
  assert.deepEqual(found.map(({ message }) => /"(.)".*\(and (.*) more/.exec(message).slice(1)), [[
    "b",
    "9,999",
  ], ["a", "14,999"]]);
});

Deno.test("a site that starts far into the file is seen to overwrite the first", async () => {
  const site = (name) => rows(150_000, (time, i) => `${time},${name},${i % 3 ? "ok" : "low"},${i}.5`);
  const input = `time,site,state,v\n${site("a")}${site("b")}`;
  const [warning] = await findings(input);
  assert.deepEqual([warning.rule, warning.line], ["duplicate-point", 150_002]);
  assert.match(warning.help, /^pass --tag site to/);
  assert.deepEqual(await findings(input, "--tag=site"), []);
});

Deno.test("the suggested tags are those that tell the rows apart", async () => {
  const input = `time,note,line,site,v\n${
    rows(600, (_, i) => `${1_700_000_000 + Math.floor(i / 6)},ok,L${i % 3},S${i % 2},${i}.5`)
  }`;
  assert.match((await findings(input))[0].help, /^pass --tag line --tag site to/);
});

Deno.test("the flags that --debug prints can be pasted back", async () => {
  using folder = scratch({ "it's.csv": "Datum;Uhrzeit;-a b;$x\n25.03.2023;08:00;1,5;007\n" });
  const { stdout, stderr } = await lpkit(["convert", "--debug", "it's.csv"], { cwd: folder.path });
  const command = `"$0" convert "it's.csv" --strict ${stderr.slice(stderr.indexOf("\n") + 1)}`;
  const pasted = await start("sh", ["-c", command, BINARY], { cwd: folder.path }).done;
  assert.equal(stdout, `it's -a\\ b=1.5,$x="007" 1679731200000000000\n`);
  assert.deepEqual([pasted.status, pasted.stdout], [0, stdout]);
});

Deno.test("a slow pipe is decided from what it has given", async () => {
  const { child, done, stdoutSoFar } = start(BINARY, ["convert", "--measurement=m"]);
  child.stdin.write("time,v\n2023-06-17,1\n");
  await until(() => stdoutSoFar() !== "");
  child.stdin.end("2023-06-18,2\n");
  assert.equal((await done).stdout, "m v=1 1686960000000000000\nm v=2 1687046400000000000\n");
});

Deno.test("corrected rows of an errors file are read as their files were", async () => {
  using folder = scratch({
    "north.csv": "Title\ndate;zip;v\n25/03/2023;00501;1,5\n01/04/2023;10001;2,5;oops\n",
    "south.csv": "time,v\n1700000000,1\n1700000001,2,oops\n",
    "flux.csv": "#timezone +0100\n#constant measurement,f\nv|long,t|dateTime:2006\n3oops,2023\n",
  });
  const run = (...args) => lpkit(["convert", ...args], { cwd: folder.path });
  await run("north.csv", "south.csv", "flux.csv", "--errors-file=bad.csv");
  Deno.writeTextFileSync(
    folder.file("fixed.csv"),
    readFileSync(folder.file("bad.csv"), "utf8").replace(/[;,]?oops/g, ""),
  );
  assert.deepEqual(await run("fixed.csv"), {
    status: 0,
    signal: null,
    stdout:
      'north zip="10001",v=2.5 1680307200000000000\nsouth v=2 1700000001000000000\nf v=3i 1672527600000000000\n',
    stderr: "",
  });
  assert.equal((await run("bad.csv", "--skipRowOnError")).stdout, "");
});

Deno.test("an errors file of version 1 is read", async () => {
  const input = "# lpkit errors file: version 1 format csv\n" +
    "# lpkit plain table: separator=%3B&measurement=tank&tag=site&time=date&time-format=dmy&timezone=%2B01%3A00" +
    "&field-type=integer%3An&null=-&decimal=%2C&inferred-type=string%3Azip&\n" +
    "date;site;zip;n;v;w\n# lpkit refused tank.csv line 9: a reason [type-mismatch]\n01/04/2023;a;10001;4;1,200;-\n";
  const { stdout } = await lpkit(["convert"], { input });
  assert.equal(stdout, 'tank,site=a zip="10001",n=4i,v=1.2 1680303600000000000\n');
});
