import { printable } from "../../codec/quote.ts";
import { Exit, type Failure } from "./failure.ts";
import type { Finding, Severity } from "./finding.ts";

export type ReportFormat = "text" | "json" | "github";

/** A finding, or the notice of a repair, which is neither counted nor folded. */
type Printed = Omit<Finding, "severity"> & { readonly severity: Severity | "notice" };

const STYLES = {
  notice: "1;32",
  error: "1;31",
  warning: "1;33",
  bold: "1",
  faint: "2",
  help: "36",
  fine: "32",
} as const;

export type Paint = (style: keyof typeof STYLES, text: string) => string;

export function painter(colour: boolean): Paint {
  return (style, text) => colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\u{1f300}-\u{1faff}]/u;

/** The terminal columns that a text takes. */
export function displayWidth(text: string): number {
  let width = 0;
  for (const character of text) {
    width += character < "\u0300"
      ? 1
      : /\p{M}|[\u200b-\u200d]/u.test(character)
      ? 0
      : WIDE.test(character)
      ? 2
      : 1;
  }
  return width;
}

/** A spreadsheet's name for a column: A, B, …, Z, AA. */
function columnLetters(column: number): string {
  const letter = String.fromCharCode(65 + (column - 1) % 26);
  return column > 26 ? columnLetters(Math.floor((column - 1) / 26)) + letter : letter;
}

function placeText({ line, column, sheet, offset }: Printed): string {
  if (sheet !== undefined) return `${printable(sheet)}!${columnLetters(column)}${line}:`;
  if (offset !== undefined) return `offset ${offset}:`;
  // Line 0 stands for the whole file or folder.
  return line === 0 ? "" : `${line}:${column}:`;
}

/** A finding in one short line. */
export function renderHeadline(finding: Printed, format: ReportFormat, paint: Paint): string {
  if (format !== "text") return render({ ...finding, help: undefined }, format, paint);
  const { file, severity, message, rule } = finding;
  const place = paint("bold", `${printable(file)}:${placeText(finding)}`);
  return `${place} ${paint(severity, `${severity}:`)} ${printable(message)} ${paint("faint", `[${rule}]`)}\n`;
}

function renderText(finding: Printed, paint: Paint): string {
  const { line, excerpt, help, severity } = finding;
  const margin = " ".repeat(String(line).length + 2);
  let text = renderHeadline(finding, "text", paint);
  if (excerpt) {
    const before = printable(excerpt.before);
    text += `${paint("faint", `  ${line} |`)} ${before}${printable(excerpt.after)}\n`;
    text += `${paint("faint", `${margin} |`)} ${" ".repeat(displayWidth(before))}${paint(severity, "^")}\n`;
  }
  return help ? `${text}  ${paint("help", "help:")} ${printable(help)}\n` : text;
}

function renderGithub({ file, line, column, severity, rule, message, help }: Printed): string {
  const data = (text: string): string => printable(text).replaceAll("%", "%25");
  const path = data(file).replaceAll(":", "%3A").replaceAll(",", "%2C");
  const body = help ? `${data(message)}%0A${data(help)}` : data(message);
  return `::${severity} file=${path},line=${line},col=${column},title=${rule}::${body}\n`;
}

export function render(finding: Printed, format: ReportFormat, paint: Paint): string {
  if (format === "text") return renderText(finding, paint);
  if (format === "github") return renderGithub(finding);
  const { file, line, column, sheet, offset, severity, rule, message, help } = finding;
  return `${JSON.stringify({ file, line, column, sheet, offset, severity, rule, message, help })}\n`;
}

/** Why a run ends. In JSON it has the keys of a finding, with no place, and the exit status. */
export function renderFailure(failure: Failure, format: ReportFormat | undefined): string {
  if (format !== "json") return failure.text;
  const { status, message, help } = failure;
  const rule = status === Exit.Server ? "server-failed" : "run-failed";
  return `${
    JSON.stringify({ file: null, line: null, column: null, severity: "error", rule, message, help, status })
  }\n`;
}
