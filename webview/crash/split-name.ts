/** `a::b::C::f(int) const` gives `a::b::`, `C::f` and `(int) const`. */
export function splitName(name: string): [scope: string, own: string, rest: string] {
  const starts = [0];
  let end = name.length;
  let depth = 0;
  for (const { 0: token, index } of name.matchAll(/operator(?:\(\)|[<>=-]+)|::| \+ 0x|[.<>(){}]/g)) {
    const opensParameters = token === '(' && index > (starts.at(-1) ?? 0) && end === name.length;
    if (depth === 0 && (opensParameters || token === ' + 0x')) end = Math.min(end, index);
    // What looked like parameters were those of an enclosing function, as in `f(int)::lambda`.
    if (depth === 0 && (token === '::' || token === '.')) {
      starts.push(index + token.length);
      end = name.length;
    }
    if ('<({'.includes(token)) depth++;
    if ('>)}'.includes(token)) depth = Math.max(0, depth - 1);
  }
  const start = starts.at(-2) ?? 0;
  return [name.slice(0, start), name.slice(start, end), name.slice(end)];
}
