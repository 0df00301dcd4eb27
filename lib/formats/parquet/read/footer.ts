// A Parquet file ends with its metadata, the length of that, and "PAR1".

import type { ColumnMetaData, SchemaElement } from "hyparquet";
import { parquetMetadata } from "hyparquet/src/metadata.js";
import { deserializeTCompactProtocol } from "hyparquet/src/thrift.js";
import { toText } from "../../../codec/bytes.ts";
import { COPY_AGAIN, type RandomAccess, readRange } from "../../../io/random_access.ts";
import { SourceError } from "../../../io/source.ts";
import { damaged, decoding, unsupported } from "./faults.ts";

const MAGIC_LENGTH = 4;
const TAIL_LENGTH = 8;

/** A child of the schema's root. */
export interface FileColumn {
  readonly name: string;
  readonly element: SchemaElement;
  /** Its place among a row group's chunks. Undefined for a list, a map or a struct. */
  readonly chunk: number | undefined;
}

export interface RowGroup {
  readonly rowCount: number;
  readonly chunks: readonly ColumnMetaData[];
}

export interface Footer {
  readonly columns: readonly FileColumn[];
  readonly groups: readonly RowGroup[];
  readonly keys: ReadonlyMap<string, string>;
}

function readMetadataBytes(file: RandomAccess, maxLength: number): Uint8Array {
  const start = toText(readRange(file, 0, Math.min(file.size, MAGIC_LENGTH)));
  if (start === "PARE") throw unsupported("is encrypted");
  if (start !== "PAR1") {
    throw new SourceError("damaged-file", "the input is not a Parquet file", COPY_AGAIN);
  }
  const tail = file.size < MAGIC_LENGTH + TAIL_LENGTH
    ? undefined
    : readRange(file, file.size - TAIL_LENGTH, TAIL_LENGTH);
  if (!tail || toText(tail, TAIL_LENGTH - MAGIC_LENGTH) !== "PAR1") {
    const help = `${COPY_AGAIN}, or wait until its writer has closed it`;
    throw new SourceError("damaged-file", "the Parquet file is cut short: its footer is missing", help);
  }
  const length = new DataView(tail.buffer).getUint32(0, true) + TAIL_LENGTH;
  if (length > Math.min(file.size, maxLength)) throw damaged(`its footer claims ${length} bytes`);
  return readRange(file, file.size - length, length);
}

function topColumns(schema: readonly SchemaElement[], names: readonly string[]): FileColumn[] {
  const columns: FileColumn[] = [];
  for (let at = 1, leaves = 0; at < schema.length;) {
    const element = schema[at]!;
    const isFlat = !element.num_children && element.repetition_type !== "REPEATED";
    columns.push({ name: names[at]!, element, chunk: isFlat ? leaves : undefined });
    for (let open = 1; open > 0; open--, at++) {
      open += Math.max(0, schema[at]!.num_children ?? 0);
      if (!schema[at]!.num_children) leaves++;
    }
  }
  return columns;
}

export function readFooter(file: RandomAccess, maxLength: number): Footer {
  const bytes = readMetadataBytes(file, maxLength);
  return decoding(() => "its footer", () => {
    const metadata = parquetMetadata(bytes, { geoparquet: false });
    // The library's names have lost a leading U+FEFF.
    const elements: { field_4: Uint8Array }[] = deserializeTCompactProtocol({
      view: new DataView(bytes.buffer),
      offset: 0,
    }).field_2!;
    const groups = metadata.row_groups.map(({ num_rows, columns }) => ({
      rowCount: Number(num_rows),
      chunks: columns.map(({ meta_data, crypto_metadata, file_path }) => {
        if (crypto_metadata || !meta_data) throw unsupported("has encrypted columns");
        if (file_path) throw unsupported("keeps its data in other files");
        return meta_data;
      }),
    }));
    const rowCount = groups.reduce((sum, { rowCount }) => sum + (rowCount < 0 ? NaN : rowCount), 0);
    // Some writers leave the total at 0.
    if (!(rowCount >= metadata.num_rows)) {
      throw damaged("its row groups lack some of the rows that it claims");
    }
    return {
      columns: topColumns(metadata.schema, elements.map(({ field_4: name }) => toText(name))),
      groups,
      keys: new Map(metadata.key_value_metadata?.map(({ key, value }) => [key, value ?? ""])),
    };
  });
}
