import { checkPrecision } from "../../codec/time.ts";
import { Exit } from "../../core/report/failure.ts";
import type { ReportSettings } from "../../core/report/reporter.ts";
import { ruleNamed } from "../../core/report/rule_named.ts";
import { WRITABLE_FORMATS } from "../../formats/index.ts";
import { asList, reportToCallbacks } from "../../pipeline/library_options.ts";
import { convert } from "../convert/convert.ts";
import { verify } from "../verify/verify.ts";
import type { ConvertOptions } from "./convert.ts";
import type { DataSource } from "./options.ts";
import { inputsOf, oneOf, quietTerminal, readingOf, targetOf } from "./session.ts";
import type { Finding, Verdict, VerifyOptions } from "./verify.ts";

/** Of each severity, so that a million warnings neither fill the memory nor hide the first error. */
const MAX_KEPT_FINDINGS = 1000;

export async function runVerify(
  sources: DataSource | readonly DataSource[],
  options: VerifyOptions,
): Promise<Verdict> {
  const { signal = new AbortController().signal, duplicates, strict, onFinding } = options;
  signal.throwIfAborted();
  const findings: Finding[] = [];
  const counts = { error: 0, warning: 0 };
  const ignored = new Set(asList(options.ignoreRules)?.map((name) => ruleNamed(name)));
  const report: ReportSettings = {
    format: "json",
    strict,
    ignored,
    onFinding({ excerpt: _, ...finding }): void {
      if (counts[finding.severity]++ < MAX_KEPT_FINDINGS) findings.push(finding);
      onFinding?.(finding);
    },
  };
  const reading = { ...readingOf(options), progress: () => signal.throwIfAborted() };
  const session = {
    terminal: quietTerminal(),
    inputs: inputsOf(sources, signal),
    reading,
    report,
    badRecords: {},
  };
  const overrides = Object.fromEntries(Array.from(ignored, (rule) => [rule, "off"]));
  const { status, ...totals } = await verify(session, { target: targetOf(options), duplicates, overrides });
  return { ok: status === Exit.Fine, ...totals, findings };
}

export async function runConvert(
  sources: DataSource | readonly DataSource[],
  options: ConvertOptions & { signal: AbortSignal },
  write: (data: Uint8Array | string) => void,
  demand: () => Promise<void>,
): Promise<void> {
  const { signal, outputPrecision } = options;
  signal.throwIfAborted();
  await convert({
    terminal: quietTerminal(write),
    inputs: inputsOf(sources, signal),
    reading: { ...readingOf(options), progress: demand },
    report: reportToCallbacks(options),
    badRecords: { skips: true },
  }, {
    to: oneOf("to", options.to, WRITABLE_FORMATS),
    precision: outputPrecision && checkPrecision(outputPrecision),
  });
}
