import type { Query } from "../sql/query.ts";
import { asJsonArray, gather } from "../sql/results.ts";
import { pythonRows } from "../sql/row_formats.ts";
import { Refusal } from "./plugin_call.ts";

type Rows = Uint8Array | undefined;

/** As JSON. Python's dicts for it take several times as much. */
const MAX_RESULT_MEGABYTES = 1000;

/** The rows as a JSON array, which is what `influxdb3_local.query` returns. */
export async function rowsForPlugin(
  run: (use: (query: Query) => Promise<Rows>) => Promise<Rows>,
): Promise<Uint8Array> {
  const rows = await run((it) => gather(asJsonArray(it.text(pythonRows)), MAX_RESULT_MEGABYTES * 1e6));
  if (!rows) {
    throw new Refusal(`the result is larger than ${MAX_RESULT_MEGABYTES} MB; ask for a shorter time`);
  }
  return rows;
}
