import type { Finding } from "../../core/report/finding.ts";
import { MemoryTerminal } from "../../io/memory_terminal.ts";
import type { Terminal } from "../../io/terminal.ts";
import { type CommandCase, expect, inputOf, singleBytes } from "./case.ts";

/** Runs a command line, as `main` does. */
export type RunCommand = (words: readonly string[], terminal: Terminal) => Promise<number>;

function findingsIn(report: string): string[] {
  return report.split("\n").filter((line) => line.startsWith("{")).flatMap((text) => {
    const { line, column, severity, rule }: Partial<Finding> = JSON.parse(text);
    // A failure of the run has no line, and its status tells of it.
    return rule === undefined || line === null ? [] : [`${line}:${column} ${severity} ${rule}`];
  });
}

export async function runCommandCase(test: CommandCase, run: RunCommand): Promise<void> {
  const [name = "", ...rest] = test.args;
  const input = inputOf(test);
  const ways = [
    { how: "", flags: [], chunks: [input] },
    { how: ", a byte at a time", flags: ["--block-size", "1", "--threads", "1"], chunks: singleBytes(input) },
  ];
  for (const { how, flags, chunks } of ways) {
    const terminal = new MemoryTerminal(chunks);
    const status = await run([name, "--report", "json", ...flags, ...rest], terminal);
    const { out, err } = terminal;
    // A crash has the status of wrong usage, which a case may expect.
    expect(`crash${how}`, /(^lpkit: |"message":")internal error.*/m.exec(err.text), null);
    expect(
      `findings${how}`,
      findingsIn((name === "verify" && !rest.includes("--fix") ? out : err).text),
      test.findings ?? [],
    );
    const said = /^(lpkit: |\{"file":null).*/m.exec(err.text);
    expect(`exit status${how}${said ? ` (${said})` : ""}`, status, test.exit ?? 0);
    if (test.stdout !== undefined) expect(`output${how}`, out.text, test.stdout);
  }
}
