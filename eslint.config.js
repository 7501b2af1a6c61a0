import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

const PAGE = "crates/cli/src/serve/web/assets/**";

export default defineConfig(
  globalIgnores(["**/target/"]),
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { ignores: [PAGE], languageOptions: { globals: globals.node } },
  { files: [PAGE, "tests/browser/**"], languageOptions: { globals: globals.browser } },
  {
    files: [PAGE],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "What the host sent is text, never markup.",
        })),
      ],
    },
  },
);
