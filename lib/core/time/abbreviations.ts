// Intl knows a zone's abbreviations only in the locales of its own region, so they are listed here. One
// abbreviation can stand for several offsets: it is read only together with a zone that has one of them.

const STANDARD =
  "WET 0,CET 1,MEZ 1,MET 1,WAT 1,EET 2,CAT 2,SAST 2,EAT 3,MSK 3,PKT 5,IST 5.5 2,WIB 7,WITA 8," +
  "HKT 8,SGT 8,AWST 8,WIT 9,JST 9,KST 9,ACST 9.5,AEST 10,ChST 10,NZST 12,SST -11,HST -10,AKST -9,PST -8 8," +
  "MST -7,CST -6 -5 8,EST -5,AST -4,NST -3.5";

const SUMMER =
  "BST 1,IST 1,WEST 1,CEST 2,MESZ 2,MEST 2,EEST 3,IDT 3,MSD 4,ACDT 10.5,AEDT 11,NZDT 13,HDT -9," +
  "AKDT -8,PDT -7,MDT -6,CDT -5 -4,EDT -4,ADT -3,NDT -2.5";

function standsFor(table: string, abbreviation: string, offset: number): boolean {
  return table.split(",").map((entry) => entry.split(" ")).some(([name, ...hours]) =>
    name === abbreviation && hours.includes(String(offset / 3600))
  );
}

/** The offset that an abbreviation has in a zone with these standard and summer offsets. */
export function abbreviatedOffset(
  abbreviation: string,
  standard: number,
  summer: number,
): number | undefined {
  if (standsFor(STANDARD, abbreviation, standard)) return standard;
  return summer !== standard && standsFor(SUMMER, abbreviation, summer) ? summer : undefined;
}

export function isAbbreviation(word: string): boolean {
  return `${STANDARD},${SUMMER}`.split(",").some((entry) => entry.startsWith(`${word} `));
}
