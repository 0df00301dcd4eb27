import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { ROOT, scratch } from "../../support/run.ts";
import { context, migrate } from "./support.ts";

const SAMPLE = readFileSync(`${ROOT}tests/tasks/migrate/samples/plan-v1.json`, "utf8");

const reasons = (text) =>
  Array.from(text.matchAll(/\[([a-z-]+)\]\n(.*)/g), ([, rule, line]) => `${rule}: ${line}`);

Deno.test("a plan of version 1 is applied, and what it leaves out is set aside", async () => {
  const input =
    '# DML\n# CONTEXT-DATABASE:plant\npump,state=a state=t,flow=1i,secret=2 1\npump flow="dry" 2\n' +
    `pump flow=9007199254740993i 3\npump a=1,b=2 4\ndebug f=1 5\npumps f=1 6\n${
      context("other", "r")
    }m f=1 7\n`;
  using folder = scratch({ "in.lp": input, "plan.json": SAMPLE });
  const { status, stdout, read } = await migrate(
    folder,
    folder.file("in.lp"),
    "--plan",
    folder.file("plan.json"),
  );
  assert.equal(status, 0);
  assert.match(stdout, /^10 values read = 4 written \+ 6 set aside/m);
  assert.equal(
    String(gunzipSync(readFileSync(folder.file("out/plant.lp.gz")))),
    `# DML\n${
      context("plant", "")
    }pumps,mode=a state=t 1\npumps,mode=a flow=1 1\npump\\ log remark="dry" 2\npumps a=1 4\n`,
  );
  assert.deepEqual(reasons(read("migration.rejected")), [
    "not-in-plan: pump,state=a secret=2 1",
    "lossy-cast: pump flow=9007199254740993i 3",
    "too-many-columns: pump b=2 4",
    "not-in-plan: debug f=1 5",
    "name-collision: pumps f=1 6",
    "not-in-plan: m f=1 7",
  ]);
});

Deno.test("--dry-run saves only the plan, --plan applies it as edited, and a new plan keeps the edited one", async () => {
  using folder = scratch({ "in.lp": "m,a=1 a=1 1\nm,b=1 c=1 2\n" });
  const [input, path] = [folder.file("in.lp"), folder.file("out/plan.json")];
  const dry = await migrate(folder, input, "--target", "dedicated", "--dry-run");
  assert.deepEqual([dry.status, dry.files], [0, ["plan.json"]]);
  assert.match(dry.stdout, /^ +rename tag "a" to "a_tag": a field has the same name$/m);
  const made = dry.read("plan.json");
  const apply = (name) => {
    writeFileSync(path, made.replace("a_tag", name));
    return migrate(folder, input, "--plan", path, "--target", "clustered");
  };
  assert.deepEqual(reasons((await apply("b")).read("migration.rejected")), ["name-collision: m,b=1 c=1 2"]);
  const { files, read } = await apply("z");
  assert.deepEqual([files, read("points.lp")], [
    ["migration.rejected.1", "plan.json", "points.lp"],
    "m,z=1 a=1 1\nm,b=1 c=1 2\n",
  ]);
  await migrate(folder, input, "--target", "clustered");
  assert.deepEqual([read("plan.json"), read("plan.json.old")], [made, made.replace("a_tag", "z")]);
});

const STEPS = "databases[0].measurements[0].steps";
const SECOND =
  '"databases": [{ "database": "b", "retention_policy": null, "file": "Plant.lp.gz", "measurements": [] },';

const MISTAKES = [
  ['"version": 1', '"version": 2', "it has version 2, which needs a newer lpkit"],
  ['"version": 1,', "", "version is missing: it must be the number 1"],
  ['"version": 1,', '"version": 1', "it is not valid JSON"],
  ["lpkit migration plan", "other", 'its "format" is not "lpkit migration plan"'],
  ['"clustered"', '"clusterd"', 'did you mean "clustered"?'],
  ['"max-columns": 5', '"max-columns": "5"', "limits.max-columns must be a whole number above 0"],
  ['"notes": [],', '"__proto__": [],', 'databases[0] has the unknown key "__proto__"'],
  [
    '"retention_policy": null',
    '"retention_policy": "a\\nm f=1"',
    "retention_policy must be a name on one line, or null",
  ],
  [
    "plant.lp.gz",
    "../plant.lp",
    "databases[0].file must be a file name that ends in .lp or .lp.gz, with no folder",
  ],
  ["plant.lp.gz", "plan.json", "databases[0].file must be a file name"],
  ['"databases": [', SECOND, "databases[1] has the same file as [0]"],
  ['"name": "debug"', '"name": "pump"', "databases[0].measurements[1] has the same name as [0]"],
  ['"rename-tag"', '"rename-tags"', 'did you mean "rename-tag"?'],
  ['"tag": "state"', '"tga": "state"', `${STEPS}[0] has the unknown key "tga"; did you mean "tag"?`],
  [', "to": "mode"', "", `${STEPS}[0].to is missing: it must be a string`],
  ['"to": "mode"', '"to": "a\\\\"', `${STEPS}[0].to: the tag key "a\\" ends in a backslash`],
  [
    '"to": "float"',
    '"to": "double"',
    `${STEPS}[1].to must be "float", "integer", "unsigned", "string" or "boolean"`,
  ],
  ['["remark"]', '"remark"', `${STEPS}[4].fields must be an array`],
  ['[{ "step": "drop-measurement" }]', "[null]", "databases[0].measurements[1].steps[0] must be an object"],
];

Deno.test("a mistake in a plan is named with its place, before anything is written", async () => {
  for (const [right, wrong, message] of MISTAKES) {
    using folder = scratch({ "in.lp": "m f=1 1\n", "plan.json": SAMPLE.replace(right, wrong) });
    const { status, stderr, files } = await migrate(
      folder,
      folder.file("in.lp"),
      "--plan",
      folder.file("plan.json"),
    );
    assert.deepEqual([status, files], [2, []], stderr);
    assert.ok(stderr.startsWith("lpkit: cannot use the plan") && stderr.includes(message), stderr);
  }
});

Deno.test("a plan is refused for another target", async () => {
  using folder = scratch({ "plan.json": SAMPLE });
  const { status, stderr } = await migrate(folder, "--plan", folder.file("plan.json"), "--target", "v3");
  assert.deepEqual([status, stderr], [
    2,
    "lpkit: the plan is for clustered, not for v3; leave out --target, or --plan\n",
  ]);
});
