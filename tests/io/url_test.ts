import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { testOnEachHost } from "../support/hosts.ts";
import { serve } from "../support/http.ts";
import { jsonLines } from "../support/run.ts";
import { freePort } from "../support/servers.ts";

const ROUTES = {
  "/a.lp": (reply) => reply.end("a f=1\n"),
  "/b.lp.gz": (reply) => reply.end(gzipSync("b f=1\n")),
  "/encoded": (reply) => reply.writeHead(200, { "Content-Encoding": "gzip" }).end(gzipSync("c f=1\n")),
  "/moved": (reply) => reply.writeHead(302, { Location: "/a.lp" }).end(),
  "/private": (reply, { headers }) =>
    reply.writeHead(headers.authorization === `Basic ${btoa("ann:p@ss")}` ? 200 : 401).end("m f=x\n"),
  "/missing": (reply) => reply.writeHead(404).end("m f=1\n"),
  "/failing": (reply) => reply.writeHead(503).end("m f=1\n"),
  "/cut": (reply) =>
    reply.writeHead(200, { "Content-Length": 99 }).write("a f=1\nb f=12", () => reply.destroy()),
};

const route = (request, reply) => ROUTES[request.url.replace(/\?.*/, "")](reply, request);

testOnEachHost("-u reads plain, gzipped and redirected addresses in order", async ({ shell }) => {
  await using server = await serve(route);
  const flags = ["a.lp", "b.lp.gz", "encoded", "moved"].map((path) => `-u ${server.url}/${path}`);
  const { status, stdout, stderr } = await shell(`lpkit convert ${flags.join(" ")}`);
  assert.deepEqual([status, stdout, stderr], [0, "a f=1\nb f=1\nc f=1\na f=1\n", ""]);
});

testOnEachHost("-u sends a password, and keeps it and the query out of the report", async ({ shell }) => {
  await using server = await serve(route);
  const address = `${server.url.replace("//", "//ann:p%40ss@")}/private?key=secret`;
  const { stdout } = await shell(`lpkit verify --report json -u '${address}'`);
  assert.deepEqual(jsonLines(stdout).map(({ file }) => file), [`${server.url}/private`]);
});

testOnEachHost("-u tells a wrong address from a server that fails", async ({ shell }) => {
  await using server = await serve(route);
  for (
    const [address, expected] of [
      [`${server.url}/missing`, 2],
      [`${server.url}/failing`, 3],
      [`${server.url}/cut`, 3],
      [`http://127.0.0.1:${await freePort()}/closed`, 3],
    ]
  ) {
    const { status, stdout, stderr } = await shell(`lpkit convert -u '${address}?key=secret'`);
    assert.equal(status, expected, address);
    assert.match(stderr, new RegExp(`^lpkit: cannot read ${address}: .+\n$`));
    assert.doesNotMatch(stderr, /secret|fetch/);
    assert.match(stdout, address.endsWith("/cut") ? /^(a f=1\n)?$/ : /^$/);
  }
});

testOnEachHost("-u never takes a reset, a stall or cut gzip for the end", async ({ shell }) => {
  const lines = "a f=1\n".repeat(20_000);
  const withoutLength = (end) => (reply) =>
    reply.socket.write(`HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n${lines}b f=12`, () => end(reply.socket));
  const routes = {
    "/reset": withoutLength((socket) => socket.resetAndDestroy()),
    "/closed": withoutLength((socket) => socket.end("3\n")),
    "/silent": () => {},
    "/stalled": (reply) => reply.write("b f=12"),
    "/unfinished": (reply) => reply.write("b f=12", () => reply.socket.end()),
    "/gzip": (reply) =>
      reply.writeHead(200, { "Content-Encoding": "gzip" }).end(gzipSync(lines).subarray(0, -9)),
  };
  await using server = await serve((request, reply) => routes[request.url](reply));
  await Promise.all(
    Object.keys(routes).map(async (path) => {
      const waits = /silent|stalled/.test(path);
      const { status, stdout, stderr } = await shell(
        `lpkit convert -u ${server.url}${path} ${waits ? "--timeout 200ms" : ""}`,
      );
      if (path === "/closed") return assert.deepEqual([status, stdout], [0, `${lines}b f=123\n`]);
      assert.equal(status, 3, path + stderr);
      assert.match(stderr, waits ? /0\.2 s.*--timeout/ : /the download broke off/);
      assert.doesNotMatch(stdout, /b f/);
    }),
  );
});

testOnEachHost("-u goes through the proxy that the environment names", async ({ shell }) => {
  const asked = [];
  await using proxy = await serve(({ url, headers }, reply) => {
    asked.push(url);
    reply.writeHead(headers["proxy-authorization"] === `Basic ${btoa("ann:pw")}` ? 200 : 407).end("a f=1\n");
  });
  const through = (address) =>
    shell(`http_proxy= HTTP_PROXY=${address} lpkit convert -u http://data.invalid/a.lp`);
  assert.equal((await through(proxy.url.replace("//", "//ann:pw@"))).stdout, "a f=1\n");
  assert.match((await through(proxy.url)).stderr, /407; the proxy wants a login/);
  assert.deepEqual(asked, ["http://data.invalid/a.lp", "http://data.invalid/a.lp"]);
});
