import { quote } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { command } from "../command.ts";
import { outlineCommands } from "../completions/outline.ts";
import { SCRIPTS } from "../completions/scripts.ts";
import { offer } from "../../core/report/suggest.ts";

const SHELLS = Object.keys(SCRIPTS);

export default command({
  usage: SHELLS.join("|"),
  about: "Prints a script that makes the shell complete lpkit's commands, flags, choices, files and rules.",
  examples: [
    ["bash: put this in ~/.bashrc", 'eval "$(lpkit completions bash)"'],
    ["zsh: put this in ~/.zshrc, after compinit", "source <(lpkit completions zsh)"],
    ["fish: run this once", "lpkit completions fish > ~/.config/fish/completions/lpkit.fish"],
  ],
  flags: {},
  operandChoices: SHELLS,
  async run({ operands: [shell, ...others], terminal }) {
    if (shell === undefined || others.length > 0) throw usageError("name one shell", offer("", SHELLS));
    if (!SHELLS.includes(shell)) throw usageError(`unknown shell ${quote(shell)}`, offer(shell, SHELLS));
    terminal.out.write(SCRIPTS[shell]!(await outlineCommands()));
    return Exit.Fine;
  },
});
