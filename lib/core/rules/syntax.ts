import type { Explanations } from "./explanation.ts";

export const SYNTAX_RULES = {
  "carriage-return": {
    summary: "a carriage return that ends no line",
    reason: "A line ends in a line feed. A carriage return alone is a control character, and may stand " +
      "only inside a string. lpkit convert mends a file whose lines all end in one.",
    wrong: "pump flow=1\rpump flow=2\n",
    right: "pump flow=1\npump flow=2\n",
  },
  "control-character": {
    summary: "a tab or other control character outside a string",
    reason: "The parts of a line are separated by spaces, never tabs. Names and tag values cannot hold a " +
      "line break, and most readers refuse any control character in them or in a comment.",
    wrong: "pump\tflow=1",
    right: "pump flow=1",
  },
  "date-as-timestamp": {
    summary: "a date where the timestamp belongs",
    reason: "A timestamp is a whole number that counts from 1970 in UTC. lpkit convert makes it from the " +
      "dates in CSV and JSON.",
    wrong: "pump flow=1 2024-03-05T08:00:00Z",
    right: "pump flow=1 1709625600000000000",
  },
  "decimal-comma": {
    summary: "a comma inside a number",
    reason: "A comma always ends a field, so the digits after it are read as the key of the next one.",
    wrong: "well level=2,5",
    right: "well level=2.5",
  },
  "foreign-syntax": {
    summary: "a line in another language",
    reason:
      "A write takes points and # comments, and nothing else: no INSERT or other InfluxQL, no JSON, no " +
      "Prometheus text, no // comments, and no quotes around the line.",
    wrong: "INSERT pump flow=1",
    right: "pump flow=1",
  },
  "invalid-number": {
    summary: "a value that starts as a number and is none",
    reason: "A float is written as 1, 1.5 or 1e3, an integer as 1i and an unsigned integer as 1u. There " +
      "is no plus sign, unit, digit group, hexadecimal form, NaN or infinity.",
    wrong: "tank level=12%",
    right: "tank level=12",
  },
  "invalid-timestamp": {
    summary: "a timestamp that is not a whole number",
    reason: "A timestamp is digits, with a minus sign before 1970. For parts of a second, count in a " +
      "finer unit.",
    wrong: "pump flow=1 1709625600.5",
    right: "pump flow=1 1709625600500000000",
  },
  "invalid-utf8": {
    summary: "bytes that are not UTF-8",
    reason: "Line protocol is UTF-8. InfluxDB 3 refuses a whole request for one bad byte; 1.x and 2.x " +
      "store it, and queries then show a replacement character. Name the encoding of a file with " +
      "--encoding.",
    wrong: "shop,city=K\udfffln open=true",
    right: "shop,city=Köln open=true",
  },
  "invisible-character": {
    summary: "a no-break space or a character with no width",
    reason: "Text that is copied from a web page or a document can hold characters that look like a space, " +
      "or like nothing. The wrong example has U+00A0 in place of its space.",
    wrong: "pump\u00a0flow=1",
    right: "pump flow=1",
  },
  "line-too-long": {
    summary: "a record over --max-line-length",
    reason: "A record must fit in memory, so its length is limited, to 16,000,000 bytes by default. Such " +
      "a record usually means that the input has no line ends. The rest of that input is not read.",
    wrong: "pump flow=1,pressure=2,speed=3",
    right: "pump flow=1",
    args: ["verify", "--format", "lp", "--max-line-length", "20"],
  },
  "missing-field-key": {
    summary: "a field with no key",
    reason: "Each field is key=value, and a comma must be followed by another field.",
    wrong: "pump flow=1,",
    right: "pump flow=1",
  },
  "missing-field-value": {
    summary: "a field with no value",
    reason: "Line protocol has no null. A field with no value is left out of the line.",
    wrong: "pump flow=,speed=3",
    right: "pump speed=3",
  },
  "missing-fields": {
    summary: "a point with no field",
    reason: "A point is stored as its fields, so it needs at least one. They follow the measurement and " +
      "tags, after a space.",
    wrong: "pump,site=a 1709625600000000000",
    right: "pump,site=a flow=1 1709625600000000000",
  },
  "missing-measurement": {
    summary: "a point with no measurement",
    reason: "Every point belongs to a measurement, whose name starts the line. In annotated CSV it comes " +
      "from a column of type measurement, or from #constant.",
    wrong: ",site=a flow=1",
    right: "pump,site=a flow=1",
  },
  "missing-tag-key": {
    summary: "a tag with no key",
    reason: "Each tag is key=value, and a comma must be followed by another tag.",
    wrong: "pump,site=a, flow=1",
    right: "pump,site=a flow=1",
  },
  "missing-tag-value": {
    summary: "a tag with no value",
    reason: "A tag value cannot be empty: a point without a value leaves the tag out. A comma inside a " +
      "value is written as \\, or it starts another tag.",
    wrong: "pump,site= flow=1",
    right: "pump flow=1",
  },
  "number-out-of-range": {
    summary: "a number that its type cannot hold",
    reason: "Integers and unsigned integers have 64 bits, and floats end near 1.8e308. InfluxDB 3 would " +
      "store a larger float as infinity.",
    wrong: "meter count=9223372036854775808i",
    right: "meter count=9223372036854775807i",
  },
  "text-after-timestamp": {
    summary: "more text after the end of a point",
    reason: "A line holds one point. A comment needs a line of its own.",
    wrong: "pump flow=1 1709625600000000000 # checked",
    right: "# checked\npump flow=1 1709625600000000000",
  },
  "time-out-of-range": {
    summary: "a time outside 1677 to 2262",
    reason: "InfluxDB keeps a time as 64 bits of nanoseconds; 1.x and 2.x stop at ±9223372036854775806. A " +
      "timestamp far outside that is usually in a finer unit than --precision says.",
    wrong: "pump flow=1 1709625600000000000",
    right: "pump flow=1 1709625600",
    args: ["verify", "--precision", "s"],
  },
  "trailing-backslash": {
    summary: "a name or tag value that ends in a backslash",
    reason: "A backslash escapes the comma, space or equals sign after it, and doubling it does not help, " +
      "so no name or tag value can end in one. A string field can.",
    wrong: "disk,dir=D:\\ free=1",
    right: "disk,dir=D: free=1",
  },
  "typed-newline": {
    summary: "a backslash and an n in place of a line break",
    reason: "Shells and some clients send \\n as two characters. Points must be separated by a real line " +
      "feed.",
    wrong: "pump flow=1\\npump flow=2",
    right: "pump flow=1\npump flow=2",
  },
  "unclosed-string": {
    summary: "a string with no closing quote",
    reason: "A string may hold line breaks, so a server reads on to the next quote and loses the points " +
      "in between. lpkit reports the string where it opens, and checks the following lines as " +
      "usual.",
    wrong: 'job state="idle',
    right: 'job state="idle"',
  },
  "unescaped-equals": {
    summary: "an equals sign in a tag value",
    reason: "Only InfluxDB 3 takes a bare = in a tag value. Every reader takes \\=.",
    wrong: "web,query=a=b hits=1",
    right: "web,query=a\\=b hits=1",
  },
  "unescaped-quote": {
    summary: "a double quote inside a string",
    reason: "A quote ends the string unless a backslash stands before it.",
    wrong: 'job note="say "hi" twice"',
    right: 'job note="say \\"hi\\" twice"',
  },
  "unescaped-space": {
    summary: "a space inside a name, or between tags or fields",
    reason: "The first space ends the tags, and the second ends the fields. Any other needs a backslash " +
      "before it; quotes protect spaces only in a string field.",
    wrong: "shop,city=New York open=true",
    right: "shop,city=New\\ York open=true",
  },
  "unquoted-string": {
    summary: "text without double quotes",
    reason: "A field value without quotes must be a number or one of t, T, true, True, TRUE and the same " +
      "for false. Single quotes do not count.",
    wrong: "job state=idle",
    right: 'job state="idle"',
  },
} as const satisfies Explanations;
