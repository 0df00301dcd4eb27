// The least that makes a workbook, for the benchmark and the tests. `zip` packs the parts.

export interface WorkbookContent {
  /** What stands inside each sheet's <worksheet>, by the sheet's name. */
  readonly sheets: Readonly<Record<string, string>>;
  readonly hidden?: readonly string[];
  /** What stands inside each <si>. */
  readonly strings?: readonly string[];
  /** The number format of each style after style 0. */
  readonly formats?: readonly string[];
}

const OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';

/** Those below are the built-in formats. */
const FIRST_FORMAT_ID = 164;

export function workbookParts(
  { sheets, hidden = [], strings = [], formats = [] }: WorkbookContent,
): Record<string, string> {
  const names = Object.keys(sheets);
  const relation = (id: string, kind: string): string =>
    `<Relationship Id="${id}" Type="${OFFICE}/${kind}" Target="${id}.xml"/>`;
  const listed = names.map((name, i) =>
    `<sheet name="${name}" state="${hidden.includes(name) ? "hidden" : "visible"}" r:id="sheet${i}"/>`
  );
  const relations = [
    ...names.map((_, i) => relation(`sheet${i}`, "worksheet")),
    relation("strings", "sharedStrings"),
    relation("styles", "styles"),
  ];
  const codes = formats.map((code, i) => `<numFmt numFmtId="${FIRST_FORMAT_ID + i}" formatCode="${code}"/>`);
  const styles = formats.map((_, i) => `<xf numFmtId="${FIRST_FORMAT_ID + i}"/>`);
  return {
    "[Content_Types].xml": "<Types/>",
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${OFFICE}"><sheets>${listed.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${relations.join("")}</Relationships>`,
    "xl/strings.xml": `<sst ${MAIN}>${strings.map((text) => `<si>${text}</si>`).join("")}</sst>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><numFmts>${codes.join("")}</numFmts><cellXfs><xf numFmtId="0"/>${
      styles.join("")
    }</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((
        name,
        i,
      ) => [`xl/sheet${i}.xml`, `<?xml version="1.0"?>\n<worksheet ${MAIN}>${sheets[name]}</worksheet>`]),
    ),
  };
}
