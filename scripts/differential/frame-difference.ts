import path from 'node:path';
import type { SymbolFrame } from '../../src/symbols/symbol-table';

/** Stands for a name that the peer cannot give. Ours must still have one. */
export const ANY_NAME = '*';

/** The first way in which two answers for one address differ, or undefined if they agree. */
export function frameDifference(ours: SymbolFrame[], theirs: SymbolFrame[]) {
  if (ours.length === 0 && theirs.length > 0) return 'only the peer knows the address';
  if (theirs.length === 0 && ours.length > 0) return 'only we know the address';
  if (ours.length !== theirs.length)
    return `our inline chain is ${ours.length > theirs.length ? 'longer' : 'shorter'}`;
  const pairs = ours.map((frame, index) => [frame, theirs[index]]);
  if (pairs.some(([a, b]) => !sameFunction(a.function, b.function))) return 'function';
  if (pairs.some(([a, b]) => b.line && b.file && plainPath(a.file) !== plainPath(b.file))) return 'file';
  if (pairs.some(([a, b]) => (a.line || 0) !== (b.line || 0))) return 'line';
  return undefined;
}

/** One name may be more qualified than the other, or have a return type before it. */
function sameFunction(a = '', b = '') {
  if (b === ANY_NAME) return a !== '';
  if (a.endsWith(`::${b}`)) return true;
  const [shorter, longer] = [plainName(a), plainName(b)].sort((x, y) => x.length - y.length);
  return shorter === longer || (shorter !== '' && [':', ' '].some((gap) => longer.endsWith(gap + shorter)));
}

/** Without parameters, template arguments, qualifiers and hashes, which each demangler spells its own way. */
function plainName(name: string) {
  let plain = name
    .replace(/::h[0-9a-f]{16}\b.*| \[clone .*| \(\.[\w.]+\)$|@.*|\[abi:\w+\]/g, '')
    .replace(/`anonymous[ -]namespace'|\?A0x[0-9a-f]{8}/g, '(anonymous namespace)')
    .replace(
      /operator ?(?:<=>|<<=?|>>=?|<=?|>=?|->|\(\))/g,
      (operator) => `operator${codesOf(operator.slice(8))}`,
    );
  for (let before; before !== plain;) [before, plain] = [plain, plain.replace(/<[^<>]*>|\([^()]*\)/g, '')];
  return plain
    .replace(/(\b\w+)::(~?)\1\b\s*$/, (_, type, tilde) => `${type}::{${tilde ? 'd' : 'c'}tor}`)
    .replace(/::::(~?)$/, (_, tilde) => `::::{${tilde ? 'd' : 'c'}tor}`)
    .replace(/ dtor'/, " destructor'")
    .replace(/\b(?:const|volatile|__ptr64)\b|[ &]+$/g, '')
    .replace(/[*&]/g, '$& ')
    .replace(/ +/g, ' ')
    .trim();
}

const codesOf = (symbols: string) => Array.from(symbols.trim(), (symbol) => symbol.charCodeAt(0)).join('_');
const plainPath = (file = '') => path.posix.normalize(file.replaceAll('\\', '/'));
