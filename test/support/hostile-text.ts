// Text that would act in a terminal, in Markdown, in a spreadsheet or in a path, were it taken as it is.
export const HOSTILE_TEXTS = [
  '[x](command:workbench.action.quit)',
  '![x](https://evil.example/a.png) <img src=x onerror=y>',
  '`` ``` <b>x</b> | y | *z* &lt;',
  '@team #12 GH-3 www.evil.example https://evil.example //evil.example',
  '\x1b]8;;https://evil.example\x07x\x1b[2J \x9b2J \x7f \u202egpj.exe \u2066x\u2028y',
  '=cmd|calc;+1;@SUM(A1)',
  '-2+3',
  '# heading',
  '1. item',
  '---',
  '../../../outside',
  '\\\\host\\share\\x',
];

/** What a terminal obeys, apart from the ends of lines. */
// eslint-disable-next-line no-control-regex -- they are what it looks for
export const ACTIVE = /[\0-\x09\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/;
