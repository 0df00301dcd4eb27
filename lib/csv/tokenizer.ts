export function splitRows(text: string): string[][] {
  return text.split(/\r?\n/).map((line) => line.split(","));
}
