// Reduces a function's name to what stays the same from one build to the next.

/** Template arguments make names of many kilobytes, and what identifies a function comes early. */
const LONGEST_NAME = 4000;
const LONGEST_RESULT = 300;

const OPERATOR = /operator\s?(?:\(\)|\[\]|<=>|->\*?|<<=?|>>=?|[<>]=?)/y;
const CLOSERS: Partial<Record<string, string>> = { '<': '>', '(': ')', '[': ']', '{': '}' };
/** Stands for a space that does not separate a return type from a name. */
const KEPT_SPACE = '\u00a0';

const BEFORE_BRACKETS: [RegExp, string][] = [
  [/\(anonymous namespace\)::|`anonymous[ -]namespace'::/g, ''],
  [/::(?:`\d+'|__l\d+)(?=::)/g, ''],
  [/[`']/g, ''],
  [/\$\$Lambda[$/][\w$/]*/g, '$$$$Lambda'],
];

const AFTER_BRACKETS: [RegExp, string][] = [
  // Rust's hash, symbol versions, stdcall sizes, and the copies that optimisers make.
  [/::h[0-9a-f]{16}(?![0-9a-f]).*/, ''],
  [/(?<=\w)@@?(?:plt|\d+|[A-Z][A-Z+]*_[\d.]+)$/, ''],
  [/\.(?:isra|constprop|part|cold|llvm|lto_priv|_omp_fn|omp_outlined|localalias|__uniq)(?:\.[\w.]*)?$/, ''],
  // The hidden aliases under which a shared library calls its own exports.
  [/^(?:__GI_|IA__)/, ''],
  // Closures, which each compiler numbers in its own way.
  [/(?<=::|^)(?:\$_\d+|lambda\d*)(?=::)/g, '{lambda}'],
  [/(?<=\{lambda\})::operator\(\)/g, ''],
  [/(?<=[\w>])\$\d+/g, '$$'],
  [/\.(func|gowrap|deferwrap)\d[\d.]*$/, '.$1'],
  [/(?<=>[bdg]__|__DisplayClass)\d[\d_]*/g, ''],
  [/^__\d+(?=[-+]\[)/, ''],
  [/(?<=_block_invoke)[_.\d]+$/, ''],
];

/**
 * `void ns::List<int>::add(int const&) [clone .isra.0]` becomes `ns::List::add`.
 * The result is empty for a placeholder such as `??`.
 */
export function stableFunctionName(raw: string): string {
  const name = raw.slice(0, LONGEST_NAME).trim();
  if (/^(?:\?*|0x[0-9a-f]+|<?(?:unknown|redacted)(?: function)?>?|___lldb_unnamed.*)$/i.test(name)) return '';
  if (name === '<signal handler called>') return name;
  const isObjectiveC = /^(?:__\d+)?[-+]\[/.test(name);
  const bare = isObjectiveC ? name : lastWord(dropBrackets(replaceAll(name, BEFORE_BRACKETS)));
  return (replaceAll(bare, AFTER_BRACKETS) || name).slice(0, LONGEST_RESULT);
}

function replaceAll(name: string, replacements: [RegExp, string][]): string {
  return replacements.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), name);
}

/** Drops parameters, template arguments and attributes, but not the brackets that are part of a name. */
function dropBrackets(name: string): string {
  let result = '';
  let copied = 0;
  const special = /[<([{]|operator/g;
  for (let match; (match = special.exec(name));) {
    const at = match.index;
    if (match[0] === 'operator') {
      OPERATOR.lastIndex = at;
      if (OPERATOR.test(name)) special.lastIndex = OPERATOR.lastIndex;
      continue;
    }
    const end = endOfGroup(name, at);
    const before = name.slice(Math.max(0, at - 2), at);
    result += name.slice(copied, at);
    const kept = keptOfGroup(name.slice(at, end), before);
    // Rust writes type arguments as `name::<T>`.
    result = kept === '' && before === '::' ? result.slice(0, -2) : result + kept;
    special.lastIndex = copied = end;
  }
  return result + name.slice(copied);
}

function endOfGroup(name: string, start: number): number {
  const opener = name.charAt(start);
  const closer = CLOSERS[opener];
  let depth = 0;
  for (let at = start; at < name.length; at++) {
    const char = name[at];
    if (char === opener) depth++;
    else if (char === closer && !(char === '>' && name[at - 1] === '-') && --depth === 0) return at + 1;
  }
  return name.length;
}

function keptOfGroup(group: string, before: string): string {
  const startsName = before === '' || /[.+ ]$/.test(before);
  if (/^[{<]lambda[(_]/.test(group) || (group === '<lambda>' && before === '::')) return '{lambda}';
  if (/^\{\{?closure/.test(group)) return '{closure}';
  if (group.startsWith('{')) return group.replace(/#\d+/, '').replaceAll(' ', KEPT_SPACE);
  // Go's receivers: `main.(*Server).run`.
  if (group.startsWith('(')) return before.endsWith('.') ? group.replace(/\[.*/, ')') : '';
  if (group.startsWith('[') || !(startsName || group.startsWith('<impl '))) return '';
  // `<init>`, `<module>`, and Rust's `<Vec<T> as Drop>`.
  return `<${dropNested(group.slice(1, -1))}>`.replaceAll(' ', KEPT_SPACE);
}

function dropNested(text: string): string {
  let result = '';
  for (let at = 0; at < text.length;) {
    if (text[at] === '<') at = endOfGroup(text, at);
    else result += text.charAt(at++);
  }
  return result;
}

/** Drops return types, calling conventions and qualifiers, and words such as `async` or `block in`. */
function lastWord(name: string): string {
  const words = name
    .replace(/ (?:const|volatile)(?=::)/g, '')
    .replace(/(?<=operator) (?=\w)/, KEPT_SPACE)
    .split(/ (?:->|:|\+) /, 1)
    .join('')
    .split(' ')
    .filter((word) => !/^(?:const|volatile|noexcept|throws|__ptr64|[&*]*)$/.test(word));
  const word = words.find((one) => one.includes(`operator${KEPT_SPACE}`)) ?? words.at(-1) ?? '';
  return word.replace(/^[&*]+/, '').replaceAll(KEPT_SPACE, ' ');
}
