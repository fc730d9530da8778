import js from "@eslint/js";
import globals from "globals";

// scripts/check-js names the files.
export default [
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2021, globals: globals.browser },
    rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" },
  },
  // A debrief is one file, so its scripts are joined and share their globals.
  { files: ["**/debrief/page/static/**"], languageOptions: { sourceType: "script" } },
];
