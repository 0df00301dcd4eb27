// What must hold for any input. A check throws if it does not, and otherwise says whether the input was
// accepted, at least in part.

import assert from "node:assert/strict";
import { main } from "../../lib/cli/main.ts";
import { toText } from "../../lib/codec/bytes.ts";
import { DIALECTS } from "../../lib/codec/dialect.ts";
import { Scan } from "../../lib/codec/scanner.ts";
import { Batcher } from "../../lib/core/batch/batcher.ts";
import { Failure } from "../../lib/core/report/failure.ts";
import { isRule } from "../../lib/core/rules/catalog.ts";
import { MemoryTerminal } from "../../lib/io/memory_terminal.ts";
import { inProcess, jsonLines, lpkit } from "../support/run.ts";

async function run([command, ...flags], input) {
  const terminal = new MemoryTerminal([input]);
  const status = await main([command, "--report", "json", ...flags], terminal);
  const { out, err } = terminal;
  assert.doesNotMatch(err.text, /(^lpkit: |"message":")internal error/m);
  const report = (command === "verify" ? out : err).text.split("\n").filter((line) => line.startsWith("{"));
  const findings = jsonLines(report.join("\n")).filter(({ rule }) => rule !== "run-failed");
  for (const { line, column, rule, message } of findings) {
    assert.ok(line >= 1 && column >= 1 && isRule(rule) && message, `a malformed finding: ${report}`);
  }
  assert.ok(status === 0 || findings.length > 0 || err.text !== "", `status ${status} without a word`);
  return { status, findings, output: out.written.view() };
}

/** Runs a command on the whole input and on small blocks, which take the SIMD code however short they are. */
async function runInBlocks(args, input) {
  const whole = await run(args, input);
  const blockSize = String(1 + input.length % 97);
  const pieced = await run([...args, "--threads", "1", "--block-size", blockSize], input);
  const comparable = (result) => ({ ...result, output: toText(result.output) });
  assert.deepEqual(comparable(pieced), comparable(whole), `--block-size ${blockSize} changes the result`);
  return whole;
}

/** `convert --target` keeps a spelling that only its server's own checks would refuse. */
const TARGET_SPELLINGS = "unsigned-field,bare-decimal-point,invalid-utf8,miscut-line";

export async function checkConvert({ args: [, ...flags], input }) {
  const { output } = await runInBlocks(["convert", "--skipRowOnError", ...flags], input);
  if (output.length === 0) return false;
  const target = flags.includes("--target")
    ? ["--target", flags[flags.indexOf("--target") + 1], "--ignore-rule", TARGET_SPELLINGS]
    : [];
  const unit = flags.includes("--output-precision") ? flags[flags.indexOf("--output-precision") + 1] : "ns";
  const verdict = await run(["verify", "--syntax-only", "--format", "lp", "-p", unit, ...target], output);
  assert.equal(verdict.status, 0, `verify refuses ${JSON.stringify([toText(output), verdict.findings])}`);
  const json = await run(["convert", "--skipRowOnError", "--to", "json", ...flags], input);
  assert.doesNotThrow(() => jsonLines(toText(json.output)), "--to json writes what is not JSON");
  return true;
}

export async function checkVerify({ args, input }) {
  return (await runInBlocks(args, input)).status === 0;
}

/** The executable is machine code from another compiler than the one that runs the source here. */
export async function checkExecutable({ args, input }) {
  const [source, { signal: _, ...executable }] = await Promise.all([
    inProcess(args, input),
    lpkit(args, { input }),
  ]);
  assert.deepEqual(executable, source);
  return source.status === 0;
}

/** Everything that a batcher says of an input, with the SIMD matcher or without. */
function describeRun(options, simdFrom, input) {
  const events = [];
  const batcher = new Batcher(options, simdFrom, { line: (_, lines) => lines }, {
    batch(batch) {
      for (let record = 0; record < batch.count; record++) {
        const shape = batch.shape(record);
        const row = ["start", "keyEnd", "timeStart", "end", "line", "quirks"].map((part) =>
          batch[part](record)
        );
        const values = Array.from(
          shape.kinds,
          (kind, column) => [kind, batch.valueStart(record, column), batch.valueEnd(record, column)],
        );
        events.push(JSON.stringify([row, toText(shape.text), values]));
      }
    },
    other(found, from, lines) {
      events.push(JSON.stringify([found, from, lines]));
      if (found === Scan.TooLong) batcher.scanner.next = batcher.end;
    },
  });
  return { events, used: batcher.run(input, options.isFinal), lines: batcher.lines };
}

export function checkMatcher({ options, input }) {
  const settings = { ...options, dialect: DIALECTS[options.dialect], skipsBom: true };
  const scanned = describeRun(settings, Infinity, input);
  assert.deepEqual(describeRun(settings, 0, input), scanned);
  return scanned.events.filter((event) => event.startsWith("[[")).length > 1;
}

/** A reader of our own small formats returns, or throws a failure that the user can be shown. */
export function checkParser(parse) {
  return ({ input }) => {
    try {
      parse(toText(input), "file");
      return true;
    } catch (error) {
      if (error instanceof Failure) return false;
      throw error;
    }
  };
}
