// DataFusion's functions, in DuckDB's terms. A macro hides the built-in of its name, which stays in reach as
// system.main.NAME.

/** Holds the present in nanoseconds, which a replayed schedule sets. */
export const CLOCK_VARIABLE = "lpkit_now";

/** Stand for + and - before an INTERVAL. DuckDB's own cut the time to microseconds. */
export const INTERVAL_OPERATORS = { "+": "|+", "-": "|-" } as const;

const nanos = (time: string): string => `epoch_ns(${time}::TIMESTAMP_NS)`;
const floorTo = (value: string, step: string): string =>
  `(${value} - (${value} % ${step} + ${step}) % ${step})`;

/** The last multiple of the stride at or before the time. Months are those of the calendar. */
function dateBin(origin: string): string {
  const months = "(datepart('year', stride::INTERVAL) * 12 + datepart('month', stride::INTERVAL))";
  const passed = `date_diff('month', ${origin}::TIMESTAMP, t::TIMESTAMP)`;
  const whole = `(${passed} - (${origin}::TIMESTAMP + to_months(${passed}) > t::TIMESTAMP)::INTEGER)`;
  const offset = `(${nanos("t")} - ${nanos(origin)})`;
  return `CASE WHEN ${months} = 0
    THEN make_timestamp_ns(${nanos(origin)} + ${floorTo(offset, "epoch_ns(stride::INTERVAL)")})
    ELSE (${origin}::TIMESTAMP + to_months(${floorTo(whole, months)}))::TIMESTAMP_NS END`;
}

function shift(sign: "+" | "-"): string {
  const rest = "((epoch_ns(t) % 1000 + 1000) % 1000)";
  return `(t TIMESTAMP_NS, span) AS
    make_timestamp_ns(epoch_ns(make_timestamp((epoch_ns(t) - ${rest}) // 1000) ${sign} span) + ${rest}),
    (t, span) AS t ${sign} span`;
}

/** The median of integers is an integer: the mean of the two in the middle, cut towards zero. */
const MEDIAN = [
  ...["BIGINT", "UBIGINT"].map((type) =>
    `(x ${type}) AS ((quantile_disc(x::HUGEINT, 0.5) - quantile_disc(-(x::HUGEINT), 0.5)) // 2)::${type}`
  ),
  "(x) AS system.main.median(x)",
].join(", ");

/** Overloads would not do: a parameter has no type yet when DuckDB chooses among them. */
const fromEpoch = (unit: number): string =>
  `(x) AS CASE WHEN regexp_matches(typeof(x), '^(VARCHAR|DATE|TIMESTAMP)') THEN x::TIMESTAMP_NS
    WHEN regexp_matches(typeof(x), 'INT') THEN make_timestamp_ns(x::BIGINT * ${unit})
    ELSE make_timestamp_ns((x::DOUBLE * ${unit})::BIGINT) END`;

/** Wrap what is cast to an integer. DuckDB would round a float, and has no such cast of a time. */
export const BEFORE_INTEGER_CAST = { cast: "lpkit_whole", try_cast: "lpkit_try_whole" } as const;

const whole = (cast: string): string =>
  `(x) AS CASE WHEN typeof(x) IN ('DOUBLE', 'FLOAT') THEN ${cast}(trunc(x::DOUBLE) AS HUGEINT)
    WHEN starts_with(typeof(x), 'TIMESTAMP') THEN ${nanos("x")} ELSE ${cast}(x AS HUGEINT) END`;

const selector = (value: string, time: string): string => `(v, t) AS {'value': ${value}, 'time': ${time}}`;

/** Each is made when a statement first names it. */
export const MACROS: ReadonlyMap<string, string> = new Map(Object.entries({
  now: `() AS make_timestamp_ns(getvariable('${CLOCK_VARIABLE}')::BIGINT)`,
  date_bin: `(stride, t) AS ${dateBin("'1970-01-01'")}, (stride, t, origin) AS ${dateBin("origin")}`,
  [INTERVAL_OPERATORS["+"]]: shift("+"),
  [INTERVAL_OPERATORS["-"]]: shift("-"),
  [BEFORE_INTEGER_CAST.cast]: whole("CAST"),
  [BEFORE_INTEGER_CAST.try_cast]: whole("TRY_CAST"),
  median: MEDIAN,
  approx_median: MEDIAN,
  approx_distinct: "(x) AS approx_count_distinct(x)",
  approx_percentile_cont: "(x, share) AS approx_quantile(x, share::FLOAT)",
  var: "(x) AS var_samp(x)",
  nanvl: "(x, otherwise) AS CASE WHEN isnan(x) THEN otherwise ELSE x END",
  signum: "(x) AS sign(x)::DOUBLE",
  btrim: "(x) AS trim(x), (x, characters) AS trim(x, characters)",
  to_char: "(t, layout) AS strftime(t, layout)",
  nvl: "(x, otherwise) AS coalesce(x, otherwise)",
  to_timestamp: fromEpoch(1e9),
  to_timestamp_seconds: fromEpoch(1e9),
  to_timestamp_millis: fromEpoch(1e6),
  to_timestamp_micros: fromEpoch(1e3),
  to_timestamp_nanos: fromEpoch(1),
  from_unixtime: fromEpoch(1e9),
  to_unixtime: `(t) AS ${nanos("t")} // 1000000000`,
  "~*": "(x, pattern) AS regexp_matches(x, pattern, 'i')",
  "!~*": "(x, pattern) AS NOT regexp_matches(x, pattern, 'i')",
  // What DuckDB's parser makes of `~`, which in DataFusion matches any part.
  regexp_full_match: "(x, pattern) AS regexp_matches(x, pattern)",
  selector_first: selector("arg_min(v, t)", "min(t) FILTER (v IS NOT NULL)"),
  selector_last: selector("arg_max(v, t)", "max(t) FILTER (v IS NOT NULL)"),
  selector_min: selector("min(v)", "first(t ORDER BY v NULLS LAST, t)"),
  selector_max: selector("max(v)", "first(t ORDER BY v DESC NULLS LAST, t)"),
}));
