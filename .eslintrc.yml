root: true
extends: eslint:recommended
env: {browser: true, es2020: true, node: true}
parserOptions: {ecmaVersion: 2020, sourceType: module}
rules:
  eqeqeq: error
  no-var: error
  prefer-const: error
