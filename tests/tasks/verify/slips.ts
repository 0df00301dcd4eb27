// Good lines, and the slips that people make in typing them.

/** Stands for a sample's number, so that no slip can cut the number in two. */
export const ID = "\ue000";

/** Stands for the byte 0xe9, a Latin-1 letter that is not UTF-8. */
const LATIN_1 = "\ue001";

const MEASUREMENTS = ["pump", "air\\ flow", "a\\,b", "größe", "disk.io", "k=v"];
const TAGS = ["site=a", "city=New\\ York", "dir=C:\\tmp", "q=a\\=b", "my\\ tag=x\\,y", "unit=°C", 'size=5"'];
const FIELDS = [
  "flow=1.5",
  "n=42i",
  "low=-3i",
  "big=9223372036854775807i",
  "e=-1.5e+3",
  "tiny=1e-30",
  "z=0",
  "on=true",
  "off=F",
  's="idle"',
  'none=""',
  'say="a \\"b\\" c"',
  'list="x=1, y=2"',
  'json="{\\"a\\":1,\\"b\\":\\"c\\"}"',
  'path="C:\\\\dir\\\\"',
  'log="one\ntwo"',
  "my\\ field=7",
  "a\\=b=8",
];
const TIMES = ["", " 1709625600000000000", " 1709625600123456789", " -1", " 0", " 9223372036854775806"];
const STRAYS = [..." ,=\"\\'#\t\r\n\0.-+eiuTn05x;é\u00a0\x7f", LATIN_1, "\\n", "\\\\", '""', "  "];
const VALUES =
  `1u -1u +1 1. .5 -.5 . - 1e 1e999 1E3 1.e2 1_0 0x1F NaN Inf null 1,5 1.5i 1I 007 007i -0 yes tRue
  TRUE t 'a' a "a"b "a"b"c" "a""b" "a"=b" 9223372036854775808i -9223372036854775808i 1e-999 12%`.split(/\s+/);
const STAMPS =
  `2024-03-05T08:00:00Z 1709625600.5 1e9 +5 - -0 007 5i "5" 9223372036854775807 -9223372036854775806
  -9223372036854775807 -9223372036854775808 99999999999999999999`.split(/\s+/);

function goodPoint(random) {
  const some = (items, least) => random.shuffled(items).slice(0, least + random.below(3));
  return {
    measurement: ID + random.pick(MEASUREMENTS),
    tags: some(TAGS, 0),
    fields: some(FIELDS, 1),
    time: random.pick(TIMES),
  };
}

function spell({ measurement, tags, fields, time }) {
  return `${[measurement, ...tags].join(",")} ${fields.join(",")}${time}`;
}

/** Replaces one match of a pattern. */
function replaceOne(line, pattern, random, replace) {
  const matches = [...line.matchAll(pattern)];
  if (matches.length === 0) return line;
  const { 0: text, index } = random.pick(matches);
  return line.slice(0, index) + replace(text) + line.slice(index + text.length);
}

const ANY = /[^\ue000]/gs;
const MARK = /[ ,="\\]/g;

function typing(pattern, replace) {
  return (point, random) => replaceOne(spell(point), pattern, random, (text) => replace(text, random));
}

function adding(part, choices) {
  return (point, random) =>
    spell({
      ...point,
      [part]: random.shuffled([...point[part], random.pick(choices ?? point[part]) ?? "a"]),
    });
}

const SLIPS = {
  "stray character": typing(/(?:)/g, (_, random) => random.pick(STRAYS)),
  "stray before a mark": typing(MARK, (mark, random) => random.pick(STRAYS) + mark),
  "stray after a mark": typing(MARK, (mark, random) => mark + random.pick(STRAYS)),
  "stray at the start": (point, random) => random.pick([...STRAYS, "\ufeff", "# "]) + spell(point),
  "stray at the end": (point, random) => spell(point) + random.pick(STRAYS),
  "wrong character": typing(ANY, (_, random) => random.pick(STRAYS)),
  "wrong mark": typing(MARK, (_, random) => random.pick(STRAYS)),
  "missing character": typing(ANY, () => ""),
  "missing mark": typing(MARK, () => ""),
  "missing word": typing(/[^ ,=\ue000]+/g, () => ""),
  "doubled character": typing(ANY, (text) => text + text),
  "swapped characters": typing(/[^\ue000]{2}/gs, ([a, b]) => b + a),
  "no escapes": (point) => spell(point).replace(/\\([ ,="\\])/g, "$1"),
  "quotes around a word": typing(/[^ ,=]+/g, (word) => `"${word}"`),
  "cut short": (point, random) => spell(point).slice(0, 1 + random.below(spell(point).length)),
  "CRLF": (point) => `${spell(point)}\r`,
  "odd value": adding("fields", VALUES.map((value) => `v=${value}`)),
  "odd timestamp": (point, random) => spell({ ...point, time: ` ${random.pick(STAMPS)}` }),
  "repeated tag": adding("tags"),
  "repeated field": adding("fields"),
  "odd tag key": adding("tags", ["time=a", "_field=a", "_measurement=a", "_x=a", "flow=a", "site=b"]),
  "odd field key": adding("fields", ["time=1", "_x=1", "site=1", "flow=1i", "s=1", 'a\\"b=1', "a\\\\b=1"]),
};

/** A line with `count` slips: the first of any kind, and the others stray characters. */
export function slippedLine(random, count = 1) {
  const slip = random.pick(Object.keys(SLIPS));
  let line = SLIPS[slip](goodPoint(random), random);
  for (let more = 1; more < count; more++) {
    line = replaceOne(line, MARK, random, (mark) => random.shuffled([mark, random.pick(STRAYS)]).join(""));
  }
  return { slip, line };
}

export function toBytes(text) {
  const parts = text.split(LATIN_1).map((part) => [...new TextEncoder().encode(part)]);
  return Uint8Array.from(parts.reduce((bytes, part) => [...bytes, 0xe9, ...part]));
}
