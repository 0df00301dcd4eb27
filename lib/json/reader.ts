import type { Reader, ReaderContext } from "../input/reader.ts";
export type JsonState = object;
export class JsonReader implements Reader {
  readonly format = "json";
  line = 1;
  constructor(_: ReaderContext, public state: JsonState) {}
  read(): number {
    throw new Error("JSON reader in progress");
  }
}
export const JSON_START: JsonState = {};
