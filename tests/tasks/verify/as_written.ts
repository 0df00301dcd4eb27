// Judges whether a server stored what a line says. It works from the stored point back to the text, and
// uses none of lpkit's code.

/** Each of these takes a text, and returns what is left of it after the part, or undefined. */
function matching(pattern) {
  return (text) => {
    const found = new RegExp(`^(?:${pattern})`).exec(text);
    return found ? text.slice(found[0].length) : undefined;
  };
}

/** The pattern of a stored text. `must` lists what needs a backslash, and `may` what can have one. */
function spelling(text, must, may) {
  return [...text].map((character) =>
    (must.includes(character) ? "\\\\" : may.includes(character) ? "\\\\?" : "") + RegExp.escape(character)
  ).join("");
}

function field({ key, type, value }) {
  const name = `${spelling(key, ", =", '"')}=`;
  if (type === "string") return matching(`${name}"${spelling(value, "", '"\\')}"(?=[, \n]|$)`);
  if (type === "boolean") {
    return matching(`${name}(${value ? "true|True|TRUE|t|T" : "false|False|FALSE|f|F"})`);
  }
  return (text) => {
    const rest = matching(name)(text) ?? "";
    const [number] = (type === "integer" ? /^-?\d+i/ : /^-?[\d.]+(e[+-]?\d+)?/i).exec(rest) ?? [];
    if (number === undefined) return undefined;
    const isSame = type === "integer"
      ? BigInt(number.slice(0, -1)) === BigInt(value)
      : Number(number) === Number(value);
    return isSame ? rest.slice(number.length) : undefined;
  };
}

/** Takes all the parts, in any order, with a comma before each. */
function afterAll(text, parts) {
  if (parts.length === 0 || text === undefined) return text;
  if (!text.startsWith(",")) return undefined;
  for (const part of parts) {
    const rest = afterAll(part(text.slice(1)), parts.filter((other) => other !== part));
    if (rest !== undefined) return rest;
  }
  return undefined;
}

/** Whether the line is a spelling of the point, with nothing added, dropped or changed. */
export function spells(line, { measurement, tags, fields, time }) {
  // A byte-order mark belongs to the encoding, and a line break to no name.
  const names = [measurement, ...Object.entries(tags).flat(), ...fields.map(({ key }) => key)];
  if (measurement.startsWith("\ufeff") || names.some((name) => name === "" || name.includes("\n"))) {
    return false;
  }
  const afterKey = afterAll(
    matching(`(?:#.*\n)?[ \t\0\n]*${spelling(measurement, ", ", '="')}`)(line),
    Object.entries(tags).map(([key, value]) =>
      matching(`${spelling(key, ", =", "")}=${spelling(value, ", ", "=")}(?=[, ])`)
    ),
  );
  const rest = afterAll(
    afterKey?.startsWith(" ") ? afterKey.replace(/^[ \t\0]+/, ",") : undefined,
    fields.map(field),
  );
  const end = rest === undefined ? null : /^(?: [ \t\0]*(?:(-?\d+) *)?)?(?:\n[ \t\0]*)*$/.exec(rest);
  return end !== null && (end[1] === undefined || BigInt(end[1]) === BigInt(time));
}
