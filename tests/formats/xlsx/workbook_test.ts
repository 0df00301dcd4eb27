import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { workbookParts } from "../../../bench/workbook_parts.ts";
import { Shown, shownBy } from "../../../lib/formats/xlsx/dates.ts";
import { lpkit, scratch } from "../../support/run.ts";

function zipOf(parts) {
  using folder = scratch(parts);
  return execFileSync("zip", ["-qr", "-", "."], { cwd: folder.path });
}

async function convertBytes(bytes, ...args) {
  using folder = scratch({ "b.xlsx": bytes });
  return await lpkit(["convert", "b.xlsx", ...args], { cwd: folder.path });
}

const convert = (content, ...args) =>
  convertBytes(zipOf(workbookParts({ formats: ["yyyy-mm-dd hh:mm"], ...content })), ...args);

const text = (xml) => `<c t="inlineStr"><is><t>${xml}</t></is></c>`;
const rows = (...cells) =>
  `<sheetData>${cells.map((row) => `<row>${row.join("")}</row>`).join("")}</sheetData>`;
const DAY = '<c s="1"><v>45356.333333333336</v></c>';
const table = (...cells) => rows([text("time"), ...cells.map((_, i) => text(`c${i}`))], [DAY, ...cells]);
const line = (fields) => `b ${fields} 1709625600000000000\n`;

Deno.test("each kind of cell gives its value", async () => {
  const cells = [
    ["<c><v>38.100000000000001</v></c>", "38.1"],
    ["<c><v>1.5E-3</v></c>", "0.0015"],
    ["<c><v>9007199254740993</v></c>", "9007199254740993i"],
    ["<c><f>1-1</f><v>0</v></c>", "0"],
    ['<c t="b"><v>0</v></c>', "false"],
    ['<c t="s"><v>0</v></c>', '"one two"'],
    [text("007"), '"007"'],
    [text("&lt;&#233;&#x1F600;&quot;a_x000D__x005F_x0041_"), '"<é😀\\"a\r_x0041_"'],
    [text("<![CDATA[a<b&amp;]]><!-- > -->c"), '"a<b&amp;c"'],
    ["<x:c t='str' note='>'><x:v>a</x:v></x:c>", '"a"'],
    ['<c s="2"><v>1.25</v></c>', '"30:00:00"'],
  ];
  const { stdout, stderr } = await convert(
    {
      sheets: { Data: table(...cells.map(([xml]) => xml), '<c t="str"><f>""</f><v/></c>') },
      strings: ['<r><t xml:space="preserve">one </t></r><r><t>two</t></r><rPh><t>ワン</t></rPh>'],
      formats: ["yyyy-mm-dd hh:mm", "[h]:mm"],
    },
    "--ignore",
    `c${cells.length}`,
  );
  assert.deepEqual([stdout, stderr], [line(cells.map(([, value], i) => `c${i}=${value}`)), ""]);
});

Deno.test("a format shows a date only by letters outside its quotes, brackets and escapes", () => {
  const formats = [
    ['0.0 "days"', Shown.Number],
    ["[Red]0.00;\\d0", Shown.Number],
    ["General", Shown.Number],
    ["0.00E+00", Shown.Number],
    ["[$-409]mmm", Shown.Date],
    ["h:mm AM/PM", Shown.Clock],
    ["DD.MM.YYYY\\ HH:MM", Shown.DateAndClock],
  ];
  assert.deepEqual(formats.map(([code]) => [code, shownBy(code)]), formats);
});

Deno.test("findings name the sheet and the cell, however many rows and cells are absent", async () => {
  const sheet = `<sheetData><row r="3"><c r="Z3"/>${text("time")}${text("v")}${text("w")}</row>
    <row r="4"><c r="Z4"/>${DAY}<c t="e"><v>#N/A</v></c><c><v>1</v></c></row>
    <row r="9"><c r="AA9" s="1"><v>45357</v></c><c><v>2</v></c><c><f>A1</f></c></row></sheetData>
    <mergeCells><mergeCell ref="A1:C1"/><mergeCell ref="AC4:AC5"/></mergeCells>`;
  const { stdout, stderr } = await convert({ sheets: { Log: sheet } }, "--timezone", "+01:00");
  assert.equal(stdout, "b w=1 1709622000000000000\nb v=2 1709679600000000000\n");
  assert.deepEqual(stderr.match(/Log!\w+: warning: \S+ \S+/g), [
    "Log!AB4: warning: the error",
    "Log!AC4: warning: the cells",
    "Log!AC9: warning: a formula",
  ]);
});

Deno.test("with several sheets of data, --sheet has to choose", async () => {
  const sheet = (value) => table(`<c><v>${value}</v></c>`);
  const sheets = {
    Empty: "<sheetData/>",
    Notes: rows([text("Read"), "<c/>"], [text("me")]),
    Lists: sheet(0),
    March: sheet(3),
  };
  const alone = await convert({ sheets, hidden: ["Lists"] });
  assert.deepEqual(alone.stdout, line("c0=3"));
  assert.match(alone.stderr, /"March" is read, and not .*"Notes" and "Lists"\n$/);
  assert.match((await convert({ sheets })).stderr, /"Lists" and "March" \[ambiguous-sheet\]\n.*--sheet/);
  assert.equal((await convert({ sheets }, "--sheet", "march")).stdout, line("c0=3"));
  assert.equal(
    (await convert({ sheets, hidden: ["Notes"] }, "--sheet", "*")).stdout,
    line("c0=0") + line("c0=3"),
  );
  assert.match((await convert({ sheets }, "--sheet", "Marhc")).stderr, /did you mean "March"/);
});

Deno.test("text that is named as a workbook is read as what it is", async () => {
  const { stdout, stderr } = await convertBytes("time,v\n2024-03-05T08:00:00Z,1\n", "--sheet", "March");
  assert.equal(stdout, line("v=1"));
  assert.match(stderr, /--sheet is for workbooks.*\[unused-flag\]/);
});

Deno.test("a damaged workbook, an old one and one past a limit say so", async () => {
  const good = workbookParts({ sheets: { Data: table("<c><v>1</v></c>") }, formats: ["yy"] });
  const withSheet = (edit) => zipOf({ ...good, "xl/sheet0.xml": edit(good["xl/sheet0.xml"]) });
  const cases = [
    [zipOf(good).subarray(0, -40), /cut short.*\[damaged-file\]/],
    [withSheet((xml) => xml.slice(0, -30)), /not well-formed/],
    [withSheet((xml) => `<!DOCTYPE a [<!ENTITY b "c">]>${xml}`), /not well-formed/],
    [withSheet((xml) => xml.replace("<c><v>1", '<c t="s"><v>1')), /a text that is missing/],
    [withSheet((xml) => xml.replace("<row>", '<row r="999999999">')), /a row out of order/],
    [withSheet((xml) => xml.replace("<row>", `${" ".repeat(900_000)}<row>`)), /--max-line-length/],
    [zipOf({ ...good, "xl/strings.xml": `<sst>${"<si/>".repeat(5000)}</sst>` }), /--max-block-size/],
    [zipOf({ ...good, "xl/workbook.bin": "" }), /\.xlsb.*\n.*save its table as \.xlsx/],
    [
      Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1),
      /\.xls\).*password.*\n.*save it as \.xlsx/,
    ],
  ];
  for (const [bytes, message] of cases) {
    const { status, stdout, stderr } = await convertBytes(
      bytes,
      "--max-line-length=1000",
      "--max-block-size=10000",
    );
    assert.deepEqual([status, stdout], [1, ""], stderr);
    assert.match(stderr, message);
  }
});
