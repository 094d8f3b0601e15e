// Changes to text: numbers at their boundaries, JSON values of other types, deep nesting, pumped pieces and splices.
import type { Random } from './random';

const LONGEST = 400_000;
const NUMBERS = [
  '0',
  '-1',
  '1e999',
  '0.5',
  '4294967295',
  '4294967296',
  '9007199254740993',
  '99999999999999',
  'f'.repeat(16),
  'f'.repeat(17),
  '9'.repeat(400),
];
const WORDS = [
  ...[
    '',
    '__proto__',
    'constructor',
    'toString',
    'length',
    '0x',
    '%',
    '%zz',
    '\\',
    '../',
    '\\\\host\\share\\',
    '$&',
  ],
  ...[
    '\n',
    '\r',
    '\0',
    '\t',
    '\x1b[2J',
    '\xe2\x80\xae',
    '\xc2\x9b',
    '\xff',
    '\xed\xa0\x80',
    '\\ud800',
    '&#xD800;',
    '\xef\xbb\xbf',
  ],
  ...'()[]{}<>"\'`,;:=+*!#@|& ',
];
const JSON_VALUES = [
  null,
  true,
  -1,
  0.5,
  1e300,
  2 ** 53 - 1,
  '',
  'constructor',
  '\ud800',
  '\x1b[2J\u202e',
  [],
  {},
  [null],
  [[]],
  { toString: 1, valueOf: 1 },
];
const NESTS = [
  ['[', ']'],
  ['{"a":', '}'],
  ['<k name="a">', '</k>'],
  ['(', ')'],
  ['<', '>'],
];

/** Bytes stay as they are, each as one character. */
export function mutateText(parent: Buffer, other: Buffer, random: Random) {
  let text = parent.toString('latin1');
  const replaceOne = (pattern: RegExp, make: (found: string) => string) => {
    const match = random.pick([...text.slice(0, 20_000).matchAll(pattern)]);
    if (match) text = text.slice(0, match.index) + make(match[0]) + text.slice(match.index + match[0].length);
  };
  const pumped = (piece: string) => piece.repeat(Math.ceil(random.scale(LONGEST / 2) / piece.length));
  const otherLine = () => `${random.pick(other.toString('latin1').split('\n'))}\n`;
  const LINE = /[^\n]*\n/g;
  const TOKEN = /\w+|[^]/g;

  const changes = [
    () => replaceOne(/(?<=0x)[\da-f]+|\b[\da-f]*\d[\da-f]*\b/gi, () => random.pick(NUMBERS)),
    () => replaceOne(/\d+/g, (digits) => String(Number(digits) + random.pick([-1, 1]))),
    () => replaceOne(TOKEN, () => random.pick(WORDS)),
    () => replaceOne(/\w+/g, () => random.pick(WORDS)),
    () => replaceOne(TOKEN, (token) => token + random.pick(WORDS)),
    () => replaceOne(TOKEN, () => random.pick(otherLine().match(TOKEN)!)),
    () => replaceOne(LINE, () => ''),
    () => replaceOne(LINE, (line) => line + otherLine()),
    () => replaceOne(LINE, (line) => `${line.slice(0, random.below(line.length))}\n`),
    () => (text = text.slice(0, random.below(text.length))),
    () => (text = withOtherValue(text, random)),
    () => (text = withOtherValue(text, random)),
  ];
  const growths = [
    () => replaceOne(LINE, pumped),
    () => replaceOne(new RegExp(`(?:\\w+|[^\\n]){1,${random.scale(8)}}`, 'g'), pumped),
    () => replaceOne(TOKEN, (token) => token + pumped(random.pick(WORDS) + random.pick(WORDS) || ' ')),
    () => {
      const [[open, close], depth] = [random.pick(NESTS), random.scale(20_000)];
      replaceOne(
        /(?<=[:>] ?)(?:"[^"\n]*"|\d+|(?=<))/g,
        (value) => open.repeat(depth) + value + close.repeat(depth),
      );
    },
  ];
  for (let left = random.scale(5); left > 0; left--) random.pick(changes)();
  if (random.below(12) === 0) random.pick(growths)();
  return Buffer.from(text.slice(0, LONGEST), 'latin1');
}

/** Text that is not JSON stays as it is. */
function withOtherValue(text: string, random: Random) {
  const start = text.lastIndexOf('\n{') + 1;
  try {
    let count = 0;
    JSON.parse(text.slice(start), (_, value) => (count++, value));
    let left = random.below(count - 1);
    const changed = JSON.parse(text.slice(start), (_, value) =>
      left-- === 0 ? random.pick(JSON_VALUES) : value,
    );
    return text.slice(0, start) + Buffer.from(JSON.stringify(changed)).toString('latin1');
  } catch {
    return text;
  }
}
