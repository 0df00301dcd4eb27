import type { Explanations } from "./explanation.ts";

export const SERVER_RULES = {
  "ambiguous-escape": {
    summary: "a backslash that readers take in different ways",
    reason: "In a string, InfluxData's Go codec reads \\n, \\r and \\t as control characters, and the " +
      "servers as a backslash and a letter. In a name, InfluxDB 3 reads \\\\ as one backslash and the " +
      'others as two; 1.x and 2.x drop the backslash of \\" and, in a measurement, of \\=.',
    wrong: 'job dir="C:\\new"',
    right: 'job dir="C:\\\\new"',
  },
  "bare-decimal-point": {
    summary: "a float such as 1. or .5",
    reason: "InfluxDB 3 wants a digit on both sides of the point. Earlier generations do not.",
    wrong: "tank level=.5",
    right: "tank level=0.5",
    args: ["verify", "--target", "v3"],
  },
  "byte-order-mark": {
    summary: "a byte-order mark before a line",
    reason: "Servers take the mark as the first character of the measurement, so the point lands in one " +
      "that looks right and cannot be found. lpkit convert and lpkit write remove it.",
    wrong: "\ufeffpump flow=1",
    right: "pump flow=1",
  },
  "crlf": {
    summary: "Windows line ends",
    reason: "Servers take the CR as part of the last value. They refuse the line or, if it ends in a " +
      "string, 1.x and 2.x store the closing quote as text. lpkit convert and lpkit write remove " +
      "it.",
    wrong: "pump flow=1\r\n",
    right: "pump flow=1\n",
  },
  "duplicate-field": {
    summary: "one field key twice in a line",
    reason: "InfluxDB 3 Core refuses the line. The others keep the last value and drop the first without " +
      "a word.",
    wrong: "pump flow=1,flow=2",
    right: "pump flow_in=1,flow_out=2",
  },
  "duplicate-point": {
    summary: "a point that overwrites an earlier value",
    reason: "Points with the same measurement, tags and time merge, and of two values for one field only " +
      "one is kept. Points with no time get one time for a whole request. verify looks for this " +
      "with --duplicates; plain CSV is always watched.",
    wrong: "sale paid=4 1709625600000000000\nsale paid=9 1709625600000000000",
    right: "sale,till=1 paid=4 1709625600000000000\nsale,till=2 paid=9 1709625600000000000",
    args: ["verify", "--duplicates"],
  },
  "duplicate-tag": {
    summary: "one tag key twice in a line",
    reason: "Every server refuses the line, except older versions of InfluxDB 3 Core, which accept it and " +
      "then cannot start again.",
    wrong: "pump,site=a,site=b flow=1",
    right: "pump,site=a flow=1",
  },
  "joining-comment": {
    summary: "a comment that swallows the next lines",
    reason: "Servers cut the input into lines before they look for comments. An open quote after an " +
      "equals sign, or a final backslash, makes the following lines part of the comment.",
    wrong: '# unit="bar\npump flow=1',
    right: '# unit="bar"\npump flow=1',
  },
  "key-too-long": {
    summary: "a series key or a name over the limit",
    reason: "InfluxDB 1.x and 2.x allow 65,535 bytes for the series key, a field key and 4 bytes between " +
      "them. InfluxDB 3 limits each name and tag value. Long text belongs in a string field.",
    wrong: "web,page=/a/very/long/address hits=1",
    right: 'web page="/a/very/long/address"',
    args: ["verify", "--target", "v1", "--max-key-length", "20"],
  },
  "leading-underscore": {
    summary: "a name that starts with _",
    reason: "From 2.x on, the documentation reserves such names for the system. Servers accept them, but " +
      "Flux and later versions may not.",
    wrong: "pump _flow=1",
    right: "pump flow=1",
  },
  "miscut-line": {
    summary: "a line whose end a server misses",
    reason: "Servers cut the input into lines by counting equals signs, commas and quotes from the first " +
      "space on. If that space comes before the fields, a quote in a name can join the following lines " +
      "to this one, and a line break in a string can cut it in two.",
    wrong: ' k=v,size=5" flow=1',
    right: 'k=v,size=5" flow=1',
  },
  "missing-schema": {
    summary: "a measurement that no --schema names",
    reason: "A Cloud bucket with explicit schemas refuses a measurement that has none. It is a warning " +
      "because the bucket may have schemas that were not passed.",
    wrong: "valve open=true",
    right: "pump flow=1",
    args: ["verify", "--schema", "pump=corpus/examples/pump-columns.csv"],
  },
  "outside-retention": {
    summary: "a point older than the retention period",
    reason: "Servers drop or hide such a point, and Cloud may do so after it has answered 204.",
    wrong: "pump flow=1 1000000000000000000",
    right: "pump flow=1",
    args: ["verify", "--retention", "30d"],
  },
  "reserved-key": {
    summary: "a key that the server keeps for itself",
    reason: "A tag named time loses the whole point, and a field named time is dropped or refused. " +
      "InfluxDB 2.x also refuses the tags _field and _measurement.",
    wrong: "lap time=58.3,strokes=40i",
    right: "lap seconds=58.3,strokes=40i",
  },
  "schema-mismatch": {
    summary: "a column that the bucket schema does not allow",
    reason: "A Cloud bucket with explicit schemas takes only the columns that they list, each in its role " +
      "and type.",
    wrong: "pump flow=1i",
    right: "pump flow=1",
    args: ["verify", "--schema", "pump=corpus/examples/pump-columns.csv"],
  },
  "string-too-long": {
    summary: "a string field over the limit",
    reason: "Cloud takes strings of up to 64 KB, and current versions of the others up to 1 MB.",
    wrong: 'job log="a line that goes on and on"',
    right: 'job log="short"',
    args: ["verify", "--max-string-length", "10"],
  },
  "tag-field-clash": {
    summary: "one name as a tag and as a field",
    reason: "InfluxDB 3 stores a measurement as a table with one column for each name, so it refuses " +
      "whichever use comes second. Earlier generations keep both.",
    wrong: "home,temp=F temp=71",
    right: "home,unit=F temp=71",
    args: ["verify", "--target", "v3"],
  },
  "too-many-columns": {
    summary: "a measurement with too many tags and fields",
    reason: "InfluxDB 3 limits the columns of a table, counting time: 500 in Core and Enterprise, 250 in " +
      "Clustered and Dedicated, 200 in Serverless.",
    wrong: "pump a=1,b=2,c=3",
    right: "pump a=1,b=2\npump_2 c=3",
    args: ["verify", "--max-columns", "3"],
  },
  "too-many-tables": {
    summary: "too many measurements",
    reason: "InfluxDB 3 Core allows 2,000 tables in all and Enterprise 10,000; Clustered, Dedicated and " +
      "Serverless allow 500 in a database. What varies belongs in a tag.",
    wrong: "pump_1 flow=1\npump_2 flow=1",
    right: "pump,id=1 flow=1\npump,id=2 flow=1",
    args: ["verify", "--max-tables", "1"],
  },
  "too-many-names": {
    summary: "more names than verify remembers",
    reason: "To keep its memory bounded, verify remembers 250,000 tags and fields, a measurement counting " +
      "as four, or 16 MiB of names. It still checks the lines with later names, but cannot compare " +
      "their types. The wrong example would have to go on for 50,000 lines.",
    isSketch: true,
    wrong: "pump_1 flow=1\npump_2 flow=1",
    right: "pump,id=1 flow=1\npump,id=2 flow=1",
  },
  "trailing-space": {
    summary: "a final space with no timestamp",
    reason: "InfluxDB 3 expects a timestamp after the space. A shell variable that was empty is the usual " +
      "cause.",
    wrong: "pump flow=1 \n",
    right: "pump flow=1\n",
    args: ["verify", "--target", "v3"],
  },
  "type-conflict": {
    summary: "a field whose type changes",
    reason: "A field keeps the type that it was first written with, and a point with another is refused. " +
      "Some servers allow a change from one shard or series to the next, which then breaks queries.",
    wrong: "cellar temp=11i\ncellar temp=11.5",
    right: "cellar temp=11\ncellar temp=11.5",
  },
  "unsigned-field": {
    summary: "an unsigned integer for InfluxDB 1.x",
    reason: "InfluxDB 1.x reads 1u only if it was built with a special option, and the released builds " +
      "are not.",
    wrong: "link frames=52u",
    right: "link frames=52i",
    args: ["verify", "--target", "v1"],
  },
  "wrong-precision": {
    summary: "a timestamp that looks like another unit",
    reason: "Timestamps are read as nanoseconds unless --precision says otherwise. Seconds read that way " +
      "fall in the first moments of 1970, and the server answers 204.",
    wrong: "pump flow=1 1709625600",
    right: "pump flow=1 1709625600",
    args: ["verify"],
    rightArgs: ["verify", "--precision", "s"],
  },
  "changed-value": {
    summary: "a value that VictoriaMetrics stores as another",
    reason:
      "VictoriaMetrics keeps floats alone, with about 12 sure digits. It answers 204 while it stores a " +
      "string as 0, a boolean as 1 or 0, and a large integer rounded.",
    wrong: 'pump state="idle" 1709625600000000000',
    right: "pump,state=idle on=1 1709625600000000000",
    args: ["verify", "--target", "victoriametrics"],
  },
  "changed-time": {
    summary: "a time that VictoriaMetrics stores as another",
    reason:
      "VictoriaMetrics cuts times to the millisecond, and keeps both of two points that then share one. " +
      "It takes the time 0 for no time at all.",
    wrong: "pump flow=1.5 1709625600000000001",
    right: "pump flow=1.5 1709625600001000000",
    args: ["verify", "--target", "victoriametrics"],
  },
  "dropped-point": {
    summary: "a point that VictoriaMetrics acknowledges and does not store",
    reason:
      "It drops times before 1970 or over two days ahead, and lines that its parser cuts in the wrong " +
      "place. After a line of more than 256 KiB it drops the rest of the request. Points older than its " +
      "retention, a month by default, go too: --retention finds those.",
    wrong: "pump flow=1.5 -1709625600000000000",
    right: "pump flow=1.5 1709625600000000000",
    args: ["verify", "--target", "victoriametrics"],
  },
  "merged-series": {
    summary: "names that VictoriaMetrics does not keep apart",
    reason: "A series is named measurement_field, and its labels are limited in number and length. Series " +
      "that differ only in what is lost become one, whose values can no longer be told apart.",
    wrong: "pump_a flow=1 1709625600000000000\npump a_flow=2 1709625600000000000",
    right: "pump_a flow=1 1709625600000000000\npump_b flow=2 1709625600000000000",
    args: ["verify", "--target", "victoriametrics"],
  },
} as const satisfies Explanations;
