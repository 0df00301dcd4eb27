import assert from "node:assert/strict";
import { startVictoriaMetrics, testWith } from "../../support/servers.ts";
import { assertEnd, write } from "./support.ts";

testWith(
  ["victoria-metrics"],
  "write to VictoriaMetrics, and read numbers and escaped tags back",
  async () => {
    await using server = await startVictoriaMetrics();
    const line = (name) => `${name},site=a\\ b\\,c\\=d flow=-1.25,count=42i 1700000000`;
    for (const [name, ...flags] of [["one", "--db", "plant"], ["two", "--bucket", "plant"], ["bare"]]) {
      assertEnd(await write(server, [...flags, "-p", "s", line(name)]), 0, { written: 1 });
    }
    // It answers 204 to a bad line, so only the checks can name one.
    assertEnd(await write(server, ["--skipRowOnError", "bad flow=oops"]), 0, { rejected: 1 });
    const found = (await server.exported(6)).map(({ metric, values, timestamps }) =>
      `${metric.__name__} ${metric.site} ${values} ${timestamps}`
    );
    const expected = ["bare", "one", "two"].flatMap((name) => [
      `${name}_count a b,c=d 42 1700000000000`,
      `${name}_flow a b,c=d -1.25 1700000000000`,
    ]);
    assert.deepEqual(found.sort(), expected);
  },
);
