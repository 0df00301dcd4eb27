// What stands between lpkit and the server: credentials, redirects, TLS, proxies and unruly replies.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { proxyFor } from "../../../lib/io/http_proxy.ts";
import { BINARY, ROOT, scratch, start } from "../../support/run.ts";
import { testWith } from "../../support/servers.ts";
import { TOKEN } from "./stand_in.ts";
import { assertEnd, serve, serveWrites, T0, write } from "./support.ts";

const LINE = `m v=1 ${T0}`;
const db = ["--db", "d"];

Deno.test("a host's path prefix is kept, and names are encoded", async () => {
  await using server = await serveWrites();
  const names = ["--db", "a b&db=c#+é", "--rp", "../x?"];
  assertEnd(await write({ url: `${server.url}/in/flux` }, [...names, LINE]), 0, { written: 1 });
  assert.deepEqual(server.requests.map(({ path }) => path), [
    "/in/flux/ping",
    "/in/flux/query",
    "/in/flux/write",
  ]);
  assert.deepEqual(server.writes[0].query, { db: names[1], rp: names[3], precision: "ns" });
});

Deno.test("a secret that the server echoes is not printed or saved", async () => {
  const echo = ({ headers: { authorization } }) =>
    `${authorization} ${encodeURIComponent(TOKEN)} ${
      authorization.startsWith("Basic") && atob(authorization.slice(6))
    }`;
  const statuses = [204, 503, 400, 401];
  await using server = await serveWrites((request, number) => ({
    status: statuses[number % 4],
    body: number % 4 ? { error: echo(request) } : "",
  }));
  for (const credentials of [["--token", TOKEN], ["--username", "ops", "--password", TOKEN]]) {
    using folder = scratch();
    const flags = [
      "--batch-size",
      "1",
      "--skipRowOnError",
      "--errors-file",
      "bad",
      "--checkpoint",
      "ck",
      "--http-debug",
    ];
    const result = await write(server, [...db, ...credentials, ...flags, LINE, LINE, LINE], {
      cwd: folder.path,
    });
    assertEnd(result, 3, { written: 1, rejected: 1, unsent: 1 });
    const shown = result.stdout + result.stderr + readFileSync(folder.file("bad")) +
      readFileSync(folder.file("ck"));
    assert.match(shown, /\[hidden\]/);
    for (const part of [TOKEN.slice(0, 12), btoa(`ops:${TOKEN}`)]) assert.ok(!shown.includes(part), shown);
  }
});

Deno.test("credentials do not go to a --url source", async () => {
  await using server = await serveWrites();
  await using source = await serve(() => ({ status: 200, body: LINE }));
  assertEnd(await write(server, [...db, "-t", TOKEN, "-u", `${source.url}/in.lp`]), 0, { written: 1 });
  assert.deepEqual(source.requests.map(({ headers }) => headers.authorization), [undefined]);
});

Deno.test("a redirect keeps the body, and the credentials only within the origin", async () => {
  await using other = await serveWrites(() => ({ status: 204 }));
  for (const status of [301, 302, 307, 308]) {
    await using server = await serveWrites(({ path, target }) => ({
      status,
      headers: { Location: path === "/write" ? `/moved${target}` : other.url + target },
    }));
    assertEnd(await write(server, [...db, "-t", TOKEN, LINE]), 0, { written: 1 });
    const seen = [...server.writes, other.writes.at(-1)].map((
      { headers, body },
    ) => [headers.authorization, body]);
    assert.deepEqual(
      seen,
      [`Token ${TOKEN}`, `Token ${TOKEN}`, undefined].map((value) => [value, `${LINE}\n`]),
    );
  }
});

Deno.test("a redirect loop, a 303 and a web page are no success", async () => {
  for (
    const reply of [
      { status: 307, headers: { Location: "/write" } },
      { status: 303, headers: { Location: "/login" } },
      { status: 200, body: "<!doctype html><title>Sign in</title>" },
      { status: 200, headers: { "Content-Type": "text/html" }, body: "<!-- app --><div>Sign in</div>" },
    ]
  ) {
    await using server = await serveWrites(() => reply);
    assertEnd(await write(server, [...db, LINE]), 3, { unsent: 1 });
  }
});

Deno.test("a reply with no end is cut off, and its control characters are escaped", async () => {
  await using server = await serveWrites((_request, _number, response) => {
    const more = () => {
      while (!response.destroyed && response.write("\x1b[2J".repeat(10_000)));
    };
    response.writeHead(401).on("drain", more);
    more();
  });
  const result = await write(server, [...db, LINE, "--timeout", "1h"]);
  assertEnd(result, 3, { unsent: 1 });
  assert.ok(result.stderr.length < 2000 && !result.stderr.includes("\x1b"));
});

const RUNTIMES = {
  "the executable": [BINARY],
  Deno: [Deno.execPath(), "run", "-A", join(ROOT, "cli.ts")],
  Node: ["node", join(ROOT, "dist/npm/cli.js")],
};

/** No name under .invalid exists, so only the test's own proxy can make sense of it. */
const NAME = "influx.invalid";

for (const [runtime, [program, ...words]] of Object.entries(RUNTIMES)) {
  testWith(["openssl"], `TLS and proxies under ${runtime}`, async () => {
    using folder = scratch();
    const subject = `-subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:${NAME}`;
    const request =
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert ${subject}`;
    assert.equal(spawnSync("openssl", request.split(" "), { cwd: folder.path }).status, 0);
    const [key, cert] = ["key", "cert"].map((name) => readFileSync(folder.file(name), "utf8"));
    await using server = await serveWrites(undefined, { key, cert });
    await using proxy = await serveWrites();
    const tunnels = [];
    proxy.server.on("connect", ({ url, headers }, socket) => {
      tunnels.push([url, headers["proxy-authorization"], headers.authorization]);
      const upstream = connect(server.port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
      for (const [from, to] of [[socket, upstream], [upstream, socket]]) {
        from.on("error", () => {}).on("close", () => to.destroy()).pipe(to);
      }
    });
    const address = proxy.url.replace("//", "//me:p%40ss@");
    const env = { HTTP_PROXY: address, HTTPS_PROXY: address, NO_PROXY: "", no_proxy: "" };
    const run = (host, ...flags) =>
      start(program, [...words, "write", "--host", host, ...db, "-t", TOKEN, LINE, ...flags], {
        cwd: folder.path,
        env,
      }).done;

    const untrusted = await run(server.url);
    assertEnd(untrusted, 3, { unsent: 1 });
    assert.match(untrusted.stderr, /^lpkit: cannot reach .*--tls-ca.*--skip-verify/m);
    assert.equal(server.requests.length, 0);
    assertEnd(await run(server.url, "--tls-ca", "cert"), 0, { written: 1 });
    assertEnd(await run(server.url, "--skip-verify"), 0, { written: 1 });
    assert.deepEqual(tunnels, []);

    assertEnd(await run(`https://${NAME}`, "--tls-ca", "cert"), 0, { written: 1 });
    assert.deepEqual(tunnels[0], [`${NAME}:443`, `Basic ${btoa("me:p@ss")}`, undefined]);
    assertEnd(await run(`https://other.${NAME}`, "--tls-ca", "cert"), 3, { unsent: 1 });
    assert.equal(server.writes.length, 3);
    assertEnd(await run(`http://${NAME}:8086`), 0, { written: 1 });
    assert.equal(proxy.writes[0].target, `http://${NAME}:8086/write?db=d&precision=ns`);
  });
}

Deno.test("proxyFor follows NO_PROXY, and never proxies the loopback", () => {
  const isProxied = (address, exempt) =>
    proxyFor(new URL(address), (name) => ({ http_proxy: "proxy.invalid:3128", NO_PROXY: exempt })[name]) !==
      undefined;
  for (
    const [address, exempt, expected] of [
      ["http://db.example.com", undefined, true],
      ["https://db.example.com", undefined, false],
      ["http://localhost:8086", undefined, false],
      ["http://[::1]", undefined, false],
      ["http://db.example.com", "*", false],
      ["http://db.example.com", "other.org, Example.com", false],
      ["http://badexample.com", "example.com", true],
      ["http://example.com", ".example.com", true],
      ["http://db.example.com", "*.example.com", false],
      ["http://example.com:8086", "example.com:80", true],
      ["http://192.0.2.7", "192.0.2.0/24", false],
      ["http://192.0.2.200", "192.0.2.0/25", true],
    ]
  ) assert.equal(isProxied(address, exempt), expected, `${address} with ${exempt}`);
});

Deno.test("a server that has not implemented /ping is asked once, and then gets the points", async () => {
  await using server = await serve(({ method }) => ({ status: method === "GET" ? 501 : 204 }));
  assertEnd(await write(server, [...db, LINE]), 0, { written: 1 });
  assert.deepEqual(server.requests.map(({ method }) => method), ["GET", "POST"]);
});
