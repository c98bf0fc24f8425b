// Run from the repository's root, so that it serves the server's pages too: `npm run lint`.
import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/dist/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  { files: ["client/js/*.js", "tests/**/*.mjs"], languageOptions: { globals: globals.node } },
];
