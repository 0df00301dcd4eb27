import assert from "node:assert/strict";
import { parse } from "../../../mod.ts";
import { Random } from "../../fuzz/random.ts";
import { jsonLines, lpkit } from "../../support/run.ts";

const some = (random, pieces, most) =>
  Array.from({ length: random.below(most) }, () => random.pick(pieces)).join("");

function randomLine(random) {
  const digits = (most) => some(random, ["0", "0", "1", "7", "9"], most);
  const sign = () => random.pick(["", "", "-"]);
  const tag = `${some(random, ["a", "é", "\\ ", "\\,", "\\=", "\\b", '"', "\\\\,"], 6)}z`;
  const text = some(random, ["a", "😀", '\\"', "\\\\", "\\n", "\\t", "\\q", "\n", "\x01", "\x7f", " ,="], 9);
  const float = `${sign()}${digits(18) || "0"}${random.oneIn(4) ? "" : `.${digits(22)}0`}${
    random.oneIn(9) ? "e-7" : ""
  }`;
  return `m,t=${tag} s="${text}",f=${float},i=${sign()}${digits(15) || "0"}i\n`;
}

Deno.test("each value of --to json is the one that the Decoder reads, and comes back unchanged", async () => {
  const random = new Random(1);
  const input = Array.from({ length: 5000 }, () => randomLine(random)).join("");
  const points = parse(input);
  const { stdout } = await lpkit(["convert", "--format=lp", "--to=json"], { input });
  assert.deepEqual(
    jsonLines(stdout).map(({ tags, fields }) => [tags.t, fields.s, fields.f, BigInt(fields.i)]),
    points.map((point) => [point.getTag("t"), ...Array.from(point.fields.values(), ({ value }) => value)]),
  );
  const back = await lpkit(["convert", "--format=json"], { input: stdout });
  assert.deepEqual([parse(back.stdout).map(String), back.stderr], [points.map(String), ""]);
});
