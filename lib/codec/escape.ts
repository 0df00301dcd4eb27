import { isControl, toText } from "./bytes.ts";
import type { Dialect, NameGrammar } from "./dialect.ts";

/** The four kinds of name in a point. */
export type NameRole = "measurement" | "tag key" | "tag value" | "field key";

/** Why a name cannot be written. `cause` continues a sentence that starts with the name. */
export interface NameProblem {
  readonly rule:
    | "empty-name"
    | "trailing-backslash"
    | "control-character"
    | "invalid-utf8"
    | "comment-measurement";
  readonly cause: string;
  readonly help: string;
}

const LETTERS: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

export function escapeName(name: string, role: NameRole): string {
  return name.replace(role === "measurement" ? /[, ]/g : /[,= ]/g, "\\$&");
}

/** Spells a name so that a server reads it back. Without backslashes, all servers share one spelling. */
export function spellName(name: string, role: NameRole, dialect: Dialect): string {
  if (dialect.name === "go") return escapeName(name, role);
  if (dialect.name === "v3") return escapeName(name.replaceAll("\\", "\\\\"), role);
  // InfluxDB 1 and 2 would take these backslashes as escapes.
  if (role === "measurement") return escapeName(name.replace(/\\(?=[="])/g, "\\\\"), role);
  return escapeName(role === "field key" ? name.replace(/\\(?=")/g, "\\\\") : name, role);
}

/** Line breaks stay raw and every backslash is doubled, which all readers take the same way. */
export function quoteString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Decodes a name that the scanner has accepted. */
export function readName(bytes: Uint8Array, start: number, end: number, grammar: NameGrammar): string {
  const text = toText(bytes, start, end);
  let name = "";
  let copied = 0;
  for (let at = text.indexOf("\\"); at >= 0; at = text.indexOf("\\", at + 1)) {
    if (grammar.escapes[text.charCodeAt(at + 1)] !== 1) continue;
    name += text.slice(copied, at);
    copied = ++at;
  }
  return name + text.slice(copied);
}

export function unescapeString(text: string, dialect: Dialect): string {
  const escapes = dialect.letterEscapes ? /\\(["\\nrt])/g : /\\(["\\])/g;
  return text.replace(escapes, (_, character: string) => LETTERS[character] ?? character);
}

/** Whether the text holds half of a surrogate pair, which UTF-8 cannot carry. */
export function hasLoneSurrogate(text: string): boolean {
  return /\p{Surrogate}/u.test(text);
}

export function describeControl(code: number): string {
  if (code === 9) return "a tab";
  if (code === 10) return "a line break";
  if (code === 13) return "a carriage return";
  return `the control character 0x${code.toString(16).padStart(2, "0")}`;
}

/** Says why a name would not read back as itself, if it would not. */
export function findNameProblem(name: string, role: NameRole): NameProblem | undefined {
  if (name === "") {
    return { rule: "empty-name", cause: "is empty", help: `give the ${role} a text, or leave it out` };
  }
  for (let i = 0; i < name.length; i++) {
    if (!isControl(name.charCodeAt(i))) continue;
    const cause = `holds ${describeControl(name.charCodeAt(i))}`;
    return { rule: "control-character", cause, help: "remove it: only a string field can hold one" };
  }
  if (name.endsWith("\\")) {
    const help = "line protocol cannot spell that: drop the backslash, or store the text in a string field";
    return { rule: "trailing-backslash", cause: "ends in a backslash", help };
  }
  if (role === "measurement" && /^[#\ufeff]/.test(name)) {
    const cause = name[0] === "#"
      ? "starts with #, which makes the line a comment"
      : "starts with a byte-order mark";
    return { rule: "comment-measurement", cause, help: "remove its first character" };
  }
  if (!hasLoneSurrogate(name)) return undefined;
  return {
    rule: "invalid-utf8",
    cause: "holds half of a surrogate pair",
    help: "remove it, or complete the pair",
  };
}
