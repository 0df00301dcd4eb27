const FENCE = /^( *)(`{3,})([^\n`]*)\n(.*?)^\1\2$/gms;

/**
 * A page's fenced blocks. `file` is the name in `title="…"`, and `output` the text block that follows with
 * nothing in between.
 */
export function codeBlocks(markdown) {
  const blocks = Array.from(markdown.matchAll(FENCE), ({ 0: whole, 1: indent, 3: info, 4: code, index }) => ({
    language: info.split(" ")[0],
    file: /title="([^"]+)"/.exec(info)?.[1],
    code: code.replace(new RegExp(`^${indent}`, "gm"), ""),
    line: markdown.slice(0, index).split("\n").length,
    start: index,
    end: index + whole.length,
  }));
  return blocks.map((block, i) => {
    const next = blocks[i + 1];
    const isOutput = next?.language === "text" && !next.file && !markdown.slice(block.end, next.start).trim();
    return { ...block, output: isOutput ? next.code : undefined };
  });
}

const prose = (markdown) => markdown.replace(FENCE, "");
const SPAN = /(`+)(.+?)\1/g;

export function codeSpans(markdown) {
  return Array.from(prose(markdown).matchAll(SPAN), (match) => match[2].trim());
}

export function linkTargets(markdown) {
  const links = prose(markdown).replace(SPAN, "").matchAll(/\]\(([^)\s]+)\)|^\[[^\]]+\]: (\S+)/gm);
  return Array.from(links, (match) => match[1] ?? match[2]);
}

/** The anchors that GitHub gives the headings. */
export function anchors(markdown) {
  return Array.from(
    prose(markdown).matchAll(/^#+ (.*)/gm),
    (match) => match[1].toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"),
  );
}

/** The arguments of each call of lpkit in a shell script, which is read and not run. */
export function lpkitCalls(script) {
  const flat = script.replace(/<<-? *['"]?(\w+)['"]?(.*)\n[^]*?^\s*\1$/gm, "$2").replaceAll("\\\n", " ");
  const tokens =
    /#.*|\d?[<>]+(?:&\d| *[^\s|;()]+)?|[|&;()\n]|(?:'[^']*'|"(?:\\.|[^"\\])*"|\\.|[^\s'"\\|&;()<>])+/g;
  const commands = [[]];
  for (const [token] of flat.matchAll(tokens)) {
    if (/^[|&;()\n]$/.test(token)) commands.push([]);
    else if (!/^(#|\d?[<>])/.test(token)) commands.at(-1).push(token.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));
  }
  return commands.flatMap((words) => {
    if (words.slice(0, 3).join(" ") === "npm start --") return [words.slice(3)];
    const at = words.findIndex((word) => /^(.*\/)?lpkit$/.test(word));
    return at < 0 || /^(npm|git|cp|install)$/.test(words[0]) ? [] : [words.slice(at + 1)];
  });
}
