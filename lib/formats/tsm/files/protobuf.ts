import { NO_BYTES, toText } from "../../../codec/bytes.ts";
import { asBuffer, ByteReader } from "./byte_reader.ts";
import { Malformed } from "./findings.ts";

const enum WireType {
  Varint = 0,
  Fixed64 = 1,
  Counted = 2,
  Fixed32 = 5,
}

function wideVarint(reader: ByteReader): bigint {
  const start = reader.at;
  reader.varint();
  const groups = reader.bytes.subarray(start, reader.at);
  return BigInt.asIntN(64, groups.reduceRight((value, byte) => value << 7n | BigInt(byte & 127), 0n));
}

/** A protobuf message, whose fields are asked for by number. Those that are absent are 0 or empty. */
export class Message {
  readonly #numbers = new Map<number, bigint>();
  readonly #counted = new Map<number, Uint8Array[]>();

  constructor(bytes: Uint8Array) {
    for (const reader = new ByteReader(bytes); !reader.isDone;) {
      const tag = reader.varint();
      const [field, type] = [Math.floor(tag / 8), tag % 8];
      if (field === 0) throw new Malformed("is not protobuf");
      if (type === WireType.Varint) this.#numbers.set(field, wideVarint(reader));
      else if (type === WireType.Fixed64) reader.skip(8);
      else if (type === WireType.Fixed32) reader.skip(4);
      else if (type !== WireType.Counted) throw new Malformed("is not protobuf");
      else {
        if (!this.#counted.has(field)) this.#counted.set(field, []);
        this.#counted.get(field)!.push(reader.take(reader.varint()));
      }
    }
  }

  integer(field: number): bigint {
    return this.#numbers.get(field) ?? 0n;
  }

  bytes(field: number): Uint8Array {
    return this.#counted.get(field)?.at(-1) ?? NO_BYTES;
  }

  text(field: number): string {
    return toText(this.bytes(field));
  }

  byteString(field: number): string {
    return asBuffer(this.bytes(field)).toString("latin1");
  }

  messages(field: number): Message[] {
    return (this.#counted.get(field) ?? []).map((bytes) => new Message(bytes));
  }
}
