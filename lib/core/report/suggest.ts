import { list } from "../../codec/quote.ts";

/** Edits between two words, where swapping neighbours counts as one. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replaced = previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(previous[j]! + 1, row[j - 1]! + 1, replaced, swapped ? older[j - 2]! + 1 : Infinity);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length]!;
}

/** The candidate that a misspelt word most likely stands for, if one is close. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string): string => text.slice(0, 64).toLowerCase().replace(/[-_ ]/g, "");
  const typed = fold(word);
  let best: string | undefined;
  let least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const known = fold(candidate);
    const isPrefix = typed !== known && typed.length > 2 && known.startsWith(typed);
    const edits = isPrefix ? 1.5 : distance(typed, known);
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** Quotes a word for a POSIX shell, so that a printed command can be pasted. */
export function shellWord(word: string): string {
  return /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The help that follows "unknown …": the nearest word, or else all of them. */
export function offer(
  word: string,
  known: readonly string[],
  spell = (text: string): string => text,
): string {
  const nearest = closest(word, known);
  return nearest === undefined
    ? `choose from ${list(known.map(spell), "or")}`
    : `did you mean ${spell(nearest)}?`;
}
