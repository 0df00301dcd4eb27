// InfluxDB tells `Temp` from `temp`, and DuckDB does not. Where two names of one scope differ only in case,
// each but the one in lower case goes by an alias, which a quoted name in a statement is turned into.

import { joinTokens, nameOf, sqlName, type Token } from "./tokens.ts";

/** A character for private use, followed in an alias by a 1 for each capital and a 0 for any other. */
const MARK = "\uf8ff";

/** The names in a text, as the user knows them. */
export function withoutAliases(text: string): string {
  return text.replace(/\uf8ff[01]+/g, "");
}

export class CaseAliases {
  readonly #aliases = new Map<string, string>();

  /** Takes the tables of a database, or the columns of a table. */
  addScope(names: Iterable<string>): void {
    const spellings = new Map<string, string[]>();
    for (const name of names) {
      spellings.set(name.toLowerCase(), [...spellings.get(name.toLowerCase()) ?? [], name]);
    }
    for (const [lower, group] of spellings) {
      for (const name of group.length > 1 ? group : []) {
        const capitals = Array.from(name, (character) => Number(character !== character.toLowerCase()));
        if (name !== lower) this.#aliases.set(name, name + MARK + capitals.join(""));
      }
    }
  }

  nameInSql(name: string): string {
    return this.#aliases.get(name) ?? name;
  }

  apply(tokens: readonly Token[]): string {
    return joinTokens(tokens.map((token, i) => {
      const isName = token.kind === "name" ||
        (token.kind === "string" && /^(from|join)$/i.test(tokens[i - 1]?.text ?? ""));
      const alias = isName ? this.#aliases.get(nameOf(token)) : undefined;
      return alias === undefined ? token : { ...token, text: sqlName(alias) };
    }));
  }
}
