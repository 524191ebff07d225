import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: [".venv*/", "build/", "dist/"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-shadow": "error", "no-var": "error", "prefer-const": "error" } },
  { files: ["ui/static/**"], languageOptions: { globals: globals.browser } },
  { files: ["benchmarks/**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
];
