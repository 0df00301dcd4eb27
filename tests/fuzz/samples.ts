// The inputs that the fuzzer starts from. Most are the corpus's, so it follows each new feature.

import { inputOf } from "../../lib/cli/selftest/case.ts";
import { CORPUS } from "../../lib/cli/selftest/corpus.ts";
import { toBytes } from "../../lib/codec/bytes.ts";
import { formatByContent } from "../../lib/formats/detect.ts";
import { formatCheckpoint } from "../../lib/tasks/write/checkpoint/format.ts";

const cases = (await Promise.all(Object.values(CORPUS).map((load) => load()))).flatMap((it) => it.default);

/** Flags that the checks set themselves, or that would touch a file or a server. */
const UNWANTED = /^(-[ofu]|--(to|output|errors-file|file|url|target|report|block-size|threads))(=|$)/;

function formatOf(args, input) {
  return args.includes("--format") ? args[args.indexOf("--format") + 1] : formatByContent(input, true);
}

function conversionsOf(format) {
  return cases.filter(({ args }) => args?.[0] === "convert" && !args.some((word) => UNWANTED.test(word)))
    .map((test) => ({ flags: test.args.slice(1), input: inputOf(test) }))
    .filter(({ flags, input }) => formatOf(flags, input) === format);
}

export const CSV = conversionsOf("csv");
export const JSON_POINTS = conversionsOf("json");

export const LINES = cases.filter(({ kind, args }) => kind === "decode" || args?.[0] === "verify").map(
  inputOf,
);

export const LAYOUTS = [
  ["2006-01-02T15:04:05.999999999Z07:00", "2024-03-05T08:00:00.25+01:00"],
  ["Mon, 02 Jan 2006 15:04:05 MST", "Tue, 05 Mar 2024 08:00:00 UTC"],
  ["Monday January _2 3:04:05.000 PM -0700 06", "Tuesday March  5 8:00:00.250 AM -0330 24"],
  ["2006 002 15,000 -07:00:00", "2024 065 08,125 +05:30:00"],
  ["1/2/2006 3:4:5pm Z07", "3/5/2024 8:0:7am Z"],
  ["%Y-%m-%d %H:%M:%S.%f%z", "2024-03-05 08:00:00.250000+0100"],
  ["%d %b %y %I:%M %p", "05 Mar 24 08:00 AM"],
  ["%F %T", "2024-10-27 02:30:00"],
  ["%s", "1709625600"],
  ["number", "1709625600.25"],
  ["dmy", "5.3.2024 8:00"],
];

export const CONFIGS = toBytes(String.raw`# servers
[default]
  url = "http://127.0.0.1:1"
  token = "a\"b\u00e9\U0001F600"
  org = 'plant'
  active = true
["other one"] # spare
  previous = true
  cookie = ""
`);

export const CHECKPOINT = toBytes(formatCheckpoint({
  version: 1,
  destination: "plant",
  inputs: [{ name: "a.lp", size: 120, crc32: 7 }, { name: "<stdin>" }],
  startedAt: 1709625600000,
  written: 5000,
  rejected: 2,
  crc32: 4294967295,
  errors: [{ path: "bad.lp", format: "lp", size: 40, crc32: 9, heading: "# DML\n" }],
  stamps: [{ from: 5002, to: 9000, at: 1709625600000 }],
}));

export const COLUMN_FILES = [
  'name,type,dataType\ntime,timestamp,\n"a,b",tag,\nflow,field,float\n',
  '[{"name":"time","type":"timestamp"},{"name":"flow","type":"field","dataType":"float"}]',
  '{"name":"time","type":"timestamp"}\n{"name":"flow","type":"field","dataType":"float"}\n',
].map(toBytes);
