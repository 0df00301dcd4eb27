// What is fuzzed: for each parser, how to make a trial from random choices, and how to check it.

import { concat, toBytes, toText } from "../../lib/codec/bytes.ts";
import { parseBucketSchema } from "../../lib/tasks/checks/bucket_schema.ts";
import { parseCheckpoint } from "../../lib/tasks/write/checkpoint/format.ts";
import { parseConfigs } from "../../lib/io/server/configs.ts";
import { slippedLine, toBytes as typed } from "../tasks/verify/slips.ts";
import { checkConvert, checkExecutable, checkMatcher, checkParser, checkVerify } from "./checks.ts";
import { mutate } from "./mutate.ts";
import { Random } from "./random.ts";
import { CHECKPOINT, COLUMN_FILES, CONFIGS, CSV, JSON_POINTS, LAYOUTS, LINES } from "./samples.ts";

const LINE_FEED = toBytes("\n");
const UNITS = ["ns", "ns", "ns", "us", "ms", "s", "m", "h", "auto"];

/** A few lines, each of them several times: the matcher takes only lines like one that it has seen. */
function lines(random) {
  const sample = () => random.oneIn(2) ? random.pick(LINES) : typed(slippedLine(random).line);
  const samples = [sample(), sample()];
  return concat(
    Array.from({ length: 2 + random.below(8) }, () => {
      const line = random.pick(samples);
      return [random.oneIn(2) ? line : mutate(line, random, sample()), LINE_FEED];
    }).flat().slice(0, random.oneIn(4) ? -1 : undefined),
  );
}

function lineCommand(random, command, ...flags) {
  const target = random.pick([[], ["--target", "v1"], ["--target", "v3"]]);
  const format = random.oneIn(8) ? [] : ["--format", "lp"];
  const limit = random.oneIn(8) ? ["--max-line-length", String(10 + random.below(90))] : [];
  return {
    args: [command, ...format, "--precision", random.pick(UNITS), ...target, ...limit, ...flags],
    input: lines(random),
  };
}

function conversion(samples, command) {
  return (random) => {
    const { flags, input } = random.pick(samples);
    // Rows that repeat reach the code that takes over from the first row of a table.
    const lastRow = input.subarray(input.lastIndexOf(10, input.length - 2) + 1);
    const longer = concat([input, ...Array(random.below(4)).fill(lastRow)]);
    const kept = command === "convert" ? flags : flags.filter((word) => !/^--skip-?row/i.test(word));
    return { args: [command, ...kept], input: mutate(longer, random, random.pick(samples).input) };
  };
}

function timeLayout(random) {
  const [layout, time] = random.pick(LAYOUTS);
  const changed = (text, odds) => random.oneIn(odds) ? toText(mutate(toBytes(text), random)) : text;
  const cell = (text) => `"${text.replaceAll('"', '""')}"`;
  const rows = [time, changed(time, 1), changed(time, 1)].map((text) => `m,1,${cell(text)}\n`).join("");
  const zone = changed(random.pick(["UTC", "Europe/Vienna", "-0330"]), 8);
  const args = ["convert", "--format", "csv"];
  if (layout.includes("%") || layout === "dmy" || random.oneIn(2)) {
    const format = random.oneIn(4) ? [] : [`--time-format=${changed(layout, 2)}`];
    args.push("--measurement", "m", "--time", "t", `--timezone=${zone}`, ...format);
    return { args, input: toBytes(`m,v,t\n${rows}`) };
  }
  const types = `#datatype measurement,long,${cell(`dateTime:${changed(layout, 2)}`)}`;
  return { args, input: toBytes(`#timezone ${zone}\n${types}\nm,v,t\n${rows}`) };
}

function matcherRun(random) {
  const options = {
    dialect: random.pick(["go", "v1", "v3"]),
    precision: random.pick(UNITS),
    maxLength: random.oneIn(6) ? 10 + random.below(90) : undefined,
    returnEndsLine: random.oneIn(8),
    isFinal: !random.oneIn(4),
  };
  return { options, input: lines(random) };
}

function anyCommand(random) {
  const { args, input } = random.pick([
    () => lineCommand(random, "verify", "--duplicates"),
    () => lineCommand(random, "convert", "--skipRowOnError", "--to", random.pick(["lp", "json"])),
    () => lineCommand(random, "inspect", "--json"),
    () => ({
      args: ["transform", "--skipRowOnError", "--sanitize", "--round-time=7ms", "--join"],
      input: lines(random),
    }),
    conversion(CSV, "convert"),
    conversion(JSON_POINTS, "convert"),
    timeLayout,
  ])(random);
  // No command line can hold a NUL.
  const words = args.map((word) => word.replaceAll("\0", ""));
  return { args: [...words, ...random.oneIn(2) ? [] : ["--threads=1", "--block-size=64"]], input };
}

function file(samples) {
  return (random) => ({ input: mutate(random.pick(samples), random) });
}

export const SUBJECTS = {
  "verify of line protocol": [(random) => lineCommand(random, "verify", "--duplicates"), checkVerify],
  "convert of line protocol": [(random) => lineCommand(random, "convert"), checkConvert],
  "the SIMD matcher beside the scanner": [matcherRun, checkMatcher],
  "convert of CSV": [conversion(CSV, "convert"), checkConvert],
  "verify of CSV": [conversion(CSV, "verify"), checkVerify],
  "convert of JSON": [conversion(JSON_POINTS, "convert"), checkConvert],
  "time layouts": [timeLayout, checkConvert],
  "the executable beside the source": [anyCommand, checkExecutable],
  "configs": [file([CONFIGS]), checkParser(parseConfigs)],
  "checkpoints": [file([CHECKPOINT]), checkParser(parseCheckpoint)],
  "bucket schemas": [file(COLUMN_FILES), checkParser(parseBucketSchema)],
};

/** A seed always gives the same trial, for as long as the corpus stays the same. */
export function trialOf(subject, seed) {
  return SUBJECTS[subject][0](new Random(seed));
}

/** Says `accepted` or `refused`, or gives what went wrong as `fault`. */
export async function attempt(subject, trial) {
  try {
    return { outcome: await SUBJECTS[subject][1](trial) ? "accepted" : "refused" };
  } catch (error) {
    return { outcome: "fault", fault: error.message };
  }
}

/** The trial as the start of a corpus case. */
export function describeTrial({ input, ...rest }) {
  const text = toText(input);
  return JSON.stringify({
    ...rest,
    ...text.includes("\ufffd") ? { input_hex: input.toHex() } : { input: text },
  });
}
