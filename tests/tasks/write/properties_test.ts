import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { ByteWriter } from "../../../lib/codec/byte_writer.ts";
import { toText } from "../../../lib/codec/bytes.ts";
import { StampClock, Stamps } from "../../../lib/tasks/write/checkpoint/stamps.ts";
import { inProcess, scratch } from "../../support/run.ts";
import { countOf, recordsIn, serveWrites, T0, text } from "./support.ts";

function stamp(stamps, position) {
  const output = new ByteWriter();
  stamps.write(output, position);
  return BigInt(toText(output.view()));
}

Deno.test("stamps rise whatever the clock does, and a later run gives the same again", () => {
  const steps = fc.array(
    fc.tuple(fc.integer({ min: -2, max: 3 }), fc.constantFrom(1, 2, 999_999, 2_500_000)),
  );
  fc.assert(
    fc.property(steps, fc.nat(), (steps, cut) => {
      let [now, position] = [1_700_000_000_000, 0];
      const stamps = new Stamps(new StampClock(() => now));
      const given = steps.map(([passed, records]) => {
        now += passed;
        stamps.tick();
        return [position += records, stamp(stamps, position)];
      });
      assert.ok(given.every(([, time], i) => i === 0 || time > given[i - 1][1]));
      const open = given.slice(cut % (given.length + 1));
      stamps.release(open[0]?.[0] ?? position + 1);
      const later = new Stamps(new StampClock(() => now + 1000), stamps.ranges);
      assert.deepEqual(open.map(([position]) => [position, stamp(later, position)]), open);
    }),
    { seed: 5, numRuns: 300 },
  );
});

Deno.test("through any stops and resumes, each record is stored once or is in the errors file", async () => {
  const scenario = fc.record({
    kinds: fc.array(fc.constantFrom("timed", "timed", "untimed", "same", "refused", "broken"), {
      maxLength: 40,
      size: "max",
    }),
    faults: fc.array(fc.constantFrom("none", "none", "none", "stop", "store and stop", "too large"), {
      maxLength: 25,
    }),
    keepsGoodLines: fc.boolean(),
    batchSize: fc.integer({ min: 1, max: 12 }),
    blockSize: fc.constantFrom(7, 100, 65536),
    isFile: fc.boolean(),
  });
  let answer;
  await using server = await serveWrites((request) => answer(request));
  const check = async ({ kinds, faults, keepsGoodLines, batchSize, blockSize, isFile }) => {
    const spell = {
      timed: (i) => `m n=${i}i ${T0 + BigInt(i)}`,
      untimed: (i) => `m n=${i}i`,
      same: (i) => `same n=${i}i ${T0}`,
      refused: (i) => `bad n=${i}i`,
      broken: (i) => `m n${i}=`,
    };
    const lines = kinds.map((kind, i) => spell[kind](i));
    const [stored, coming] = [new Map(), [...faults]];
    answer = ({ body }) => {
      const [fault, records] = [coming.shift(), body.split("\n").slice(0, -1)];
      if (fault === "stop") return { status: 403 };
      if (fault === "too large" && records.length > 1) return { status: 413 };
      const good = records.filter((record) => !record.startsWith("bad"));
      if (keepsGoodLines || good.length === records.length) {
        for (const record of good) stored.set(record.replace(/ .* /, " "), Number(/n=(\d+)/.exec(record)[1]));
      }
      return { status: fault === "store and stop" ? 403 : good.length === records.length ? 204 : 400 };
    };
    using folder = scratch({ "in.lp": text(lines) });
    const args = [
      ...[
        "write",
        "--host",
        server.url,
        "--db",
        "d",
        "--format",
        "lp",
        "--skipRowOnError",
        isFile ? folder.file("in.lp") : "-",
      ],
      ...["--batch-size", `${batchSize}`, "--block-size", `${blockSize}`, "--threads", "1"],
      ...["--checkpoint", folder.file("ck"), "--errors-file", folder.file("bad")],
    ];
    let result;
    do {
      result = await inProcess(args, text(lines));
      const { written, rejected, unsent } = countOf(result);
      if (isFile) assert.equal(written + rejected + unsent, lines.length);
    } while (result.status === 3);
    const bad = lines.filter((_, i) => kinds[i] === "refused" || kinds[i] === "broken");
    assert.deepEqual([result.status, countOf(result)], [0, {
      written: lines.length - bad.length,
      rejected: bad.length,
      unsent: 0,
    }]);
    assert.deepEqual(recordsIn(readFileSync(folder.file("bad"), "utf8")), bad);
    const kept = [...kinds.keys()].filter((i) =>
      kinds[i].endsWith("timed") || i === kinds.lastIndexOf("same")
    );
    assert.deepEqual([...stored.values()].sort((a, b) => a - b), kept);
  };
  await fc.assert(fc.asyncProperty(scenario, check), { seed: 5, numRuns: 40 });
});
