// The configs file of the influx command: a small part of TOML, with a table for each server.

import { list, printable, quote } from "../../codec/quote.ts";
import { type Failure, usageError } from "../../core/report/failure.ts";
import { closest } from "../../core/report/suggest.ts";

export interface Config {
  url?: string;
  token?: string;
  org?: string;
  cookie?: string;
  active?: boolean;
}

const ESCAPES = new Map(
  Object.entries({ b: "\b", t: "\t", n: "\n", f: "\f", r: "\r", '"': '"', "\\": "\\" }),
);

/** Reads one line from left to right. Its errors never quote the line, which may hold a token. */
class LineCursor {
  readonly #text: string;
  readonly #place: string;
  #at = 0;

  constructor(text: string, place: string) {
    this.#text = text;
    this.#place = place;
  }

  fault(reason: string): Failure {
    return usageError(`${this.#place}: ${reason}`, 'a configs file has [name] lines and key = "value" lines');
  }

  /** Skips spaces, and then takes what a sticky pattern matches. */
  take(pattern: RegExp): string | undefined {
    while (this.#text[this.#at] === " " || this.#text[this.#at] === "\t") this.#at++;
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  isAtEnd(): boolean {
    return this.take(/#|$/y) !== undefined;
  }

  key(): string {
    const key = this.string() ?? this.take(/[\w.-]+/y);
    if (key === undefined) throw this.fault("a name is missing");
    return key;
  }

  string(): string | undefined {
    const mark = this.take(/["']/y);
    if (mark === undefined) return undefined;
    const start = this.#at;
    while (this.#text[this.#at] !== mark) {
      if (this.#at >= this.#text.length) throw this.fault("a string is not closed on its line");
      this.#at += mark === '"' && this.#text[this.#at] === "\\" ? 2 : 1;
    }
    const raw = this.#text.slice(start, this.#at++);
    if (mark === "'") return raw;
    return raw.replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs, (_, code: string) => {
      const point = code.length > 1 ? parseInt(code.slice(1), 16) : Infinity;
      const character = point <= 0x10ffff ? String.fromCodePoint(point) : ESCAPES.get(code);
      if (character === undefined) throw this.fault("a string has an unknown escape");
      return character;
    });
  }
}

function readSetting(line: LineCursor, config: Config): void {
  const key = line.key().toLowerCase();
  if (!line.take(/=/y)) throw line.fault("= is missing after the key");
  const text = line.string();
  const word = text === undefined ? line.take(/[^#]*/y)!.trim() : undefined;
  if (key === "active") {
    if (word !== "true" && word !== "false") throw line.fault("active must be true or false");
    config.active = word === "true";
  } else if (key === "url" || key === "token" || key === "org" || key === "cookie") {
    if (text === undefined) throw line.fault(`the value of ${key} must stand in quotes`);
    if (config[key] !== undefined) throw line.fault(`${key} is set twice`);
    config[key] = text;
  }
}

/** The configs by name. Keys that lpkit has no use for are passed over. Bad text throws a `Failure`. */
export function parseConfigs(text: string, path = "configs"): Map<string, Config> {
  const configs = new Map<string, Config>();
  let config: Config = {};
  for (const [index, content] of text.replace(/^\ufeff/, "").split(/\r?\n/).entries()) {
    const line = new LineCursor(content, `${printable(path)}:${index + 1}`);
    if (line.isAtEnd()) continue;
    if (line.take(/\[/y)) {
      const name = line.key();
      if (!line.take(/]/y)) throw line.fault("] is missing after the name");
      if (configs.has(name)) throw line.fault(`there are two configs named ${quote(name)}`);
      configs.set(name, config = {});
    } else readSetting(line, config);
    if (!line.isAtEnd()) throw line.fault("there is more text where the line should end");
  }
  return configs;
}

/** The config of that name, or else the active one, if any. */
export function chooseConfig(
  configs: ReadonlyMap<string, Config>,
  name: string | undefined,
  path: string,
): Config {
  const names = [...configs.keys()];
  if (name === undefined) {
    // Like `influx`, take a lone config whether or not it is marked.
    const active = names.filter((candidate) => configs.get(candidate)!.active || names.length === 1);
    if (active.length < 2) return active.length === 0 ? {} : configs.get(active[0]!)!;
    throw usageError(
      `${printable(path)} marks ${list(active.map(quote))} as active`,
      "choose one with --active-config",
    );
  }
  const config = configs.get(name);
  if (config) return config;
  const nearest = closest(name, names);
  throw usageError(
    `${printable(path)} has no config named ${quote(name)}`,
    nearest === undefined ? `it has ${list(names.map(quote)) || "none"}` : `did you mean ${quote(nearest)}?`,
  );
}
