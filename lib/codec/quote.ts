const NAMED: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Makes text safe to print: control and direction characters could otherwise rewrite a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069\ufeff]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return NAMED[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, "0")}`);
  });
}

/** Quotes a user's text for a message, cut to a readable length. */
export function quote(text: string): string {
  return `"${shorten(text)}"`;
}

export function shorten(text: string): string {
  return printable(text.length > 64 ? `${text.slice(0, 60).replace(/[\ud800-\udbff]$/, "")}…` : text);
}

/** A count with its noun, such as `1 point` or `1,200 points`. */
export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${groupDigits(count)} ${count === 1 ? noun : nouns}`;
}

/** `toLocaleString` would load the locale tables, which takes a third as long as starting up. */
export function groupDigits(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Joins words as a sentence does: `a, b and c`. */
export function list(words: readonly string[], conjunction = "and"): string {
  return words.length < 2
    ? words.join("")
    : `${words.slice(0, -1).join(", ")} ${conjunction} ${words.at(-1)}`;
}
