import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: ["error", "multi-line"] } },
  {
    files: ["test/**/*.ts", "*.ts", "api/*.ts", "templates/**/*.ts"],
    extends: [tseslint.configs.recommended],
  },
  {
    files: ["src/**/*.ts?(x)", "hosts/**/*.ts", "bench/**/*.ts", "soak/*.ts", "scripts/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    // The type of a scope is that of its methods, and a second list of them would only repeat it.
    files: ["src/scope/scope.ts", "src/scope/operations/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": "off" },
  },
);
