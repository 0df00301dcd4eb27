// The `tags` column of InfluxQL's CSV, which lists a series' tags as line protocol does.

import { Problem } from "../../core/report/problem.ts";

/** The influx shell escapes nothing, so a comma that no key follows is part of the value. */
const PAIR = /((?:\\[,= ]|\\(?![,= ])|[^\\,=])+)=((?:\\[,= ]|[^,]|,(?![^,=]+=))*)(?:,|$)/y;

const NO_TAG_SET = new Problem(
  "type-mismatch",
  "is not a list of tags such as site=a,line=2",
  "pass --field-type tags=string to keep the column as text",
);

/** The keys and values of the tags that have a value. */
export function readTagSet(text: string): [string, string][] | Problem {
  const unescape = (name: string): string => name.replace(/\\([,= ])/g, "$1");
  const tags: [string, string][] = [];
  for (PAIR.lastIndex = 0; PAIR.lastIndex < text.length;) {
    const [, key, value] = PAIR.exec(text) ?? [];
    if (value === undefined) return NO_TAG_SET;
    if (value !== "") tags.push([unescape(key!), unescape(value)]);
  }
  return tags;
}
