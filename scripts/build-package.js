// Builds what the npm package ships into dist/npm. It needs only Node, as an install from git does.

import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import ts from "typescript";

const OUT = "dist/npm";
const REFUSAL = "Soil maps files through FFI, so run this program with Deno or Bun, not Node.";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);

/** Turns TypeScript, and the files that it imports as text or JSON, into JavaScript. */
const toJavaScript = {
  name: "to-javascript",
  transform(source, fileName) {
    const { type } = this.getModuleInfo(fileName).attributes;
    if (type) return `export default ${type === "json" ? source : JSON.stringify(source)};`;
    return ts.transpileModule(source, { fileName, ...config }).outputText;
  },
};

async function bundle(input, plugin, output) {
  const build = await rollup({
    input,
    plugins: [plugin],
    external: (name) => name.startsWith("node:") || Object.hasOwn(dependencies, name),
    treeshake: plugin !== toJavaScript, // The JavaScript stays the very code that the tests ran.
    onwarn({ code, message }) {
      if (code === "UNRESOLVED_IMPORT") throw new Error(message);
      // The shell passes a user's import attributes on, which Rollup cannot read but keeps.
      if (code !== "INVALID_IMPORT_ATTRIBUTE") console.warn(message);
    },
  });
  return (await build.write(output)).output;
}

/** Node checks the names in an import before it runs anything, so all of them must be here. */
function refusal(names) {
  return `export let ${names.join(", ")};
const error = new Error(${JSON.stringify(REFUSAL)});
error.stack = String(error);
throw error;
`;
}

rmSync(OUT, { recursive: true, force: true });

// One build for both entries: they share chunks, and so one copy of the library.
const chunks = await bundle({ mod: "mod.ts", cli: "cli/main.ts" }, toJavaScript, {
  dir: OUT,
  minifyInternalExports: false,
});
writeFileSync(
  `${OUT}/unsupported.js`,
  refusal(chunks.find((it) => it.fileName === "mod.js").exports),
);

await bundle("mod.ts", dts(), {
  file: `${OUT}/mod.d.ts`,
  banner: '/// <reference lib="esnext.disposable" />',
});
