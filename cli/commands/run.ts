import { runMain } from "../scripts.ts";

export function run(script: string, args: string[]): Promise<void> {
  return runMain(script, args);
}
