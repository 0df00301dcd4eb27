import type { Explanations } from "./explanation.ts";

const TABLE = ["convert", "--format", "csv", "--measurement", "m"] as const;

export const CSV_RULES = {
  "ambiguous-date": {
    summary: "a date whose day and month cannot be told apart",
    reason: "05/03/2024 is in March in most countries and in May in the United States. Unless some row " +
      "settles it, lpkit does not choose.",
    wrong: "date,v\n05/03/2024,1",
    right: "date,v\n05/03/2024,1",
    args: TABLE,
    rightArgs: [...TABLE, "--time-format", "dmy"],
  },
  "ambiguous-decimal": {
    summary: "a mark that could be decimal or a digit group",
    reason: "1,200 is either twelve hundred or 1.2. Unless some other number settles it, lpkit does not " +
      "choose.",
    wrong: 'time,v\n2024-03-05,"1,200"',
    right: 'time,v\n2024-03-05,"1,200"',
    args: TABLE,
    rightArgs: [...TABLE, "--decimal", "."],
  },
  "ambiguous-local-time": {
    summary: "a local time that happens twice, or never",
    reason: "When clocks go back, an hour repeats, and when they go forward, one is skipped. A time in " +
      "such an hour cannot be placed with certainty; an offset in the data can.",
    wrong: "time,v\n2024-10-27 02:30,1",
    right: "time,v\n2024-10-27 02:30+02:00,1",
    args: [...TABLE, "--timezone", "Europe/Vienna"],
  },
  "ambiguous-records": {
    summary: "JSON with several lists of records",
    reason: "Each list is a table of its own, so lpkit reads one at a time. Name it with --records, as the " +
      "keys that lead to it, parted by dots.",
    wrong: '{"hours":[{"time":"2024-03-05","v":1}],"days":[{"time":"2024-03-05","v":2}]}',
    right: '{"hours":[{"time":"2024-03-05","v":1}],"days":[{"time":"2024-03-05","v":2}]}',
    args: ["convert", "--measurement", "m"],
    rightArgs: ["convert", "--measurement", "m", "--records", "days"],
  },
  "doubtful-boolean": {
    summary: "a boolean that only its first character decided",
    reason: "Annotated CSV takes any cell that starts with t, y or 1 as true, and with f, n or 0 as " +
      "false, so N/A and 0.7 are false. A format lists the exact words.",
    wrong: "m|measurement,on|boolean\npump,N/A",
    right: "m|measurement,on|boolean\npump,no",
    args: ["convert", "--format", "csv"],
  },
  "dropped-column": {
    summary: "a column whose values are not written",
    reason: "A table with a _field column takes no other fields. Of several times, measurements or tags " +
      "with one name, the last wins. A column with no name is ignored. Mark a column as ignored to " +
      "drop it on purpose.",
    wrong: "_measurement,_field,_value,note\npump,flow,1,new",
    right: "_measurement,_field,_value,note|ignored\npump,flow,1,new",
    args: ["convert", "--format", "csv"],
  },
  "duplicate-column": {
    summary: "two columns with one name",
    reason: "Both would become the same field, and one value would overwrite the other.",
    wrong: "time,v,v\n2024-03-05,1,2",
    right: "time,v1,v2\n2024-03-05,1,2",
    args: TABLE,
  },
  "empty-tag-cell": {
    summary: "an empty cell in a column of tags",
    reason: "A tag cannot be empty, so it is left out, and the row goes into a series of its own. A query " +
      "that picks a value of that tag does not show the row.",
    wrong: "time,site,v\n2024-03-05,a,1\n2024-03-06,,2",
    right: "time,site,v\n2024-03-05,a,1\n2024-03-06,a,2",
    args: [...TABLE, "--tag", "site"],
  },
  "flux-error": {
    summary: "a query result that ends in an error",
    reason: "A Flux query that fails halfway writes a table with the columns error and reference after " +
      "the rows that it has, and InfluxQL and Prometheus answer with the key error. The result is incomplete.",
    wrong: "#datatype,string,string\n,error,reference\n,out of memory,",
    right: "#datatype,string,string,double\n,_measurement,_field,_value\n,pump,flow,1",
    args: ["convert", "--format", "csv"],
  },
  "guessed-measurement": {
    summary: "a column that may hold the measurement",
    reason:
      "The output of InfluxDB and Telegraf has the measurement in a column called name or measurement, " +
      "but other tables have such columns too. Either of --measurement and --measurement-column settles it.",
    wrong: "name,time,v\npump,2024-03-05T08:00:00Z,1",
    right: "name,time,v\npump,2024-03-05T08:00:00Z,1",
    args: ["convert", "--format", "csv"],
    rightArgs: TABLE,
  },
  "guessed-sign": {
    summary: "a number such as (2.5) or 2.5- that is read as negative",
    reason: "Accountants write negative numbers so, but brackets can also mark an estimate.",
    wrong: "time,v\n2024-03-05,(2.5)",
    right: "time,v\n2024-03-05,(2.5)",
    args: TABLE,
    rightArgs: [...TABLE, "--field-type", "v=float"],
  },
  "guessed-time": {
    summary: "a time that is read by a likely guess",
    reason: "A column of large numbers may be no time at all, 05.03.2024 is day first only by custom, and " +
      "a year of two digits may stand at either end. A number may count from another day than 1970. The flag that the warning names confirms the guess.",
    wrong: "date,v\n05.03.2024,1",
    right: "date,v\n05.03.2024,1",
    args: TABLE,
    rightArgs: [...TABLE, "--time-format", "dmy"],
  },
  "invalid-annotation": {
    summary: "an annotation that cannot be used",
    reason: "An annotation names a type, zone or column that does not exist, or has another width than " +
      "the header, which would shift every type by a column.",
    wrong: "#datatype measurement,dubble\nm,v\npump,1",
    right: "#datatype measurement,double\nm,v\npump,1",
    args: ["convert", "--format", "csv"],
  },
  "invalid-sample": {
    summary: "a line that is no sample of Prometheus' text format",
    reason:
      "A sample is a metric's name, any labels in braces with their values in double quotes, a number, " +
      "and perhaps a time in milliseconds.",
    wrong: "tank_level{site=quay} 1.5",
    right: 'tank_level{site="quay"} 1.5',
    args: ["convert", "--format", "prometheus"],
  },
  "missing-header": {
    summary: "a file with no column names",
    reason: "The first row of a table names its columns. For a file that starts with data, pass the names " +
      "with --header.",
    wrong: "2024-03-05,1\n2024-03-06,2",
    right: "2024-03-05,1\n2024-03-06,2",
    args: TABLE,
    rightArgs: [...TABLE, "--header", "time,v"],
  },
  "missing-time": {
    summary: "a table or row with no time",
    reason: "Rows with no time would all get the time of the write, and overwrite each other. Name the " +
      "column with --time, or pass --time none if that is meant.",
    wrong: "name,v\na,1",
    right: "name,v\na,1",
    args: TABLE,
    rightArgs: [...TABLE, "--tag", "name", "--time", "none"],
  },
  "missing-value": {
    summary: "cells such as NA in a number column",
    reason: "InfluxDB has no null, NaN or infinity, so the field is left out of such rows. Name the mark " +
      "with --null to accept that.",
    wrong: "time,a,b\n2024-03-05,NA,1\n2024-03-06,2,3",
    right: "time,a,b\n2024-03-05,NA,1\n2024-03-06,2,3",
    args: TABLE,
    rightArgs: [...TABLE, "--null", "NA"],
  },
  "mixed-column": {
    summary: "a column of numbers and text",
    reason: "A column has one type. If some cells of a number column are text, all of it is written as " +
      "strings, unless those cells are named with --null.",
    wrong: "time,v\n2024-03-05,1\n2024-03-06,broken",
    right: "time,v\n2024-03-05,1\n2024-03-06,broken",
    args: TABLE,
    rightArgs: [...TABLE, "--field-type", "v=string"],
  },
  "nested-array": {
    summary: "an array in a record of JSON",
    reason:
      "A field holds one value, so each item becomes a field named by its index. That suits the three " +
      "axes of a sensor, but not a list of readings, which --records reads as rows.",
    wrong: '{"time":"2024-03-05","v":1,"axes":[1,2]}',
    right: '{"time":"2024-03-05","v":1,"axes":[1,2]}',
    args: ["convert", "--measurement", "m"],
    rightArgs: ["convert", "--measurement", "m", "--ignore", "axes"],
  },
  "second-header": {
    summary: "a header with other columns in the middle of a file",
    reason:
      "Files get joined, and a logger writes a new header when its channels change. The rows below it " +
      "are read as a table of their own, with the same flags.",
    wrong: "time,a\n2024-03-05,1\ntime,b\n2024-03-06,2",
    right: "time,a,b\n2024-03-05,1,\n2024-03-06,,2",
    args: TABLE,
  },
  "skipped-row": {
    summary: "a row that makes no point",
    reason: "A row whose fields are all missing has nothing to store, and the rows of a title, or of " +
      "units under the header, are not data. They are counted so that none is lost unnoticed.",
    wrong: "time,v\n2024-03-05,\n2024-03-06,2",
    right: "time,v\n2024-03-06,2",
    args: TABLE,
  },
  "split-measurement": {
    summary: "files with one header that become a measurement each",
    reason: "A table's measurement is its file's name unless a flag says otherwise, so w_2024-01.csv and " +
      "w_2024-02.csv become two, and no query shows both months. Name one with --measurement.",
    wrong: "(w_2024-01.csv and w_2024-02.csv)",
    right: "(the same, with --measurement w)",
    isSketch: true,
  },
  "stray-time": {
    summary: "a few times that are years from all the others",
    reason:
      "A slip in the year, or a clock that was reset, puts a row where no query looks. It is reported " +
      "if at least five years have no row in between, and at most a quarter of the rows are beyond them.",
    wrong: "time,v\n2024-03-05,1\n2024-03-06,2\n2204-03-07,3\n2024-03-08,4",
    right: "time,v\n2024-03-05,1\n2024-03-06,2\n2024-03-07,3\n2024-03-08,4",
    args: TABLE,
  },
  "too-many-cells": {
    summary: "a row with more cells than the header",
    reason: "The extra cell usually comes from a separator inside a value, such as a decimal comma, which " +
      "shifts every cell after it.",
    wrong: "time,a,b\n2024-03-05,1,2\n2024-03-06,1,5,2",
    right: "time,a,b\n2024-03-05,1,2\n2024-03-06,1.5,2",
    args: TABLE,
  },
  "too-few-cells": {
    summary: "a row with fewer cells than the header",
    reason: "The missing cells are taken to be the last ones. If the file was cut short, or a cell in the " +
      "middle is missing, that is wrong.",
    wrong: "time,a,b\n2024-03-05,1,2\n2024-03-06,1",
    right: "time,a,b\n2024-03-05,1,2\n2024-03-06,1,",
    args: TABLE,
  },
  "unclosed-quote": {
    summary: "a quoted cell that does not end properly",
    reason: "A cell that starts with a quote runs to the next lone quote, across lines, and must end " +
      "there. A quote inside it is doubled.",
    wrong: 'time,note\n2024-03-05,"open',
    right: 'time,note\n2024-03-05,"open"',
    args: TABLE,
  },
  "unknown-annotation": {
    summary: "a # row that is no annotation",
    reason: 'In annotated CSV, a row that starts with # is skipped. A comment starts with "# "; anything ' +
      "else may be a misspelt annotation or a data row.",
    wrong: "#constnat tag,site,a\nm|measurement,v|long\npump,1",
    right: "#constant tag,site,a\nm|measurement,v|long\npump,1",
    args: ["convert", "--format", "csv"],
  },
  "unread-zone": {
    summary: "a zone that is named, but that times are not read in",
    reason: "An abbreviation such as CST can mean several zones, so a header or a column that names one " +
      "does not settle it. Without --timezone the times are taken as UTC, and are hours off. " +
      "--start and --end are in UTC unless they have an offset, whatever --timezone says.",
    wrong: "time (CET),v\n2024-03-05 08:00,1",
    right: "time (CET),v\n2024-03-05 08:00,1",
    args: TABLE,
    rightArgs: [...TABLE, "--timezone", "Europe/Vienna"],
  },
  "unused-clock": {
    summary: "a time of day that is not part of the time",
    reason:
      "With the date alone, all rows of a day are at midnight and overwrite each other. Repeat --time " +
      "to join the clock, or give its column a type if it is a value, as a sunrise is.",
    wrong: "date,v,start\n2024-03-05,1,08:00",
    right: "date,v,start\n2024-03-05,1,08:00",
    args: TABLE,
    rightArgs: [...TABLE, "--time", "date", "--time", "start"],
  },
  "unused-flag": {
    summary: "a CSV flag that has nothing to act on",
    reason: "Flags such as --tag and --measurement describe a table. They do not change line protocol " +
      "or points in JSON, nor a measurement that annotations name: lpkit transform does.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["convert", "--tag", "flow"],
    rightArgs: ["convert"],
  },
} as const satisfies Explanations;
