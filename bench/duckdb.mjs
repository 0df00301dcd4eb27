// Runs one statement in DuckDB, on two threads, and prints the first value of its result.

import process from "node:process";
import { DuckDBInstance } from "@duckdb/node-api";

const settings = { threads: "2", autoinstall_known_extensions: "false", autoload_known_extensions: "false" };
const connection = await (await DuckDBInstance.create(":memory:", settings)).connect();
console.log(String((await connection.runAndReadAll(process.argv[2])).getRows()[0][0]));
