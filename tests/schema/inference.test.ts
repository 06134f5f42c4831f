import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertTypesCheck, WITH_DENO } from "./type-check.ts";

test(
  "TypeScript infers each field's type from its spec, and refuses a wrong one",
  WITH_DENO,
  () => {
    assertTypesCheck(fileURLToPath(new URL("inference.ts", import.meta.url)));
  },
);
