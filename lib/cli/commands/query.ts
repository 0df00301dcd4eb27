import { usageError } from "../../core/report/failure.ts";
import { readTimeBound } from "../../core/time/bound.ts";
import { query, RESULT_FORMATS } from "../../engine/sql/query_task.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { command } from "../command.ts";
import { MEMORY_FLAGS, memoryLimitOf, pairsOf } from "../engine_flags.ts";
import { group } from "../flags.ts";
import { sessionAfterOperand } from "../leading_operand.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

export default command({
  usage: "SQL [FLAGS] [FILE...]",
  about:
    "Runs a SELECT in InfluxDB 3's SQL on the input. A measurement is a table, with a column for each tag " +
    "and field and one for the time, and the last value written to a field wins. SQL cannot reach files or " +
    "the network.",
  examples: [
    ["An average for each host", "lpkit query 'SELECT host, avg(usage) FROM cpu GROUP BY host' points.lp"],
    ["The tables of one database in a backup", "lpkit query 'SHOW TABLES' backup/ --from-db telegraf"],
    [
      "One host's points as Parquet",
      "lpkit query 'SELECT * FROM cpu WHERE host = $host' --param host=a points.lp -o a.parquet",
    ],
  ],
  flags: {
    ...group("Query", {
      param: { value: "NAME=VALUE", multiple: true, help: "The value of $NAME, as a string" },
      now: { value: "TIME", help: "What now() gives; the present by default" },
      ...MEMORY_FLAGS,
    }),
    ...group("Output", {
      to: {
        value: "FORMAT",
        choices: RESULT_FORMATS,
        help: "What to write; by default as --output ends, a table on a terminal, and otherwise json",
      },
      output: OUTPUT_FLAGS.output,
      "no-formula-guard": { help: "In CSV, put no ' before text that a spreadsheet would run" },
    }),
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
    target: { ...TARGET_FLAG, group: "Input", help: "Read line protocol by this server's grammar" },
  },
  run(invocation) {
    const { flags, operands: [sql] } = invocation;
    if (sql === undefined) {
      throw usageError("no SQL", "write it first, as in lpkit query 'SHOW TABLES' points.lp");
    }
    const session = sessionAfterOperand(invocation, targetNamed(flags.target).dialect);
    return query(session, {
      sql,
      parameters: pairsOf("param", flags.param) ?? {},
      now: readTimeBound("now", flags.now ?? "-0s", flags.precision ?? "ns").time,
      memoryLimit: memoryLimitOf(flags),
      threads: session.reading.threads,
      to: flags.to,
      guardsFormulas: !flags["no-formula-guard"],
      output: flags.output,
    });
  },
});
