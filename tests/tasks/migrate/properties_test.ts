import assert from "node:assert/strict";
import { TARGET_NAMES } from "../../../lib/tasks/checks/targets.ts";
import { Random } from "../../fuzz/random.ts";
import { scratch } from "../../support/run.ts";
import { assertVerifies, context, migrate, T, valuesIn } from "./support.ts";

const MEASUREMENTS = ["m", "m_2", "a\\=b", "c\\\\d\\ e", "t\tab"];
const KEYS = ["a", "b", "a_tag", "b_float", "time", "_field", "k\\\\l", 'q\\"', "x\\,y", "é"];
const TAG_VALUES = ["1", "=2", "C:\\\\dir", "a\\\\,b", "c\\d\\ e"];
const VALUES = [
  "1.5",
  "2.",
  "3i",
  "-4i",
  "9007199254740993i",
  "5u",
  "t",
  '"x\n\\\\"',
  '"a"b"c"',
  '"C:\\new"',
];

/** A tab in a tag value suits no InfluxDB 3, and the string is over the limit that the test sets. */
const RARE_TAG_VALUE = "a\tb";
const RARE_VALUES = ["18446744073709551615u", `"${"x".repeat(30)}"`];

function randomLines(random, count) {
  const some = (least, most) => random.shuffled(KEYS).slice(0, least + random.below(most - least + 1));
  const tagKeys = some(3, 3);
  const pool = random.shuffled(VALUES).slice(random.below(8));
  return Array.from({ length: count }, (_, i) => {
    const tags = tagKeys.filter(() => random.oneIn(2))
      .map((key) => `,${key}=${random.oneIn(30) ? RARE_TAG_VALUE : random.pick(TAG_VALUES)}`);
    const fields = some(1, 5).map((key) => `${key}=${random.pick(random.oneIn(30) ? RARE_VALUES : pool)}`);
    return `${random.pick(MEASUREMENTS)}${tags.join("")} ${fields.join()} ${T + BigInt(i)}\n`;
  }).join("");
}

/** What a plan says is to become of a value, worked out from its JSON alone. */
function follow({ measurements }, original) {
  const value = { ...original };
  let movedTo;
  for (const step of measurements.find(({ name }) => name === value.measurement)?.steps ?? []) {
    const isOurs = step.field === value.field && (step.type ?? value.type) === value.type;
    if (step.step === "rename-field" && isOurs) value.field = step.to;
    if (step.step === "cast" && isOurs) value.type = step.to;
    if (step.step === "rename-measurement") value.measurement = step.to;
    if (step.fields?.includes(value.field)) movedTo = step.to;
    if (step.step !== "rename-tag") continue;
    value.tags = Object.fromEntries(
      Object.entries(value.tags).map(([key, text]) => [key === step.tag ? step.to : key, text]),
    );
  }
  return { ...value, measurement: movedTo ?? value.measurement };
}

const sorted = (values) =>
  values.map((value) => JSON.stringify({ ...value, tags: Object.entries(value.tags).sort() })).sort();

for (const [number, target] of TARGET_NAMES.entries()) {
  Deno.test(`for ${target}, each value is written as the plan says or set aside, and the result passes verify`, async () => {
    for (let seed = number * 8; seed < number * 8 + 8; seed++) {
      const random = new Random(seed);
      const parts = [randomLines(random, 60), randomLines(random, 20)];
      using folder = scratch({
        "in.lp": `# DML\n${context("d", "r")}${parts[0]}${context("d", "s")}${parts[1]}`,
      });
      const limits = ["--max-columns", "9", "--max-string-length", "20"];
      const run = (...flags) =>
        migrate(folder, folder.file("in.lp"), "--target", target, ...limits, ...flags);
      const { status, stderr, read, files } = await run();
      assert.equal(status, 0, stderr);
      const { databases } = JSON.parse(read("plan.json"));
      await assertVerifies(databases.map(({ file }) => folder.file(`out/${file}`)), target, ...limits);

      const rejected = files.includes("migration.rejected") ? read("migration.rejected") : "";
      const sections = rejected.split(/^# CONTEXT-RETENTION-POLICY:/m);
      for (const [i, database] of databases.entries()) {
        const section = sections.find((text) =>
          text.startsWith(`${database.retention_policy}\n`)
        )?.slice(2) ?? "";
        const aside = await valuesIn(section, "v1");
        const isRare = ({ tags, value }) =>
          Object.values(tags).includes(RARE_TAG_VALUE) || value.length >= 20;
        assert.ok(aside.every(isRare), `seed ${seed}`);
        const found = [
          ...await valuesIn(read(database.file), target),
          ...aside.map((it) => follow(database, it)),
        ];
        const expected = (await valuesIn(parts[i], "v1")).map((it) => follow(database, it));
        assert.deepEqual(sorted(found), sorted(expected), `seed ${seed}`);
        const places = sorted(
          found.map(({ measurement, tags, field, time }) => ({ measurement, tags, field, time })),
        );
        assert.equal(new Set(places).size, found.length, `seed ${seed}`);
      }

      const before = files.map(read);
      const cut = await run("--block-size", String(100 + random.below(2000)), "--threads", "1");
      assert.deepEqual(
        [files.map(read), cut.stderr.replace(/^the earlier .*\n/m, "")],
        [before, stderr],
        `seed ${seed}`,
      );
    }
  });
}
