// Seeded CSV of both kinds, with every spelling that the converters treat apart.

const digits = (random, count) => Array.from({ length: count }, () => random.below(10)).join("");
const two = (number) => String(number).padStart(2, "0");

const AWKWARD = [...'ab z,;=\\"#|é😀\t\n\r', "\r\n", "\ufeff", " v=1", "NA", "${a}", "0123456789abcdef"];

export function awkwardText(random) {
  return Array.from({ length: random.below(5) }, () => random.pick(AWKWARD)).join("");
}

export function quoted(text, separator = ",") {
  return /["\r\n]|^\s|\s$/.test(text) || text.includes(separator[0])
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

function float(random, mark) {
  const sign = random.pick(["", "", "", "-", "+"]);
  const group = mark === "." ? "," : ".";
  const whole = random.pick([
    random.pick(["0", "0", ""]),
    `${1 + random.below(9)}${digits(random, random.below(4))}`,
    `${1 + random.below(9)}${digits(random, random.below(18))}`,
    `${1 + random.below(999)}${group}${digits(random, random.pick([3, 3, 3, 2]))}`,
    `${random.pick(["", "", "00"])}${1 + random.below(9)}`,
  ]);
  const fraction = "0".repeat(random.pick([0, 0, 3])) +
    digits(random, random.pick([0, 1, 2, 14, 16, 17, 18, 31])) +
    random.pick(["", "", "00"]);
  const exponent = random.oneIn(4) ? random.pick(["e", "E+", "e-", "e-0"]) + random.below(30) : "";
  return sign + whole + (random.oneIn(4) ? "" : mark + fraction) + exponent;
}

function integer(random) {
  return random.pick(["", "", "", "-", "-", "+", "+-"]) +
    random.pick(["0", "922" + digits(random, 16), "1" + digits(random, random.below(20))]);
}

const CLOCK = (t) => `${two(t.hour)}:${two(t.minute)}:${two(t.second)}`;
const MONTHS = "Jan feb MARCH April May Jun July Augu Sept October Nov Dec Und".split(" ");

/** A layout for annotations, and a writer of times in it. */
const TIMES = [
  ["RFC3339", (t) => `${t.year}-${two(t.month)}-${two(t.day)}T${CLOCK(t)}${t.fraction}${t.offset}`],
  ["2006-01-02 15:04:05", (t) => `${t.year}-${two(t.month)}-${two(t.day)} ${CLOCK(t)}${t.fraction}`],
  [
    "1/2/06 3:04 PM",
    (t) => `${t.month}/${t.day}/${two(t.year % 100)} ${t.hour % 14}:${two(t.minute)} ${t.half}`,
  ],
  [
    "_2 Jan 2006 15:04-0700",
    (t) => `${t.day} ${MONTHS[t.month - 1]} ${t.year} ${CLOCK(t).slice(0, 5)}${t.offset.replace(":", "")}`,
  ],
  [
    "Mon, 02 Jan 2006 15:04:05 MST",
    (t) => `${t.weekday}, ${two(t.day)} ${MONTHS[t.month - 1]} ${t.year} ${CLOCK(t)} ${t.zone}`,
  ],
  ["Monday January 2 2006", (t) => `${t.weekday} ${MONTHS[t.month - 1]} ${t.day} ${t.year}`],
  [
    "2006-01-02 15:04:05 -0700 MST",
    (t) => `${t.year}-${two(t.month)}-${two(t.day)} ${CLOCK(t)} ${t.offset.replace(":", "")} ${t.zone}`,
  ],
  ["20060102150405", (t) => `${t.year}${two(t.month)}${two(t.day)}${CLOCK(t).replaceAll(":", "")}`],
  ["2006-01-02 1504", (t) => `${t.year}-${two(t.month)}-${two(t.day)} ${t.hour * 100 + t.minute}`],
  ["number", (t) => `${t.epoch}${t.fraction}`],
];

function moment(random) {
  const rarely = (odd, usual) => random.oneIn(30) ? odd : usual;
  return {
    year: rarely(random.pick([1677, 1900, 1969, 1971, 2262]), 2023 + random.below(2)),
    month: rarely(13, random.pick([2, 3, 10, 1 + random.below(12)])),
    day: random.pick([26, 29, 1 + random.below(31)]),
    hour: rarely(24, random.pick([2, random.below(24)])),
    minute: rarely(60, random.below(60)),
    second: rarely(60, random.below(60)),
    fraction: random.oneIn(3) ? `.${digits(random, random.below(11))}` : "",
    offset: random.pick(["Z", "Z", "+05:30", "-08:00", rarely("+02", "+00:00")]),
    weekday: random.pick(["Mon", "tue", "Wednesday", "SUNDAY", "Thurs", "Sa"]),
    zone: random.pick(["UTC", "UTC", "GMT", "CET", "UTC+1", "utc"]),
    half: random.pick(["AM", "PM", "pm"]),
    epoch: rarely(digits(random, 1 + random.below(19)), `17${digits(random, 8)}`),
  };
}

/** A table and the flags to read it with. One cell in `oddness` is of any kind, whatever its column's type. */
export function randomTable(random, rows, oddness) {
  const isPlain = random.oneIn(2);
  const separator = random.pick([",", ",", ";", "\t", isPlain ? "  " : ","]);
  const mark = random.pick([".", ","]);
  const [layout, writeTime] = random.pick(TIMES);
  const word = () =>
    random.pick(["a", "b c", "x=1", "é", "", "the quick brown fox, again", awkwardText(random)]);
  const columns = random.shuffled([
    ["t", `dateTime:${layout}`, [], () => writeTime(moment(random))],
    ["k", "tag", ["--tag", "k"], word],
    [
      "f",
      `double:${mark}${mark === "." ? "," : "."}`,
      ["--field-type", "f=float"],
      () => float(random, mark),
    ],
    ...random.shuffled([
      ["i", "long|7", ["--field-type", "i=integer"], () => integer(random)],
      ["u", "unsignedLong", ["--field-type", "u=unsigned"], () => integer(random).replace("-", "")],
      [
        "b",
        "boolean",
        ["--field-type", "b=boolean"],
        () => random.pick(["true", "FALSE", "1", "no", "NA", ""]),
      ],
      [
        "w",
        "ignored",
        ["--field-type", "w=float"],
        () => float(random, mark) + random.pick([" kW", "kW", " kW", "", " W"]),
      ],
      ["s", "string", ["--field-type", "s=string"], word],
      ["l", "field", ["--ignore", "l"], () => random.pick([word(), "1.50", "7i", "t", "-", "1e3"])],
      ["_field", "string", ["--ignore", "_field"], word],
    ]).slice(0, random.below(5)),
  ]);
  const hasKey = columns.some(([label]) => label === "_field");
  const hasSubsecond = isPlain && random.oneIn(4);
  if (hasSubsecond) columns.push(["ms", "", ["--time", "ms"], () => String(random.below(1100))]);
  if (!isPlain) columns.push(["m", "measurement|pump", [], word]);
  if (!isPlain && hasKey) {
    columns.push(["_value", random.pick(["string", "double"]), [], () => random.pick(["", "1.5"])]);
  }
  const end = random.pick(["\n", "\n", "\r\n", "\r"]);
  const line = (cells) => cells.join(separator) + end;
  const cell = (write) => {
    const text = random.oneIn(oddness)
      ? random.pick(["", "NA", "-1", awkwardText(random), float(random, ".")])
      : write();
    if (random.oneIn(oddness)) {
      return random.pick([` ${text} `, `"${text}"`, text, `="${text}"`, quoted(`="${text}"`), ` ="${text}"`]);
    }
    return quoted(text, separator);
  };
  const row = () => {
    const cells = columns.map(([, , , write]) => cell(write));
    return line(
      random.oneIn(oddness)
        ? random.pick([cells.slice(0, -1), [...cells, ""], [...cells, "x"], [], ["# a"]])
        : cells,
    );
  };
  const zone = random.pick(["UTC", "Europe/Vienna", "-0330"]);
  const common = [
    "--format",
    "csv",
    "--separator",
    separator,
    "--timezone",
    zone,
    ...random.oneIn(3) ? ["--null=-1"] : [],
  ];
  const timeFormat = random.oneIn(2) || layout === "number" ? layout : "mdy";
  const args = isPlain
    ? [
      "--measurement",
      "m",
      "--time",
      "t",
      "--time-format",
      timeFormat,
      "--decimal",
      mark,
      ...columns.flatMap((column) => column[2]),
    ]
    : ["--precision", random.pick(["s", "auto", "ns"])];
  const heading = isPlain
    ? line(columns.map(([label]) => label))
    : (random.oneIn(3) ? line(["#concat tag", "id", "${k}/${f}"]) : "") +
      line(columns.map(([label, type]) => quoted(`${label}|${type}`, separator)));
  return { args: [...common, ...args], text: heading + Array.from({ length: rows }, row).join("") };
}
