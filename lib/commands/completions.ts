import { usageError } from "../report/failure.ts";
import { command } from "./command.ts";

export default command({
  usage: "",
  about: "",
  examples: [],
  flags: {},
  run() {
    throw usageError("completions is not built yet");
  },
});
