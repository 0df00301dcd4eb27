import { byteSet } from "./bytes.ts";

/** The three readers of line protocol: InfluxData's Go codec, InfluxDB 1 and 2, and InfluxDB 3. */
export type DialectName = "go" | "v1" | "v3";

/** How one kind of name is spelt. */
export interface NameGrammar {
  /** The bytes at which a scan must stop and look: delimiters, backslash and control characters. */
  readonly stops: Uint8Array;
  /** The bytes that lose the backslash before them. */
  readonly escapes: Uint8Array;
  /** The control characters that may be part of the name. */
  readonly controls: Uint8Array;
  /** Whether `\\` is a pair, so that its second backslash escapes nothing. */
  readonly pairsBackslashes: boolean;
}

/** Everything in which the readers differ on where a record's parts lie and what they say. */
export interface Dialect {
  readonly name: DialectName;
  readonly measurement: NameGrammar;
  readonly tagKey: NameGrammar;
  readonly tagValue: NameGrammar;
  readonly fieldKey: NameGrammar;
  /** What is skipped before a record. */
  readonly indent: Uint8Array;
  /** What is skipped after the space that ends a section. */
  readonly gap: Uint8Array;
  /** Whether `\n`, `\r` and `\t` in a string are control characters. */
  readonly letterEscapes: boolean;
  /** Whether comments may hold control characters, and records may hold bytes that are not UTF-8. */
  readonly takesAnyBytes: boolean;
  /** Whether `k==v` is the value `=v`, and a string may hold pairs of unescaped quotes. */
  readonly forgiving: boolean;
}

const CONTROLS = String.fromCharCode(...Array(32).keys(), 127);

function names(delimiters: string, escapes: string, refused: string, pairsBackslashes: boolean): NameGrammar {
  const controls = byteSet(CONTROLS);
  for (const character of refused) controls[character.charCodeAt(0)] = 0;
  return {
    stops: byteSet(`${delimiters}\\${CONTROLS}`),
    escapes: byteSet(escapes),
    controls,
    pairsBackslashes,
  };
}

export const DIALECTS: Readonly<Record<DialectName, Dialect>> = {
  go: {
    name: "go",
    measurement: names(", ", ", ", CONTROLS, false),
    tagKey: names(", =", ", =", CONTROLS, false),
    tagValue: names(", =", ", =", CONTROLS, false),
    fieldKey: names(", =", ", =", CONTROLS, false),
    indent: byteSet(" "),
    gap: byteSet(" "),
    letterEscapes: true,
    takesAnyBytes: false,
    forgiving: false,
  },
  v1: {
    name: "v1",
    measurement: names(", ", ', ="', "\n", false),
    tagKey: names(", =", ", =", "\n", false),
    tagValue: names(", =", ", =", "\n", false),
    fieldKey: names(", =", ', ="', "\n", true),
    indent: byteSet(" \t\0"),
    gap: byteSet(" \t\0"),
    letterEscapes: false,
    takesAnyBytes: true,
    forgiving: true,
  },
  v3: {
    name: "v3",
    measurement: names(", ", ", \\", "\n\t\0", true),
    tagKey: names(", =", ", =\\", "\n\t", true),
    tagValue: names(", ", ", =\\", "\n\t", true),
    fieldKey: names(", =", ", =\\", "\n\t", true),
    indent: byteSet(" \t"),
    gap: byteSet(" "),
    letterEscapes: false,
    takesAnyBytes: true,
    forgiving: false,
  },
};

const SERVER_DIALECTS = {
  v1: "v1",
  v2: "v1",
  cloud: "v1",
  v3: "v3",
  clustered: "v3",
  dedicated: "v3",
  serverless: "v3",
} as const;

/**
 * A kind of server, as `--target` names it.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse, stringify } from "../../mod.ts";
 * const target: ServerTarget = "v2";
 * assert.equal(stringify(parse(String.raw`job dir="C:\new"`, { target })), String.raw`job dir="C:\\new"` + "\n");
 * ```
 */
export type ServerTarget = keyof typeof SERVER_DIALECTS;

/** The grammar of a server, or with none that of the Go codec. */
export function dialectOf(target: ServerTarget | undefined): Dialect {
  if (target === undefined) return DIALECTS.go;
  if (Object.hasOwn(SERVER_DIALECTS, target)) return DIALECTS[SERVER_DIALECTS[target]];
  const names = Object.keys(SERVER_DIALECTS).join(", ");
  throw new TypeError(`Cannot use the target "${target}": it must be one of ${names}`);
}
