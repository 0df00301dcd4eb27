import type { TextOpening } from "../format.ts";
import type { Reader } from "../reader.ts";
import { JSON_START, JsonReader } from "./reader.ts";

export function openText({ context }: TextOpening): Reader {
  return new JsonReader(context, JSON_START);
}
