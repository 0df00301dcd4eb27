import assert from "node:assert/strict";
import { parse } from "../../../mod.ts";
import { Random } from "../../fuzz/random.ts";
import { inProcess, jsonLines } from "../../support/run.ts";
import { awkwardText, quoted, randomTable } from "./random_tables.ts";

const CONVERT = ["convert", "--skipRowOnError", "--report", "json"];

Deno.test("the SIMD converter writes what the row converter does, for any cut of the input", async () => {
  let points = 0;
  for (let seed = 0; seed < 50; seed++) {
    const random = new Random(seed);
    const { args, text } = randomTable(random, 80, 25);
    // An input this short never reaches the SIMD converter, unless a block size is named.
    assert.ok(text.length < 15_000);
    const exact = await inProcess([...CONVERT, ...args], text);
    for (const size of [1 << 16, 1 + random.below(400)]) {
      assert.deepEqual(
        await inProcess([...CONVERT, ...args, `--block-size=${size}`], text),
        exact,
        `seed ${seed}`,
      );
    }
    points += parse(exact.stdout).length;
  }
  assert.ok(points > 1000, `only ${points} rows were good`);
});

Deno.test("a cell's text stays that cell's value, or its row is refused", async () => {
  const headers = [
    ["m|measurement,n|long,k|tag,s|string,l|field", []],
    ["m,n,k,s,l", "--measurement=p --time=none --tag=k --field-type=s=string --ignore=m,l".split(" ")],
  ];
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const [header, flags] = headers[seed % 2];
    const rows = Array.from(
      { length: 100 },
      (_, n) => [`m${awkwardText(random)}`, String(n), ...[1, 2, 3].map(() => awkwardText(random))],
    );
    const text = `${header}\n${
      rows.map((cells) => `${cells.map((cell) => quoted(cell)).join()}\n`).join("")
    }`;
    const { stdout, stderr } = await inProcess(
      [...CONVERT, "--format=csv", "--block-size=4096", ...flags],
      text,
    );
    const points = parse(stdout);
    const refused = jsonLines(stderr).filter(({ severity }) => severity === "error");
    assert.equal(points.length + refused.length, rows.length, `seed ${seed}`);
    assert.ok(points.length > 0);
    for (
      const point of jsonLines((await inProcess(["convert", "--format=lp", "--to=json"], stdout)).stdout)
    ) {
      const [m, , k, s, l] = rows[point.fields.n].map((cell) =>
        (flags.length ? cell : cell.replaceAll("\r\n", "\n")) || undefined
      );
      assert.deepEqual([point.measurement, point.tags?.k, point.fields.s], [flags.length ? "p" : m, k, s]);
      // An untyped cell that is itself a quoted string is written as it stands.
      if (flags.length === 0 && !/^".*"$/s.test(l ?? "")) assert.equal(point.fields.l, l);
    }
  }
});
