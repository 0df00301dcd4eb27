import assert from "node:assert/strict";
import { jsonLines, lpkit, scratch } from "../../support/run.ts";

const COLUMNS = [
  { name: "time", type: "timestamp" },
  { name: "site", type: "tag" },
  { name: "flow", type: "field", dataType: "float" },
  { name: "a, b", type: "field", dataType: "unsigned" },
];

const FORMS = {
  "CSV": 'name,type,dataType\ntime,timestamp,\nsite,tag,\nflow,field,float\n"a, b",field,unsigned\n',
  "CSV from a spreadsheet": "\ufeffname,type,data_type\r\ntime,timestamp\r\nsite,tag,\r\n\r\n" +
    'flow,field,float\r\n"a, b",field,unsigned\r\n,,\r\n',
  "JSON": JSON.stringify(COLUMNS, undefined, 2),
  "NDJSON": COLUMNS.map((column) => `${JSON.stringify(column)}\n`).join(""),
};

async function verify(columns, input) {
  using folder = scratch({ columns });
  const args = ["verify", "--target", "cloud", "--report", "json", "--schema", "pump=columns"];
  return await lpkit(args, { cwd: folder.path, input });
}

for (const [form, columns] of Object.entries(FORMS)) {
  Deno.test(`--schema reads ${form}, and checks each column's name, role and type`, async () => {
    const lines = [
      "pump,site=a flow=1,a\\,\\ b=1u",
      "pump flow=1i",
      "pump,room=a flow=1",
      'pump site="a"',
      "pump,flow=a a\\,\\ b=1u",
      "valve open=t",
    ];
    const { stdout } = await verify(columns, lines.join("\n"));
    const found = jsonLines(stdout).filter(({ rule }) => rule.includes("schema"));
    assert.deepEqual(
      found.map(({ line, column, severity, rule }) => `${line}:${column} ${severity} ${rule}`),
      [
        "2:6 error schema-mismatch",
        "3:6 error schema-mismatch",
        "4:6 error schema-mismatch",
        "5:6 error schema-mismatch",
        "6:1 warning missing-schema",
      ],
    );
  });
}

Deno.test("--schema refuses a columns file that Cloud would", async () => {
  const withField = (name, dataType = "float") => [...COLUMNS, { name, type: "field", dataType }];
  for (
    const [columns, reason] of [
      [COLUMNS.slice(1), /needs a column "time"/],
      [COLUMNS.slice(0, 2), /needs a field/],
      [[...COLUMNS, { name: "at", type: "timestamp" }], /only "time" can be/],
      [withField("site"), /"site" is there twice/],
      [withField("_x"), /no _ or digit in front/],
      [withField("1x"), /no _ or digit in front/],
      [withField('a"b'), /no quotes/],
      [withField("x".repeat(129)), /1 to 128 characters/],
      [withField("x", "double"), /dataType of "x" must be one of/],
      [[...COLUMNS, { name: "x", type: "feild" }], /must be timestamp, tag or field/],
      [[null], /a column has no name/],
    ]
  ) {
    const { status, stderr } = await verify(JSON.stringify(columns), "pump flow=1");
    assert.equal(status, 2);
    assert.match(stderr, reason);
  }
});
