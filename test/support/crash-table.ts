// CSV exports for tests.
import Papa from 'papaparse';

/** `stack('load:12', 'main')` gives gdb's frames, each in a file that is named after its function. */
export const stack = (...names: string[]) =>
  names
    .map((spec, index) => {
      const [, name, line = 10] = /^(.*?)(?::(\d+))?$/.exec(spec);
      return `#${index}  0x0000${index}a0 in ${name} () at src/${name.split('::')[0].toLowerCase()}.cpp:${line}`;
    })
    .join('\n');

export const csv = (rows: object[]) => `${Papa.unparse(rows, { newline: '\n' })}\n`;

/** Noon of that day in March 2024. */
export const march = (day: number, minute = 0) =>
  new Date(Date.UTC(2024, 2, day, 12, minute, 7, 5)).toISOString();
