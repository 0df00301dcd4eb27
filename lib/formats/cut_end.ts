// Whether a last line with no line end was cut. Many whole files end that way, so it must also differ from the
// lines before it in a way that a cut explains.

/** The digits of a timestamp in seconds. Shorter numbers change their length in the ordinary course of things. */
const TIME_LENGTH = 10;

/** Fewer numbers than this can have one form by chance. */
const PATTERN_LENGTH = 3;

function digitsOf(number: string): { whole: number; decimals: number } | undefined {
  const [, whole, decimals = ""] = /^-?(\d+)(?:[.,](\d*))?$/.exec(number) ?? [];
  return whole === undefined ? undefined : { whole: whole.length, decimals: decimals.length };
}

/** What a line's last value lacks, beside the values that stand in its place in the lines before. */
export function describeShortValue(last: string, earlier: readonly string[]): string | undefined {
  const [first] = earlier;
  if (first === undefined) return undefined;
  const isTime = (text: string): boolean => text.length === first.length && /^\d[-\d:./ TZ+]+$/.test(text);
  if (first.length >= TIME_LENGTH && last.length < first.length && earlier.every(isTime)) {
    return "its last value is shorter than those above it";
  }
  const cut = digitsOf(last);
  const others = earlier.map(digitsOf).filter((digits) => digits !== undefined);
  if (!cut || others.length < earlier.length) return undefined;
  const isPattern = others.length >= PATTERN_LENGTH;
  const lacksDecimals = isPattern &&
    others.every(({ decimals }) => decimals > cut.decimals && decimals === others[0]!.decimals);
  // 12 after 1234.5, or after many like 1234. Counts often fall by one digit.
  const lacksWhole = cut.decimals === 0 &&
    others.every(({ whole, decimals }) =>
      decimals > 0 ? whole > cut.whole : isPattern && whole > cut.whole + 1
    );
  const lacksAll = cut.decimals === 0 && /[.,]$/.test(last) && others.every(({ decimals }) => decimals > 0);
  return lacksDecimals || lacksWhole || lacksAll
    ? "its last number has fewer digits than those above it"
    : undefined;
}
