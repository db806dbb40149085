import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The file that the environment variable `setting` names, or else the first command on PATH. */
export function findBrowser(setting, commands) {
  const { [setting]: chosen, PATH = "" } = process.env;
  const onPath = (command) => PATH.split(delimiter).map((dir) => join(dir, command));
  const found = (chosen ? [chosen] : commands.flatMap(onPath)).find((path) => existsSync(path));
  if (found) return found;
  throw new Error(
    chosen
      ? `${setting} names no file: ${chosen}`
      : `The browser tests need ${commands.join(" or ")} on PATH, or its full path in ${setting}`,
  );
}
