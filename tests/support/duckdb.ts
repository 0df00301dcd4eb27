import { DuckDBInstance } from "@duckdb/node-api";

/** Runs statements in a database of their own, and gives the rows of the last. */
export async function duckdb(sql) {
  const settings = {
    threads: "1",
    autoinstall_known_extensions: "false",
    autoload_known_extensions: "false",
  };
  const instance = await DuckDBInstance.create(":memory:", settings);
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql)).getRows();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
