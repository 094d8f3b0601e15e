const CLOSERS: Partial<Record<string, string>> = { '<': '>', '(': ')', '[': ']' };

/** `bank::Slot<Account>::store(long) const` gives `Slot::store`: its last `parts`, with no types. */
export function shortName(name: string, parts = 2): string {
  const [, path = name, operator = ''] = /^(.*?)(\boperator(?:\(\)|\W[^(]*))/.exec(name) ?? [];
  const bare = withoutBrackets(path.replace(/\(anonymous namespace\)::|`anonymous namespace'::/g, ''));
  // What comes before a blank is a return type or a calling convention, and what comes after one a qualifier.
  const words = bare
    .replace(/(?: (?:const|volatile|&&?)){1,4} *$/, '')
    .trim()
    .split(' ');
  const qualified = `${words.at(-1) ?? ''}${operator}`.replace(/^::|@@?GLIBC\S{1,40}$/g, '');
  // Objective-C methods and Go's receivers are all brackets, or have them in the middle.
  if (!qualified || /^[-+]\[|\.\(/.test(name)) return name;
  const separator = qualified.includes('::') ? '::' : '.';
  return qualified.split(separator).slice(-parts).join(separator);
}

function withoutBrackets(text: string): string {
  const open: string[] = [];
  let outside = '';
  for (const character of text) {
    const closer = CLOSERS[character];
    if (closer) open.push(closer);
    else if (character === open.at(-1)) open.pop();
    else if (open.length === 0) outside += character;
  }
  return outside;
}
