import assert from "node:assert/strict";
import { jsonLines, lpkit } from "../../support/run.ts";
import { startVictoriaMetrics, testWith } from "../../support/servers.ts";

const MS = 1709625600123;
const T = `${MS}000000`;
const tags = (count) => Array.from({ length: count }, (_, i) => `,t${i}=a`).join("");

/** What follows the measurement, the value and the count of tags that it means, and its time if not `MS`. */
const LINES = [
  [` f=1.5 ${T}`, "1.5", 0],
  [`,a=x\\ y f=-7i ${T}`, "-7", 1],
  [` f=9007199254740991u ${T}`, "9007199254740991", 0],
  [` f=1e3 ${T}\r`, "1000", 0],
  [`,time=1 time=2 ${T}`, "2", 1],
  [`${tags(29)} f=1 ${T}`, "1", 29],
  [`${tags(30)} f=1 ${T}`, "1", 30],
  [`,__name__=x f=1 ${T}`, "1", 1],
  [`,a=1,a=2 f=1 ${T}`, "1", 2],
  [` f=1,f=2 ${T}`, "2", 0],
  [` f="idle" ${T}`, "idle", 0],
  [` f=1,g="a\nb" ${T}`, "1", 0],
  [` f"g=1 ${T}`, "1", 0],
  [` f=9007199254740993i ${T}`, "9007199254740993", 0],
  [` f=1. ${T}`, "1", 0],
  [` f=.5 ${T}`, "0.5", 0],
  [" f=1 1709625600123000001", "1", 0, "between two milliseconds"],
  [" f=1 0", "1", 0, 0],
  [` f=1 -${T}`, "1", 0, -MS],
  [" f=1 4709625600123000000", "1", 0, 4709625600123],
];

testWith(
  ["victoria-metrics"],
  "a line is an error exactly if VictoriaMetrics does not store it as written",
  async () => {
    await using server = await startVictoriaMetrics();
    const lines = LINES.map(([rest], index) => `m${index}${rest}\n`);
    const body = `${lines.join("")}last f=1 ${T}\n`;
    assert.equal(
      (await fetch(`${server.url}/write?db=d&precision=ns`, { method: "POST", body })).status,
      204,
    );
    const stored = await server.exported(LINES.length - 1);
    const verdicts = await Promise.all(LINES.map(async ([, value, tagCount, time = MS], index) => {
      const { metric = {}, values, timestamps } = stored.find((it) =>
        it.metric.__name__.startsWith(`m${index}_`)
      ) ?? {};
      const isKept = String(values) === value && timestamps[0] === time &&
        Object.keys(metric).length === tagCount + 2;
      const { status, stdout } = await lpkit(["verify", "--target", "victoriametrics"], {
        input: lines[index],
      });
      assert.equal(status, isKept ? 0 : 1, lines[index] + stdout);
      return isKept;
    }));
    assert.equal(verdicts.filter(Boolean).length, 6);
  },
);

Deno.test("what VictoriaMetrics changes harmlessly is a warning, and a type may change", async () => {
  const input = [
    `f=true`,
    `f="12.5"`,
    `f=3.141592653589793`,
    "f=100000000000000000000",
    `s="${"x".repeat(600_000)}"`,
  ]
    .map((field) => `m ${field} ${T}\n`).join("");
  const { stdout } = await lpkit(["verify", "--target", "victoriametrics", "--report", "json"], { input });
  assert.deepEqual(jsonLines(stdout).map(({ line, severity, rule }) => `${line} ${severity} ${rule}`), [
    "1 warning changed-value",
    "2 warning changed-value",
    "3 warning changed-value",
    "5 error dropped-point",
    "5 error changed-value",
  ]);
});

testWith(
  ["victoria-metrics"],
  "write warns of what will be changed, and holds back what would be dropped",
  async () => {
    await using server = await startVictoriaMetrics();
    const input = `a f="idle" ${T}\nb f=1 -${T}\nc f=1 ${MS}000001\n`;
    const { status, stderr } = await lpkit(["write", "--host", `${server.url}/influx`, "--skipRowOnError"], {
      input,
    });
    assert.equal(status, 0, stderr);
    assert.match(
      stderr,
      /stores f="idle" as 0[^]*drops a point[^]*to the millisecond[^]*2 written, 1 rejected/,
    );
    assert.deepEqual((await server.exported(2)).map(({ metric }) => metric.__name__).sort(), ["a_f", "c_f"]);
  },
);
