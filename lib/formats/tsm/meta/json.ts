import { toText } from "../../../codec/bytes.ts";
import { Malformed } from "../files/findings.ts";
import type { Policy } from "./metadata.ts";

/** A JSON object of InfluxDB's, read leniently: what is missing or of another type is empty. */
export class JsonObject {
  readonly #members: Readonly<Record<string, unknown>>;

  constructor(value: unknown) {
    this.#members = typeof value === "object" && value !== null ? value as Record<string, unknown> : {};
  }

  static parse(bytes: Uint8Array): JsonObject {
    try {
      return new JsonObject(JSON.parse(toText(bytes)));
    } catch {
      throw new Malformed("holds damaged JSON");
    }
  }

  text(key: string): string {
    const value = this.#members[key];
    return typeof value === "string" ? value : "";
  }

  texts(key: string): string[] {
    return this.#list(key).map(String);
  }

  objects(key: string): JsonObject[] {
    return this.#list(key).map((value) => new JsonObject(value));
  }

  /** The one policy of a 2.x bucket, from two members in nanoseconds. */
  bucketPolicy(durationKey: string): Policy {
    const seconds = (key: string): number => Math.round(Number(this.#members[key]) / 1e9) || 0;
    return {
      name: "autogen",
      duration: seconds(durationKey),
      shardDuration: seconds("shardGroupDuration"),
      isDefault: true,
    };
  }

  #list(key: string): unknown[] {
    const value = this.#members[key];
    return Array.isArray(value) ? value : [];
  }
}
