import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/vendor/"] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "prefer-const": "error",
      // Users' text must stay text.
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property })),
      ],
      "no-restricted-syntax": ["error", "TemplateElement[value.raw=/InnerHTML/]"],
    },
  },
  {
    // The state and its actions are pure: they know no browser, no store and no view.
    files: ["service/workbench/assets/state/*.js"],
    rules: {
      "no-restricted-globals": ["error", "document", "window", "fetch", "sessionStorage"],
      "no-restricted-imports": ["error", { patterns: ["../*", "preact*"] }],
    },
  },
];
