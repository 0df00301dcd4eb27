import assert from "node:assert/strict";
import { parseArguments } from "../../../lib/cli/flags.ts";
import { clientOptionsOf, WRITE_FLAGS } from "../../../lib/cli/write_flags.ts";
import { httpOptionsOf } from "../../../lib/cli/http_flags.ts";
import { settingsOf } from "../../../lib/cli/server_settings.ts";
import { chooseConfig, parseConfigs } from "../../../lib/io/server/configs.ts";
import { lpkit, scratch } from "../../support/run.ts";
import { startStandIn, TOKEN } from "./stand_in.ts";
import { assertEnd } from "./support.ts";

const CONFIGS = `[default]
  url = "http://one.invalid:8086"
  token = "first"
  org = "acme"
  active = true
#
# [eu-central]
["two words"]
  url = 'https://two.invalid/influx' # a comment
  token = "se\\u0063ond"
  previous = true
`;

/** Settles the flags without asking any server. */
function settle(words, variables = {}) {
  const env = (name) => variables[name];
  const { host, credentials, naming } = settingsOf({
    ...parseArguments(words, WRITE_FLAGS, env),
    terminal: { env },
  });
  const secret = credentials?.token ?? (credentials && `${credentials.user}:${credentials.password}`);
  return [host.href, secret, naming.name, naming.org ?? naming.orgId];
}

Deno.test("each tool's default host holds when nothing names one", () => {
  assert.equal(settle([])[0], "http://localhost:8086/");
  assert.equal(settle([], { INFLUXDB3_DATABASE_NAME: "d" })[0], "http://127.0.0.1:8181/");
  assert.equal(settle(["--host", "db.invalid:9999/a//"])[0], "http://db.invalid:9999/a/");
});

Deno.test("flags come before variables, and variables before the configs file", () => {
  using home = scratch({ ".influxdbv2/configs": CONFIGS });
  const HOME = home.path;
  const env = {
    HOME,
    INFLUX_HOST: "http://env.invalid",
    INFLUX_TOKEN: "env",
    INFLUX_BUCKET_NAME: "b",
    INFLUX_ORG_ID: "0a",
  };
  assert.deepEqual(settle([], { HOME }), ["http://one.invalid:8086/", "first", undefined, "acme"]);
  assert.deepEqual(settle(["-c", "two words"], { HOME }), [
    "https://two.invalid/influx/",
    "second",
    undefined,
    undefined,
  ]);
  assert.deepEqual(settle([], env), ["http://env.invalid/", "env", "b", "0a"]);
  const flags = ["--host", "http://flag.invalid", "--username", "u", "--db", "d", "-o", "o"];
  assert.deepEqual(settle(flags, { ...env, INFLUX_PASSWORD: "p" }), [
    "http://flag.invalid/",
    "u:p",
    "d",
    "o",
  ]);
});

Deno.test("the variables of influxdb3 go together", () => {
  using home = scratch({ ".influxdbv2/configs": CONFIGS });
  const env = { HOME: home.path, INFLUXDB3_HOST_URL: "http://three.invalid", INFLUXDB3_DATABASE_NAME: "d" };
  assert.deepEqual(settle([], env), ["http://three.invalid/", undefined, "d", undefined]);
  const both = { ...env, INFLUXDB3_AUTH_TOKEN: "three", INFLUX_TOKEN: "two", INFLUX_BUCKET_NAME: "b" };
  assert.deepEqual(settle([], both).slice(1, 3), ["three", "d"]);
  assert.deepEqual(settle([], { ...both, INFLUX_HOST: "two.invalid" }).slice(0, 3), [
    "http://two.invalid/",
    "two",
    "b",
  ]);
});

Deno.test("wrong settings are refused without quoting a secret", () => {
  using folder = scratch({ configs: '[a]\ntoken = "hush-hush\n' });
  for (
    const [words, message] of [
      [["--host", "ftp://u:hush-hush@db.invalid"], /not an address/],
      [["--host", "http://db.invalid/?p=hush-hush"], /not an address/],
      [["--host", "http://u:1/hush-hush@db.invalid"], /not an address/],
      [["--token", "hush-hush\nHost: x"], /line break/],
      [["--token", "hush-hush", "--username", "u"], /cannot both be given/],
      [["--db", "a", "--bucket", "b"], /cannot both be given/],
      [["--db", ""], /--db is empty/],
      [["--configs-path", folder.file("configs")], /configs:2: a string is not closed/],
    ]
  ) assert.throws(() => settle(words), (error) => message.test(error.text) && !error.text.includes("hush"));
});

Deno.test("a config that is not there gets a suggestion", () => {
  assert.throws(() => chooseConfig(parseConfigs(CONFIGS), "defualt", "configs"), {
    help: 'did you mean "default"?',
  });
});

Deno.test("--rate-limit and --timeout take their usual spellings", () => {
  const sending = (...words) => {
    const { flags } = parseArguments(words, WRITE_FLAGS, () => undefined);
    return { ...clientOptionsOf(flags, {}), ...httpOptionsOf({ flags, terminal: {} }) };
  };
  const rates = ["5 MB / 5 min", "17kBs", "0.5B/2sec", "60kB/m"].map((rate) =>
    sending("--rate-limit", rate).bytesPerSecond
  );
  assert.deepEqual(rates, [5 * 2 ** 20 / 5 / 60, 17 * 1024, 0.25, 1024]);
  assert.deepEqual(["1.5", "500ms", "2m"].map((time) => sending("--timeout", time).timeoutMs), [
    1500,
    500,
    120_000,
  ]);
  for (const rate of ["5", "0B/s", "1kB/0s", "1GB/s"]) {
    assert.throws(() => sending("--rate-limit", rate), /--rate-limit/);
  }
  for (const time of ["0", "soon", "-1s"]) assert.throws(() => sending("--timeout", time), /--timeout/);
});

Deno.test("the configs file and INFLUX_PRECISION reach the request", async () => {
  await using server = await startStandIn("v2");
  const configs = `[a]\nurl = "${server.url}"\ntoken = "${TOKEN}"\norg = "acme"\n`;
  using folder = scratch({ configs });
  const args = ["write", "--configs-path", "configs", "-c", "a", "-b", "plant", "m v=1 1700000000"];
  assertEnd(await lpkit(args, { cwd: folder.path, env: { INFLUX_PRECISION: "s" } }), 0, { written: 1 });
  assert.deepEqual([server.writes[0].query.org, server.stored()], ["acme", ["m v=1 1700000000000000000"]]);
});
