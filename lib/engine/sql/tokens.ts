export interface Token {
  readonly kind: "word" | "name" | "string" | "number" | "symbol";
  /** The blanks and comments before it. */
  gap: string;
  text: string;
}

const GAP = /(?:\s+|--[^\n]*|\/\*.*?\*\/)*/sy;

const PATTERNS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["string", /[eE]'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|\$(\w*)\$.*?\$\1\$/sy],
  ["name", /"(?:[^"]|"")*"/y],
  ["number", /(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y],
  ["word", /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y],
  ["symbol", /\$\w+|::|./sy],
];

/** Cuts SQL finely enough that a rewrite never touches a string, a quoted name or a comment. */
export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  const match = (pattern: RegExp, at: number): string | undefined => {
    pattern.lastIndex = at;
    return pattern.exec(sql)?.[0];
  };
  for (let at = 0;;) {
    const gap = match(GAP, at)!;
    if ((at += gap.length) === sql.length) return tokens;
    const [kind, pattern] = PATTERNS.find(([, pattern]) => match(pattern, at) !== undefined)!;
    const text = match(pattern, at)!;
    tokens.push({ kind, gap, text });
    at += text.length;
  }
}

export function joinTokens(tokens: readonly Token[]): string {
  return tokens.map(({ gap, text }) => gap + text).join("");
}

/** The name that a token spells. As in InfluxDB, one without quotes is in lower case. */
export function nameOf({ kind, text }: Token): string {
  if (kind === "word") return text.toLowerCase();
  return kind === "name" || kind === "string"
    ? text.slice(1, -1).replaceAll(text[0]!.repeat(2), text[0]!)
    : text;
}

export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function sqlString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
