// A workbook is a zip of XML parts. A part names others by an id, which its file of relationships turns into a path.

import { builtin } from "../../io/builtins.ts";
import type { Entry } from "../../io/inputs.ts";
import { damagedWorkbook, scanPart, type XmlScanner } from "./xml_scanner.ts";

export interface Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  readonly part: Entry;
}

export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly dateSystem: 1900 | 1904;
  readonly strings: Entry | undefined;
  readonly styles: Entry | undefined;
}

interface Relationship {
  readonly id: string | undefined;
  /** The last part of its type's address. */
  readonly kind: string;
  readonly path: string;
}

export async function readWorkbook(entries: readonly Entry[], maxLength: number): Promise<Workbook> {
  const { posix } = builtin("path");
  const parts = new Map(entries.map((entry) => [posix.join("/", entry.innerPath).toLowerCase(), entry]));
  const part = (path: string): Entry => {
    const entry = parts.get(path.toLowerCase());
    if (!entry) throw damagedWorkbook(`its part ${path} is missing`);
    return entry;
  };
  const relationshipsOf = async (owner: string): Promise<Relationship[]> => {
    const found: Relationship[] = [];
    const open = (xml: XmlScanner): void => {
      const kind = posix.basename(xml.get("Type") ?? "");
      if (xml.is("Relationship")) {
        found.push({
          id: xml.get("Id"),
          kind,
          path: posix.resolve(posix.dirname(owner), xml.get("Target") ?? ""),
        });
      }
    };
    await scanPart(
      part(posix.join(posix.dirname(owner), "_rels", `${posix.basename(owner)}.rels`)),
      { open },
      maxLength,
    );
    return found;
  };

  const main = parts.has("/xl/workbook.xml")
    ? "/xl/workbook.xml"
    : (await relationshipsOf("/")).find(({ kind }) => kind === "officeDocument")?.path ?? "/xl/workbook.xml";
  const related = await relationshipsOf(main);
  const sheets: Sheet[] = [];
  let dateSystem: 1900 | 1904 = 1900;
  const open = (xml: XmlScanner): void => {
    if (xml.is("workbookPr") && /^(1|true)$/.test(xml.get("date1904") ?? "")) dateSystem = 1904;
    if (!xml.is("sheet")) return;
    const target = related.find(({ id }) => id === xml.get("id"));
    if (!target) throw damagedWorkbook("it lists a sheet that it does not have");
    // The others are charts, dialogs and macros.
    if (target.kind !== "worksheet") return;
    sheets.push({
      name: xml.get("name") ?? "",
      isHidden: /hidden/i.test(xml.get("state") ?? ""),
      part: part(target.path),
    });
  };
  await scanPart(part(main), { open }, maxLength);
  const [strings, styles] = ["sharedStrings", "styles"].map((wanted) => {
    const path = related.find(({ kind }) => kind === wanted)?.path;
    // Some writers list the strings and then store none.
    return path === undefined ? undefined : wanted === "styles" ? part(path) : parts.get(path.toLowerCase());
  });
  return { sheets, dateSystem, strings, styles };
}
