import { ByteWriter } from "../../codec/byte_writer.ts";
import { toText } from "../../codec/bytes.ts";
import { quote } from "../../codec/quote.ts";
import {
  type Connection,
  type Database,
  type DataChunk,
  type DuckDb,
  type Result,
  StringCell,
} from "./duckdb.ts";
import { SqlError, sqlErrorOf } from "./sql_error.ts";

/** Values for `$name`. Those that a statement does not use are left out. */
export type Parameters = Readonly<Record<string, string | number | boolean | null>>;

/** One connection to DuckDB. It runs one statement at a time. */
export class Session {
  readonly duckdb: DuckDb;
  readonly connection: Connection;
  /** The only folder that DuckDB may use. */
  readonly folder: string;

  private constructor(duckdb: DuckDb, connection: Connection, folder: string) {
    this.folder = folder;
    this.duckdb = duckdb;
    this.connection = connection;
  }

  static async open(duckdb: DuckDb, database: Database, folder: string): Promise<Session> {
    return new Session(duckdb, await duckdb.connect(database), folder);
  }

  /** Runs statements of our own. */
  async execute(sql: string): Promise<void> {
    await this.duckdb.query(this.connection, sql).catch((error) => Promise.reject(sqlErrorOf(error)));
  }

  async run(sql: string, parameters: Parameters = {}, isStreamed = false): Promise<Result> {
    const { duckdb } = this;
    try {
      const prepared = await duckdb.prepare(this.connection, sql);
      try {
        for (let index = 1; index <= duckdb.nparams(prepared); index++) {
          const name = duckdb.parameter_name(prepared, index);
          const value = Object.hasOwn(parameters, name) ? parameters[name] : undefined;
          if (value === undefined) throw new SqlError(`SQL: the parameter ${quote(`$${name}`)} has no value`);
          if (value === null) duckdb.bind_null(prepared, index);
          else if (typeof value === "string") duckdb.bind_varchar(prepared, index, value);
          else if (typeof value === "boolean") duckdb.bind_boolean(prepared, index, value);
          else if (Number.isSafeInteger(value)) duckdb.bind_int64(prepared, index, BigInt(value));
          else duckdb.bind_double(prepared, index, value);
        }
        return await (isStreamed
          ? duckdb.execute_prepared_streaming(prepared)
          : duckdb.execute_prepared(prepared));
      } finally {
        duckdb.destroy_prepare_sync(prepared);
      }
    } catch (error) {
      throw sqlErrorOf(error);
    }
  }

  /** Joins the values of a result that has one column of text and no nulls, a chunk of rows at a time. */
  async *text(result: Result): AsyncGenerator<Uint8Array> {
    const output = new ByteWriter();
    for (let chunk; (chunk = await this.duckdb.fetch_chunk(result));) {
      if (this.duckdb.data_chunk_get_size(chunk) === 0) return;
      this.#copyStrings(chunk, output);
      // Left to the garbage collector, which cannot see their size, chunks would pile up.
      this.duckdb.data_chunk_reset(chunk);
      yield output.take();
    }
  }

  /** The one value of a query, as text. */
  async value(sql: string, parameters?: Parameters): Promise<string> {
    for await (const bytes of this.text(await this.run(sql, parameters))) return toText(bytes);
    return "";
  }

  interrupt(): void {
    this.duckdb.interrupt(this.connection);
  }

  close(): void {
    this.duckdb.disconnect_sync(this.connection);
  }

  #copyStrings(chunk: DataChunk, output: ByteWriter): void {
    const { duckdb } = this;
    const size = duckdb.data_chunk_get_size(chunk) * StringCell.Width;
    const cells = duckdb.vector_get_data(duckdb.data_chunk_get_vector(chunk, 0), size).slice();
    const view = new DataView(cells.buffer, cells.byteOffset);
    for (let at = 0; at < size; at += StringCell.Width) {
      const length = view.getUint32(at, true);
      const start = at + StringCell.Width - StringCell.InlineLength;
      if (length <= StringCell.InlineLength) output.copy(cells, start, start + length);
      else {
        const pointer = cells.byteOffset + at + StringCell.PointerOffset;
        output.copy(duckdb.get_data_from_pointer(cells.buffer as ArrayBuffer, pointer, length));
      }
    }
  }
}
