// Builds dist/polhode.js, one ES module with the WebAssembly inside, and copies its declarations beside it.
// The compiler is Zig's, from `pip install ziglang`. WASM_CC names another command for it, such as "zig cc".
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { deflateSync } from "node:zlib";

import { buildSync } from "esbuild";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const [compiler, ...compilerArguments] = (process.env.WASM_CC ?? "python3 -m ziglang cc").split(" ");
const core = readdirSync("../core", { recursive: true }).filter((name) => name.endsWith(".c"));
const sources = [
  ...core.sort().map((name) => `../core/${name}`),
  ...["earth", "limits", "tables"].map((name) => `../c/src/${name}.c`),
  "src/exports.c",
];
// Pointing is left out, since its table of the Earth's orbit would nearly double the size.
const exported = [
  "status_text",
  "parse_time",
  "format_time",
  "matrix",
  "matrix_rate",
  "transform",
  "eop",
  "sidereal_time",
];
const flags = [
  "--target=wasm32-wasi",
  "-std=c11",
  "-Os",
  "-Wall",
  "-Wextra",
  "-Werror",
  // As in setup.py: a fused multiply-add would change the last bit.
  "-ffp-contract=off",
  "-fno-math-errno",
  "-fno-trapping-math",
];
const linking = [
  "-mexec-model=reactor",
  "-s",
  "-Wl,-z,stack-size=1048576",
  ...exported.map((name) => `-Wl,--export=polhode_${name}`),
];
const compile = (...more) => execFileSync(compiler, [...compilerArguments, ...flags, ...more], { stdio: "inherit" });

// One file does the work of every epoch. It gets vectors, inlining and unrolled loops, and the others stay small.
const HOT = "../core/cells/evaluate.c";
mkdirSync("dist", { recursive: true });
compile("-msimd128", "-c", HOT, "-o", "dist/hot.o");
compile(
  "-DPOLHODE_PLAIN_C",
  ...linking,
  ...sources.filter((path) => path !== HOT),
  "dist/hot.o",
  "-o",
  "dist/core.wasm",
);
const embedded = deflateSync(readFileSync("dist/core.wasm"), { level: 9, memLevel: 6 }).toString("base64");
for (const name of ["hot.o", "core.wasm"]) rmSync(`dist/${name}`);
buildSync({
  entryPoints: ["src/index.js"],
  outfile: "dist/polhode.js",
  define: { EMBEDDED_WASM: JSON.stringify(embedded) },
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
});
copyFileSync("polhode.d.ts", "dist/polhode.d.ts");
copyFileSync("../../LICENSE", "dist/LICENSE");
