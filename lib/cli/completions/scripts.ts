import { shellWord } from "../../core/report/suggest.ts";
import type { Candidates, CommandOutline, FlagOutline } from "./outline.ts";

type Commands = readonly CommandOutline[];

function spellings({ name, short }: FlagOutline): string[] {
  return short === undefined ? [`--${name}`] : [`--${name}`, `-${short}`];
}

function topLevel(commands: Commands): Commands {
  return commands.filter(({ name }) => !name.includes(" "));
}

function groupNames(commands: Commands): string[] {
  return commands.filter(({ isGroup }) => isGroup).map(({ name }) => name);
}

/** A name as one word that needs no quotes in a pattern. */
function keyOf({ name }: CommandOutline): string {
  return name.replace(" ", "/");
}

/** Needs neither the bash-completion package nor anything newer than bash 3.2, which macOS has. */
function bash(commands: Commands): string {
  const offer = (candidates: Candidates): string =>
    typeof candidates === "string" ? `kind=${candidates}` : `words=${shellWord(candidates.join(" "))}`;
  const cases = (command: CommandOutline): string[] => {
    const [key, { flags, operands, leadingWords }] = [keyOf(command), command];
    return [
      ...flags.flatMap((flag) => {
        const patterns = spellings(flag).map((spelling) => `${key}:${spelling}:*`).join("|");
        return flag.value ? [`${patterns}) ${offer(flag.value.candidates)} ;;`] : [];
      }),
      `${key}:*:-*) ${offer(flags.map((flag) => `--${flag.name}`))} ;;`,
      ...leadingWords.length > 0 ? [`${key}:${key}:?*) ${offer(leadingWords)}; ${offer(operands)} ;;`] : [],
      `${key}:*) ${offer(operands)} ;;`,
    ];
  };
  const names = topLevel(commands).map(({ name }) => name);
  return `_lpkit() {
  local command=\${COMP_WORDS[1]} word=$2 before=\${COMP_WORDS[COMP_CWORD - 1]} words= kind= file
  ((COMP_CWORD > 1)) || command=
  if ((COMP_CWORD > 2)) && [[ " ${groupNames(commands).join(" ")} " == *" $command "* ]]; then
    command=$command/\${COMP_WORDS[2]}
  fi
  # bash makes three words of --flag=value, and two of --flag= alone.
  [[ $before != = ]] || before=\${COMP_WORDS[COMP_CWORD - 2]}
  [[ $word != = ]] || word=
  case $command:$before:$word in
    :*:-*) ${offer(["--help", "--version"])} ;;
    :*|help:*) ${offer(names)} ;;
    ${commands.flatMap(cases).join("\n    ")}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
  case $kind in
    files)
      if ((\${#COMPREPLY[@]})); then
        compopt -o filenames 2>/dev/null
        while IFS= read -r file; do COMPREPLY+=("$file"); done < <(compgen -f -- "$word")
      fi ;;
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
  const branch = (command: CommandOutline): string => {
    const { flags, operands, leadingWords } = command;
    const leading = `1:argument:{compadd ${leadingWords.join(" ")}; ${action(operands)}}`;
    const words = [
      ...flags.flatMap(specs),
      ...leadingWords.length > 0 ? [leading] : [],
      `*:argument:${action(operands)}`,
    ].map(shellWord);
    return `${keyOf(command)}) _arguments -S \\\n      ${words.join(" \\\n      ")} ;;`;
  };
  return `#compdef lpkit
_lpkit() {
  local -a listing=(
    ${topLevel(commands).map(({ name, summary }) => shellWord(`${name}:${summary}`)).join("\n    ")}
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
  local command=$words[1]
  if ((CURRENT > 2)) && [[ " ${groupNames(commands).join(" ")} " == *" $command "* ]]; then
    shift words
    ((CURRENT--))
    command=$command/$words[1]
  fi
  case $command in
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
  const rules = (command: CommandOutline): string[] => {
    const [key, { name, summary, flags, operands, leadingWords, isGroup }] = [keyOf(command), command];
    const [word, group] = name.split(" ").reverse();
    const above = group === undefined ? `__lpkit_in ""; or __lpkit_in help` : `__lpkit_in ${group}`;
    return [
      `-n '${above}' -f -a ${word} -d ${literal(summary)}`,
      ...isGroup ? [] : [`-n '__lpkit_in ${key}' ${offer(operands)}`],
      ...leadingWords.map((leading) => `-n '__lpkit_in ${key}; and __fish_is_nth_token 2' -a ${leading}`),
      ...flags.map(({ name: long, short, help, value }) =>
        `-n '__lpkit_in ${key}' -l ${long}${short ? ` -s ${short}` : ""}` +
        `${value ? ` -r ${offer(value.candidates)}` : ""} -d ${literal(help)}`
      ),
    ];
  };
  const first = ["help", "version"].map((flag) => `-n '__lpkit_in ""' -l ${flag} -d 'Show the ${flag}'`);
  return `function __lpkit_in
    set -l words (commandline -opc)
    set -l command "$words[2]"
    if set -q words[3]; and contains -- $command ${groupNames(commands).join(" ")}
        set command "$command/$words[3]"
    end
    test "$command" = "$argv[1]"
end
${[...first, ...commands.flatMap(rules)].map((rule) => `complete -c lpkit ${rule}\n`).join("")}`;
}

export const SCRIPTS: Readonly<Record<string, (commands: Commands) => string>> = { bash, zsh, fish };
