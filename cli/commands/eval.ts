import { isatty } from "node:tty";
import { Failure } from "../errors.ts";
import { ClosedPipe, print, STDOUT } from "../output.ts";
import { Exit, isDotCommand, runDotCommand } from "../repl/commands.ts";
import { displayed, thrownText } from "../repl/display.ts";
import { Session } from "../repl/session.ts";
import { compile } from "../repl/syntax.ts";
import { unlessStalled } from "../scripts.ts";
import { printableLines } from "../terminal.ts";

export async function run(
  path: string,
  code: string,
  options: { readOnly?: boolean },
): Promise<void> {
  // A syntax error must not create a volume.
  const compiled = isDotCommand(code) ? undefined : await worded(() => compile(code));
  using session = new Session(path, options.readOnly);
  const input = async (): Promise<[unknown?]> => {
    if (compiled) return session.scope.run(compiled);
    await runDotCommand(session, code);
    return [];
  };
  const [value] = await worded(() => session.step(() => unlessStalled("the code", input))) ?? [];
  if (typeof value === "string") print(isatty(STDOUT) ? printableLines(value) : value);
  else if (value !== undefined) print(displayed(value));
}

async function worded<T>(work: () => T): Promise<Awaited<T> | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Exit || error instanceof ClosedPipe) return undefined;
    throw new Failure(thrownText(error));
  }
}
