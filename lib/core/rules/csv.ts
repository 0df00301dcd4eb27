import type { Explanations } from "./explanation.ts";

export const CSV_RULES = {
  "ambiguous-date": {
    summary: "a date whose day and month cannot be told apart",
    reason: "05/03/2024 is in March in most countries and in May in the United States. Unless some row " +
      "settles it, lpkit does not choose.",
    wrong: "date,v\n05/03/2024,1",
    right: "date,v\n05/03/2024,1",
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--time-format", "dmy"],
  },
  "ambiguous-decimal": {
    summary: "a mark that could be decimal or a digit group",
    reason: "1,200 is either twelve hundred or 1.2. Unless some other number settles it, lpkit does not " +
      "choose.",
    wrong: 'time,v\n2024-03-05,"1,200"',
    right: 'time,v\n2024-03-05,"1,200"',
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--decimal", "."],
  },
  "ambiguous-local-time": {
    summary: "a local time that happens twice, or never",
    reason: "When clocks go back, an hour repeats, and when they go forward, one is skipped. A time in " +
      "such an hour cannot be placed with certainty; an offset in the data can.",
    wrong: "time,v\n2024-10-27 02:30,1",
    right: "time,v\n2024-10-27 02:30+02:00,1",
    args: ["convert", "--format", "csv", "--measurement", "m", "--timezone", "Europe/Vienna"],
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
    args: ["convert", "--format", "csv", "--measurement", "m"],
  },
  "flux-error": {
    summary: "a query result that ends in an error",
    reason: "A Flux query that fails halfway writes a table with the columns error and reference after " +
      "the rows that it has. The result is incomplete.",
    wrong: "#datatype,string,string\n,error,reference\n,out of memory,",
    right: "#datatype,string,string,double\n,_measurement,_field,_value\n,pump,flow,1",
    args: ["convert", "--format", "csv"],
  },
  "guessed-time": {
    summary: "a time that is read by a likely guess",
    reason: "A column of large numbers may be no time at all, 05.03.2024 is day first only by custom, and " +
      "a year of two digits may stand at either end. The flag that the warning names confirms the guess.",
    wrong: "date,v\n05.03.2024,1",
    right: "date,v\n05.03.2024,1",
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--time-format", "dmy"],
  },
  "invalid-annotation": {
    summary: "an annotation that cannot be used",
    reason: "An annotation names a type, zone or column that does not exist, or has another width than " +
      "the header, which would shift every type by a column.",
    wrong: "#datatype measurement,dubble\nm,v\npump,1",
    right: "#datatype measurement,double\nm,v\npump,1",
    args: ["convert", "--format", "csv"],
  },
  "missing-header": {
    summary: "a file with no column names",
    reason: "The first row of a table names its columns. For a file that starts with data, pass the names " +
      "with --header.",
    wrong: "2024-03-05,1\n2024-03-06,2",
    right: "2024-03-05,1\n2024-03-06,2",
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--header", "time,v"],
  },
  "missing-time": {
    summary: "a table or row with no time",
    reason: "Rows with no time would all get the time of the write, and overwrite each other. Name the " +
      "column with --time, or pass --time none if that is meant.",
    wrong: "name,v\na,1",
    right: "name,v\na,1",
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--tag", "name", "--time", "none"],
  },
  "missing-value": {
    summary: "cells such as NA in a number column",
    reason: "InfluxDB has no null, NaN or infinity, so the field is left out of such rows. Name the mark " +
      "with --null to accept that.",
    wrong: "time,a,b\n2024-03-05,NA,1\n2024-03-06,2,3",
    right: "time,a,b\n2024-03-05,NA,1\n2024-03-06,2,3",
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--null", "NA"],
  },
  "mixed-column": {
    summary: "a column of numbers and text",
    reason: "A column has one type. If some cells of a number column are text, all of it is written as " +
      "strings, unless those cells are named with --null.",
    wrong: "time,v\n2024-03-05,1\n2024-03-06,broken",
    right: "time,v\n2024-03-05,1\n2024-03-06,broken",
    args: ["convert", "--format", "csv", "--measurement", "m"],
    rightArgs: ["convert", "--format", "csv", "--measurement", "m", "--field-type", "v=string"],
  },
  "skipped-row": {
    summary: "a row that makes no point",
    reason: "A row whose fields are all missing has nothing to store, and the rows of a title, or of " +
      "units under the header, are not data. They are counted so that none is lost unnoticed.",
    wrong: "time,v\n2024-03-05,\n2024-03-06,2",
    right: "time,v\n2024-03-06,2",
    args: ["convert", "--format", "csv", "--measurement", "m"],
  },
  "too-many-cells": {
    summary: "a row with more cells than the header",
    reason: "The extra cell usually comes from a separator inside a value, such as a decimal comma, which " +
      "shifts every cell after it.",
    wrong: "time,a,b\n2024-03-05,1,2\n2024-03-06,1,5,2",
    right: "time,a,b\n2024-03-05,1,2\n2024-03-06,1.5,2",
    args: ["convert", "--format", "csv", "--measurement", "m"],
  },
  "too-few-cells": {
    summary: "a row with fewer cells than the header",
    reason: "The missing cells are taken to be the last ones. If the file was cut short, or a cell in the " +
      "middle is missing, that is wrong.",
    wrong: "time,a,b\n2024-03-05,1,2\n2024-03-06,1",
    right: "time,a,b\n2024-03-05,1,2\n2024-03-06,1,",
    args: ["convert", "--format", "csv", "--measurement", "m"],
  },
  "unclosed-quote": {
    summary: "a quoted cell that does not end properly",
    reason: "A cell that starts with a quote runs to the next lone quote, across lines, and must end " +
      "there. A quote inside it is doubled.",
    wrong: 'time,note\n2024-03-05,"open',
    right: 'time,note\n2024-03-05,"open"',
    args: ["convert", "--format", "csv", "--measurement", "m"],
  },
  "unknown-annotation": {
    summary: "a # row that is no annotation",
    reason: 'In annotated CSV, a row that starts with # is skipped. A comment starts with "# "; anything ' +
      "else may be a misspelt annotation or a data row.",
    wrong: "#constnat tag,site,a\nm|measurement,v|long\npump,1",
    right: "#constant tag,site,a\nm|measurement,v|long\npump,1",
    args: ["convert", "--format", "csv"],
  },
  "unused-flag": {
    summary: "a CSV flag that has nothing to act on",
    reason: "Flags such as --tag and --measurement describe a CSV file. They do not change line protocol " +
      "or JSON, nor a measurement that annotations name: lpkit transform does.",
    wrong: "pump flow=1",
    right: "pump flow=1",
    args: ["convert", "--tag", "flow"],
    rightArgs: ["convert"],
  },
} as const satisfies Explanations;
