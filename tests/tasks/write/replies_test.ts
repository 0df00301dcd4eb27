import assert from "node:assert/strict";
import { toBytes } from "../../../lib/codec/bytes.ts";
import { backoff, retryAfter } from "../../../lib/io/server/backoff.ts";
import { blame } from "../../../lib/tasks/write/client/blame.ts";
import { authorization } from "../../../lib/io/server/credentials.ts";
import { meaningOf } from "../../../lib/tasks/write/client/failures.ts";
import { identify } from "../../../lib/io/server/ping.ts";

function blamed(reply, ...records) {
  const { refused, suspects = [] } = blame(JSON.stringify(reply), records.map(toBytes));
  return { refused: [...refused.keys()], suspects };
}

Deno.test("backoff doubles up to 30 s, and leaves up to half to chance", () => {
  assert.deepEqual([1, 2, 3, 8, 5000].map((retry) => backoff(retry, 0)), [250, 500, 1000, 30_000, 30_000]);
  assert.equal(backoff(3, 1), 500);
});

Deno.test("retryAfter reads seconds and the three forms of a date", () => {
  const now = Date.UTC(1994, 10, 6, 8, 49, 30);
  const headers = [
    "7",
    "Sun, 06 Nov 1994 08:49:37 GMT",
    "Sunday, 06-Nov-94 08:49:37 GMT",
    "Sun Nov  6 08:49:37 1994",
  ];
  for (const header of headers) assert.equal(retryAfter(header, undefined, now), 7000, header);
  assert.equal(retryAfter(headers[1], "Sun, 06 Nov 1994 08:49:35 GMT", now), 2000);
  for (const header of [undefined, "soon", "-1", "Sun, 06 Nov 1994 08:00:00 GMT"]) {
    assert.equal(retryAfter(header, undefined, now), 0);
  }
});

Deno.test("a reply means what its generation means by it", () => {
  const wal = "write buffer error: error from wal: wal is shutdown and not accepting writes";
  for (
    const [family, status, error, expected] of [
      ["3", 500, "parsing for line protocol failed", "bad-records"],
      ["3", 500, "max request size (10485760 bytes) exceeded", "too-large"],
      ["3", 400, wal, "unavailable"],
      [undefined, 400, wal, "unavailable"],
      ["1", 400, wal, "unexplained"],
      ["1", 500, "timeout", "unavailable"],
      ["1", 500, "partial write", "unavailable"],
      ["1", 500, "retention policy not found: a", "not-found"],
      ["1", 400, "partial write: write /index: no space left on device dropped=3", "unavailable"],
      ["1", 400, "partial write: shard 7 is pending deletion dropped=3", "unavailable"],
      [
        "1",
        400,
        `partial write: unable to parse 'm s="no space left on device",u=1u': invalid`,
        "bad-records",
      ],
    ]
  ) {
    const reply = { status, text: JSON.stringify({ error }), header: () => undefined };
    assert.equal(meaningOf(reply, { family }), expected, error);
  }
});

Deno.test("identify goes by the host, the version header or the body", () => {
  const target = (host, headers, text = "") =>
    identify(new URL(`https://${host}`), { status: 200, text, header: (name) => headers[name] }).target;
  const version = (text) => ({ "x-influxdb-version": text });
  assert.deepEqual(["1.6.7~rc0", "v2.9.1", "3.1.0", "dev"].map((text) => target("db", version(text))), [
    "v1",
    "v2",
    "v3",
    undefined,
  ]);
  assert.equal(target("db", {}, '{"version":"3.0.1"}'), "v3");
  assert.equal(target("id.a.influxdb.io", {}), "clustered");
  assert.equal(target("eu.aws.cloud2.influxdata.com", version("2.0.0")), undefined);
});

Deno.test("a JWT goes as Bearer, and a token may name its scheme", () => {
  const header = (token) => authorization({ token, source: "" }, "Token");
  assert.deepEqual(["eyJa.b.c", "Bearer abc", "u:p"].map(header), [
    "Bearer eyJa.b.c",
    "Bearer abc",
    "Token u:p",
  ]);
});

Deno.test("blame takes a count as proof only if it is all of the records", () => {
  const old = (dropped) => ({
    message:
      `failure writing points to database: partial write: dropped ${dropped} points outside retention policy ` +
      `of duration 24h0m0s dropped=${dropped} for database: 9f28 for retention policy: autogen`,
  });
  assert.deepEqual(blamed(old(2), "m v=1 9", "m v=1 -5", "m v=1 10", "m v=1 3"), {
    refused: [],
    suspects: [1, 3],
  });
  assert.deepEqual(blamed(old(2), "m v=1 1", "m v=1 2"), { refused: [0, 1], suspects: [] });
  const error =
    'partial write: field type conflict: input field "v" on measurement "m" is type float, already ' +
    "exists as type integer dropped=1";
  assert.deepEqual(blamed({ error }, "m v=1 1", "m v=1 2"), { refused: [], suspects: [] });
  assert.deepEqual(blamed({ error }, "m v=1i 1", "m v=1 2", "n v=1 3"), { refused: [], suspects: [1] });
});

Deno.test("a record's own text cannot pass the blame to another", () => {
  const quoting = `m s="\nunable to parse 'm v=1 1': no",u=1u 2`;
  assert.deepEqual(
    blamed({ error: `unable to parse '${quoting}': invalid number` }, "m v=1 1", quoting).refused,
    [],
  );
  const numbering = 'm s="error parsing line 1 (1-based): no" 2';
  const message = `error parsing line 2 (1-based): cannot take ${numbering}`;
  assert.deepEqual(blamed({ message }, "m v=1 1", numbering).refused, []);
});

Deno.test("line numbers that are out of range, or behind a line break in a string, are not believed", () => {
  const data = [0, 1, 3, 9].map((line_number) => ({ line_number, error_message: "no" }));
  const found = blame(
    JSON.stringify({ error: "partial write", data }),
    ["m v=1 1", 'm s="\n" 2', "m v=1 3"].map(toBytes),
  );
  assert.deepEqual([[...found.refused.keys()], found.keptRest], [[0], false]);
});
