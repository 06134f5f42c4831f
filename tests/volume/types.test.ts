import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertTypesCheck, WITH_DENO } from "../schema/type-check.ts";

test("the types of handles follow from their specs through the whole API", WITH_DENO, () => {
  assertTypesCheck(fileURLToPath(new URL("types.ts", import.meta.url)));
});
