// Under random faults, each record of the input is in the output as it was meant, or whole in the errors file.
// A last record that was cut may instead be named in a finding. Nothing else is in the output.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { Random } from "./fuzz/random.ts";
import { jsonLines, lpkit, scratch } from "./support/run.ts";
import { serveWrites } from "./tasks/write/support.ts";

const SEEDS = 6;
const RECORDS = 400;

/** Records are built one byte a character, so that a fault can be a byte that is not UTF-8. */
const GOOD_LETTER = Buffer.from("ö").toString("latin1");
const asText = (bytes) => Buffer.from(bytes, "latin1").toString();

/** The later lines of these texts would be good records by themselves. None starts with its line break:
 * after a missing quote, the two records would make one well-formed point, for a server too. */
const LP_TEXTS = [
  "plain",
  `K${GOOD_LETTER}ln`,
  "a\ninner v=1 1\nb",
  "-\ninner v=2\n",
  'say \\"x\\"\ninner v=3\nYQ==',
];
const CSV_TEXTS = ["plain", `K${GOOD_LETTER}ln`, "a\ninner,1,1,x,1\nb"];

const LP_FAULTS = [
  (line) => line.replace("v=", "v=x"),
  (line) => line.replace(/v=\S+?,/, "v=,"),
  (line) => line.replace("id=r", "id= r"),
  (line) => line.replace("id=", "id=a,id="),
  (line) => line.replace(",id=", ",,id="),
  (line) => line.replace(",s=", " s="),
  (line) => line.replace('s="', 's="a "b" '),
  (line) => line.replace('s="', 's="\xff'),
  (line) => `${line}x`,
  (line) => `${line} 5`,
  (line) => line.replace(/s=".*"/s, 's="open'),
];

const CSV_FAULTS = [
  (row) => row.replace(".5", ".5x"),
  (row) => row.replace(/,(r\d+),/, ',"$1"x,'),
  (row) => row.replace(',"', ',"\xff'),
  (row) => row.replace('\nb"', '\nsay "x" b"').replace('"plain"', '"a"b"').replace("ln", 'l"n'),
  (row) => `${row}x`,
  (row) => `${row},extra`,
];

const FORMATS = {
  lp: { heading: "", texts: LP_TEXTS, faults: LP_FAULTS, spell: ({ line }) => line },
  csv: {
    heading: "m|measurement,id|tag,v|double,s|string,t|dateTime:number\n",
    texts: CSV_TEXTS,
    faults: CSV_FAULTS,
    spell: ({ id, text, time }) => `m,r${id},${id}.5,"${text}",${time}`,
  },
};

function randomInput(seed, { heading, texts, faults, spell }) {
  const random = new Random(seed);
  const records = Array.from({ length: RECORDS - 1 }, (_, id) => {
    const [text, time] = [random.pick(texts), 1_700_000_000_000_000_000n + BigInt(id)];
    const line = `m,id=r${id} v=${id}.5,s="${text}" ${time}`;
    const source = spell({ id, text, time, line });
    // The records just before the last are plain, so that it has something to be compared with.
    if (id >= RECORDS - 20) return plainRecord(id, time, spell);
    return random.oneIn(4) ? { id, source: random.pick(faults)(source) } : { id, line, source };
  });
  const last = plainRecord(RECORDS - 1, 1_700_000_000_000_000_000n, spell);
  const cut = last.source.slice(0, -1 - random.below(18));
  const text = heading + records.map(({ source }) => `${source}\n`).join("");
  return { records, input: Buffer.from(text + cut, "latin1"), cutLine: text.split("\n").length };
}

function plainRecord(id, time, spell) {
  const line = `m,id=r${id} v=${id}.5,s="plain" ${time}`;
  return { id, line, source: spell({ id, text: "plain", time, line }) };
}

async function sent(args, options) {
  await using server = await serveWrites();
  const flags = ["--host", server.url, "--db", "d", "--skipRowOnError"];
  const result = await lpkit(["write", ...flags, ...args], options);
  return { ...result, stdout: server.writes.map(({ body }) => body).join("") };
}

const COMMANDS = {
  convert: (args, options) => lpkit(["convert", ...args], options),
  transform: (args, options) => lpkit(["transform", "--drop-tag", "none", ...args], options),
  write: sent,
};

for (const [command, run] of Object.entries(COMMANDS)) {
  for (const [name, format] of Object.entries(FORMATS)) {
    Deno.test(`${command} accounts for every record of faulty ${name}`, async () => {
      for (let seed = 0; seed < SEEDS; seed++) {
        const { records, input, cutLine } = randomInput(seed, format);
        using folder = scratch({ [`in.${name}`]: input });
        const args = [`in.${name}`, "--errors-file", "refused", "--report", "json"];
        const { stdout, stderr } = await run(args, { cwd: folder.path });
        let refused = readFileSync(folder.file("refused"), "latin1").replace(
          /^# (lpkit |DML|CONTEXT-).*\n/gm,
          "",
        )
          .replace(format.heading, "");
        let output = stdout;
        let refusals = 0;
        for (const { id, line, source } of records) {
          // Servers, and so write and transform, take bare quotes and bytes that are not UTF-8 in a string.
          const meant = `${asText(line ?? source)}\n`;
          if ((line || (command !== "convert" && /\xff|"b"/.test(source))) && output.startsWith(meant)) {
            output = output.slice(meant.length);
          } else {
            assert.ok(!line && refused.startsWith(`${source}\n`), `seed ${seed}, record ${id}: ${source}`);
            refused = refused.slice(source.length + 1);
            refusals++;
          }
        }
        assert.ok(refusals > RECORDS / 8);
        assert.match(output + refused, new RegExp(`^m,(id=)?r${RECORDS - 1}[ ,].*\n$`), `seed ${seed}`);
        assert.ok(
          jsonLines(stderr).some(({ line, rule }) => line === cutLine && rule === "cut-last-line"),
          stderr,
        );
      }
    });
  }
}
