import assert from "node:assert/strict";
import { quoted, randomTable } from "../formats/csv/random_tables.ts";
import { Random } from "../fuzz/random.ts";
import { lpkit, scratch } from "../support/run.ts";

const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join("");

/** Text in which a cut at a line break finds what looks like a record. */
const decoy = (random) =>
  random.pick(["ok", "ok", "ok", "a\npump v=1 5\n# b", "\n\n", ",,9,x\n#datatype long"]);

function lineProtocol(random) {
  return "# DML\n" + lines(1500, (i) => {
    if (random.oneIn(300)) {
      return random.pick(["pump v=", 'pump s="open', `# CONTEXT-DATABASE:d${i}`, "pump v=1 1700000000"]);
    }
    const value = random.oneIn(250) ? "1i" : `${random.below(100)}.5`;
    return `pump${random.below(3)},site=s${random.below(40)} v=${value},s="${decoy(random)}" ${
      1_700_000_000 + i
    }000000000`;
  });
}

function fluxResult(random) {
  const header = (type) =>
    `\n#datatype,string,long,dateTime,${type},string,string,string\n,result,table,_time,_value,_field,_measurement,note\n`;
  let type = "double";
  return header(type) + lines(1500, (i) => {
    const before = random.oneIn(60) ? header(type = random.pick(["double", "string", "long"])) : "";
    const value = type === "string" ? quoted(decoy(random)) : random.oneIn(300) ? "x" : i;
    return `${before},,0,${new Date(1.7e12 + i * 1000).toISOString()},${value},v,pump,n`;
  });
}

function plainCsv(random) {
  return "time,v,s\n" +
    lines(
      1500,
      (i) =>
        `${1_700_000_000 + (random.oneIn(200) ? 0 : i)},${random.oneIn(9) ? "NA" : i},${
          quoted(decoy(random))
        }`,
    );
}

function json(random) {
  const point = (i) => ({
    measurement: "pump",
    fields: { v: random.oneIn(300) ? "x" : i, s: decoy(random) },
    time: 1.7e18,
  });
  return lines(
    800,
    (i) => random.oneIn(300) ? "{" : JSON.stringify(point(i), null, random.oneIn(20) ? 1 : 0),
  );
}

const INPUTS = {
  "line protocol": (random) => ({ text: lineProtocol(random), args: ["--format=lp"] }),
  "a Flux result": (random) => ({ text: fluxResult(random), args: [] }),
  "plain CSV": (random) => ({ text: plainCsv(random), args: ["--measurement=m"] }),
  "awkward CSV": (random) => randomTable(random, 600, 200),
  JSON: (random) => ({ text: json(random), args: [] }),
};

const COMMANDS = [
  ["verify"],
  ["verify", "--report=json", "--target=v1"],
  ["convert"],
  ["convert", "--skipRowOnError", "--to=json"],
  ["convert", "--skipRowOnError", "--report=json"],
  ["inspect", "--json"],
];

for (const [name, generate] of Object.entries(INPUTS)) {
  Deno.test(`threads and block sizes change nothing for ${name}`, async () => {
    for (const [seed, command] of COMMANDS.entries()) {
      const random = new Random(seed);
      const { text, args } = generate(random);
      using folder = scratch({ input: text });
      const [source, input] = random.oneIn(2) ? ["input", ""] : ["-", text];
      const run = (...flags) => lpkit([...command, ...args, ...flags, source], { cwd: folder.path, input });
      const alone = await run("--threads=1");
      assert.ok(alone.status < 2 && alone.stdout + alone.stderr !== "", alone.stderr);
      for (const threads of [2, 3]) {
        const size = 50 + random.below(900);
        assert.deepEqual(
          await run(`--threads=${threads}`, `--block-size=${size}`),
          alone,
          `${command} in blocks of ${size}`,
        );
      }
    }
  });
}
