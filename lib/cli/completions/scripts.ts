import { shellWord } from "../../core/report/suggest.ts";
import type { Candidates, CommandOutline, FlagOutline } from "./outline.ts";

type Commands = readonly CommandOutline[];

function spellings({ name, short }: FlagOutline): string[] {
  return short === undefined ? [`--${name}`] : [`--${name}`, `-${short}`];
}

/** Needs neither the bash-completion package nor anything newer than bash 3.2, which macOS has. */
function bash(commands: Commands): string {
  const offer = (candidates: Candidates): string =>
    typeof candidates === "string" ? `kind=${candidates}` : `words=${shellWord(candidates.join(" "))}`;
  const cases = ({ name, flags, operands }: CommandOutline): string[] => [
    ...flags.flatMap((flag) => {
      const patterns = spellings(flag).map((spelling) => `${name}:${spelling}:*`).join("|");
      return flag.value ? [`${patterns}) ${offer(flag.value.candidates)} ;;`] : [];
    }),
    `${name}:*:-*) ${offer(flags.map((flag) => `--${flag.name}`))} ;;`,
    `${name}:*) ${offer(operands)} ;;`,
  ];
  const names = commands.map(({ name }) => name);
  return `_lpkit() {
  local command=\${COMP_WORDS[1]} word=$2 before=\${COMP_WORDS[COMP_CWORD - 1]} words= kind=
  ((COMP_CWORD > 1)) || command=
  # bash makes three words of --flag=value.
  [[ $before != = ]] || before=\${COMP_WORDS[COMP_CWORD - 2]}
  case $command:$before:$word in
    :*:-*) ${offer(["--help", "--version"])} ;;
    :*|help:*) ${offer(names)} ;;
    ${commands.flatMap(cases).join("\n    ")}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  case $kind in
    files) ;;
    folders) compopt +o default -o dirnames 2>/dev/null ;;
    *) compopt +o default 2>/dev/null ;;
  esac
}
complete -o default -F _lpkit lpkit
`;
}

function zsh(commands: Commands): string {
  const escape = (text: string): string => text.replace(/[\\[\]:]/g, "\\$&");
  const action = (candidates: Candidates): string => {
    if (typeof candidates === "string") return candidates === "files" ? "_files" : "_files -/";
    return candidates.length === 0 ? " " : `(${candidates.map(escape).join(" ")})`;
  };
  const specs = (flag: FlagOutline): string[] =>
    spellings(flag).map((spelling) => {
      const { value, repeats, help } = flag;
      const head = `${repeats ? "*" : ""}${spelling}${value && spelling.startsWith("--") ? "=" : ""}`;
      return `${head}[${escape(help)}]${value ? `:${escape(value.name)}:${action(value.candidates)}` : ""}`;
    });
  const branch = ({ name, flags, operands }: CommandOutline): string => {
    const words = [...flags.flatMap(specs), `*:argument:${action(operands)}`].map(shellWord);
    return `${name}) _arguments -S \\\n      ${words.join(" \\\n      ")} ;;`;
  };
  return `#compdef lpkit
_lpkit() {
  local -a listing=(
    ${commands.map(({ name, summary }) => shellWord(`${name}:${summary}`)).join("\n    ")}
  )
  if ((CURRENT == 2)) && [[ $PREFIX == -* ]]; then
    compadd -- --help --version
    return
  elif ((CURRENT == 2)) || [[ $words[2] == help ]]; then
    _describe command listing
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
    ${commands.map(branch).join("\n    ")}
  esac
}
# As a file in fpath this is the completion itself; sourced, it registers it.
if [[ $funcstack[1] == _lpkit ]]; then _lpkit "$@"; else compdef _lpkit lpkit; fi
`;
}

function fish(commands: Commands): string {
  const literal = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const offer = (candidates: Candidates): string => {
    if (candidates === "files") return "-F";
    return `-f -a ${
      literal(candidates === "folders" ? "(__fish_complete_directories)" : candidates.join(" "))
    }`;
  };
  const rules = ({ name, summary, flags, operands }: CommandOutline): string[] => [
    `-n '__lpkit_in ""; or __lpkit_in help' -f -a ${name} -d ${literal(summary)}`,
    `-n '__lpkit_in ${name}' ${offer(operands)}`,
    ...flags.map(({ name: long, short, help, value }) =>
      `-n '__lpkit_in ${name}' -l ${long}${short ? ` -s ${short}` : ""}` +
      `${value ? ` -r ${offer(value.candidates)}` : ""} -d ${literal(help)}`
    ),
  ];
  const first = ["help", "version"].map((flag) => `-n '__lpkit_in ""' -l ${flag} -d 'Show the ${flag}'`);
  return `function __lpkit_in
    set -l words (commandline -opc)
    test "$words[2]" = "$argv[1]"
end
${[...first, ...commands.flatMap(rules)].map((rule) => `complete -c lpkit ${rule}\n`).join("")}`;
}

export const SCRIPTS: Readonly<Record<string, (commands: Commands) => string>> = { bash, zsh, fish };
