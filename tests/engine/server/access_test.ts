import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import crypto from "node:crypto";
import { once } from "node:events";
import { connect } from "node:net";
import { gzipSync } from "node:zlib";
import { accessCheck } from "../../../lib/engine/server/access.ts";
import { lpkit, scratch } from "../../support/run.ts";
import { testWith } from "../../support/servers.ts";
import { startGateway, until } from "./support.ts";

const TOKEN = "s3:cr3t/T0ken";
const env = { LPKIT_SERVE_TOKEN: TOKEN };

/** Sends text as it stands, and gives all that comes back before the server hangs up. */
function exchange({ url }, text) {
  return new Promise((resolve) => {
    let answer = "";
    const socket = connect(new URL(url).port, "127.0.0.1", () => socket.write(text));
    socket.on("data", (chunk) => answer += chunk).on("error", () => {}).on("close", () => resolve(answer));
  });
}

Deno.test("with a token, every route but /health needs it, in any generation's spelling", async () => {
  await using gateway = await startGateway([], { env });
  const status = async (path, Authorization) =>
    (await gateway.ask(path, "m f=1", Authorization ? { Authorization } : {})).status;
  const spellings = (
    token,
  ) => [`Token ${token}`, `Bearer ${token}`, `Token ann:${token}`, `Basic ${btoa(`ann:${token}`)}`];
  for (const header of spellings(TOKEN)) assert.equal(await status("/write?db=a", header), 204, header);
  assert.equal(await status(`/write?db=a&u=ann&p=${encodeURIComponent(TOKEN)}`), 204);
  for (const header of [TOKEN, ...["", `${TOKEN}x`, TOKEN.slice(0, -1)].flatMap(spellings)]) {
    assert.equal(await status("/write?db=a", header), 401, header);
  }
  const paths = [
    "/ping",
    "/metrics",
    "/query",
    "/api/v2/write?bucket=a",
    "/api/v3/query_sql",
    "/api/v3/engine/x",
    "/x",
  ];
  for (const path of paths) assert.equal(await status(path), 401, path);
  assert.equal((await gateway.ask("/health", undefined, {})).json.status, "pass");
  assert.equal(await gateway.metric("points_accepted_total"), 5);
  await gateway.ask(`/write?db=a&p=${encodeURIComponent(TOKEN)}`, "bad");
  assert.match(gateway.log(), /denied access/);
  assert.doesNotMatch(gateway.log(), /cr3t/);
});

Deno.test("only a comparison in constant time, of values of one length, decides on a token", () => {
  const { timingSafeEqual } = crypto;
  const lengths = new Set();
  const offer = (token) =>
    accessCheck(TOKEN)({ url: new URL("http://a/ping"), headers: { authorization: `Bearer ${token}` } });
  try {
    crypto.timingSafeEqual = (a, b) => (lengths.add(a.length).add(b.length), false);
    assert.throws(() => offer(TOKEN), { status: 401 });
    crypto.timingSafeEqual = (a, b) => (lengths.add(a.length).add(b.length), true);
    for (const wrong of ["x", "x".repeat(1000)]) offer(wrong);
  } finally {
    crypto.timingSafeEqual = timingSafeEqual;
  }
  assert.equal(lengths.size, 1);
});

Deno.test("it binds to loopback by default, and refuses any other address without a token", async () => {
  using folder = scratch();
  assert.match((await lpkit(["serve", "--help"])).stdout, /127\.0\.0\.1:8181 by default/);
  for (const address of ["0.0.0.0:0", ":0", "[::]:0"]) {
    const { status, stderr } = await lpkit(["serve", "--data-dir", "data", "--http-bind", address], {
      cwd: folder.path,
    });
    assert.equal(status, 2);
    assert.match(stderr, /no token is set; set LPKIT_SERVE_TOKEN/);
  }
});

Deno.test("requests from another site's page are refused", async () => {
  await using gateway = await startGateway();
  const { host } = new URL(gateway.url);
  for (
    const [headers, status] of [
      [`Host: ${host}\r\nOrigin: http://site.invalid`, 403],
      [`Host: ${host}\r\nOrigin: null`, 403],
      [`Host: ${host}\r\nSec-Fetch-Site: cross-site`, 403],
      [`Host: ${host}\r\nSec-Fetch-Site: same-site`, 403],
      ["Host: site.invalid\r\nOrigin: http://site.invalid", 403],
      [`Host: ${host}\r\nOrigin: http://${host}\r\nSec-Fetch-Site: same-origin`, 204],
    ]
  ) {
    const request =
      `POST /write?db=a HTTP/1.1\r\n${headers}\r\nConnection: close\r\nContent-Length: 5\r\n\r\nm f=1`;
    assert.match(await exchange(gateway, request), new RegExp(`^HTTP/1.1 ${status}`), headers);
  }
  assert.equal(await gateway.metric("points_accepted_total"), 1);
});

Deno.test("bodies, headers and silent connections have limits", async () => {
  await using gateway = await startGateway(["--max-request-size", "100kB", "--idle-timeout", "1s"]);
  const large = "m f=1\n".repeat(20_000);
  assert.equal((await gateway.ask("/write?db=a", large)).status, 413);
  assert.equal((await gateway.ask("/write?db=a", new Blob([large]).stream())).status, 413);
  const packed = await gateway.ask("/api/v2/write?bucket=a", gzipSync(large), { "Content-Encoding": "gzip" });
  assert.deepEqual([packed.status, packed.json.code], [413, "request too large"]);
  const head = "POST /write?db=a HTTP/1.1\r\nHost: localhost\r\n";
  const [longHead, ...unfinished] = await Promise.all(
    [`${head}X: ${"x".repeat(20_000)}\r\n\r\n`, "", head, `${head}Content-Length: 99\r\n\r\nm f=1\n`]
      .map((text) => exchange(gateway, text)),
  );
  assert.match(longHead, /^HTTP\/1.1 431/);
  for (const answer of unfinished) assert.doesNotMatch(answer, /^HTTP\/1.1 2/);
  assert.match(await exchange(gateway, "GET /ping HTTP/1.1\r\nHost: localhost\r\n\r\n"), /^HTTP\/1.1 204/);
  assert.equal(await gateway.metric("points_accepted_total"), 0);
});

/** A connection that has sent the text. `answer` grows, and `closed` resolves when the server hangs up. */
async function open({ url }, text) {
  const socket = connect(new URL(url).port, "127.0.0.1").on("error", () => {});
  const connection = { socket, answer: "", closed: new Promise((resolve) => socket.on("close", resolve)) };
  await once(socket.on("data", (chunk) => connection.answer += chunk), "connect");
  socket.write(text);
  return connection;
}

const headOf = (length) =>
  `POST /write?db=a HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${length}\r\n\r\n`;

Deno.test("a request that is never silent still meets a deadline", async () => {
  await using gateway = await startGateway(["--idle-timeout", "400ms"]);
  const drips = await Promise.all([headOf(1e6), "GET /ping HTTP/1.1\r\nX: "].map((it) => open(gateway, it)));
  const timer = setInterval(() => drips.forEach(({ socket }) => socket.destroyed || socket.write("x")), 50);
  try {
    await until(() => drips.every(({ socket }) => socket.destroyed));
  } finally {
    clearInterval(timer);
  }
  for (const { answer } of drips) assert.doesNotMatch(answer, /^HTTP\/1.1 2/);
});

Deno.test("past 1,024 connections a new one is closed, until there is room", async () => {
  await using gateway = await startGateway(["--idle-timeout", "10m"]);
  const ping = "GET /ping HTTP/1.1\r\nHost: localhost\r\n";
  const held = [];
  try {
    while (held.length < 1024) held.push(await open(gateway, `${ping}\r\n`));
    await until(() => held.every(({ answer }) => answer.startsWith("HTTP/1.1 204")));
    assert.equal(await exchange(gateway, `${ping}Connection: close\r\n\r\n`), "");
  } finally {
    await Promise.all(held.map(({ socket, closed }) => (socket.destroy(), closed)));
  }
  await until(async () => /^HTTP\/1.1 204/.test(await exchange(gateway, `${ping}Connection: close\r\n\r\n`)));
});

Deno.test("a large body that stalls holds up no other, and is taken whole when it goes on", async () => {
  await using gateway = await startGateway(["--idle-timeout", "10m"]);
  const half = `m s="${"x".repeat(990)}" 1\n`.repeat(10_000);
  const stalled = await open(gateway, headOf(half.length * 2) + half);
  assert.equal((await gateway.ask("/write?db=a", new Blob([half]).stream())).status, 204);
  stalled.socket.write(half);
  assert.match(await until(() => stalled.answer), /^HTTP\/1.1 204/);
  stalled.socket.destroy();
  assert.equal(await gateway.metric("points_accepted_total"), 30_000);
});

testWith(["openssl"], "--tls-cert and --tls-key serve HTTPS", async () => {
  using folder = scratch();
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem " +
    "-subj /CN=gateway -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", request.split(" "), { cwd: folder.path, stdio: "ignore" });
  await using gateway = await startGateway(["--tls-cert", "cert.pem", "--tls-key", "key.pem"], {
    folder,
    env,
  });
  const write = (...flags) =>
    lpkit(["write", "--host", gateway.url, "--db", "a", "--token", TOKEN, "m f=1", ...flags], {
      cwd: folder.path,
    });
  assert.match(gateway.url, /^https:/);
  assert.equal((await write("--tls-ca", "cert.pem")).status, 0);
  assert.equal((await write()).status, 3);
});
