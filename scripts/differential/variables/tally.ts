// Judges Crashscene's values by what record.py wrote down of gdb's.
import type { Value } from '../../../src/analysis/variables/value';

/** Empty where gdb shows no value. */
export interface GdbValue {
  /** A local whose declaration has not been reached: gdb shows what the stack held before. */
  isAhead?: boolean;
  integer?: string;
  text?: string;
  float?: string;
  size?: number;
  string?: string | null;
  target?: GdbValue;
  children?: [string, GdbValue][];
}

export const LEFT_OUT = 'locals left out, as declared further down';

export class Tally {
  /** By verdict, the values that got it. */
  readonly verdicts = new Map<string, string[]>();

  count(verdict: string) {
    return this.verdicts.get(verdict)?.length ?? 0;
  }

  /** Each number, pointer and string inside `theirs` counts as one value. */
  compare(path: string, theirs: GdbValue, ours: Value | undefined, lack = 'not listed') {
    if (theirs.isAhead && ours?.text === '<not yet initialised>') return this.add(LEFT_OUT, path);
    const reason = /<([a-z ]+)>$/.exec(ours?.text ?? '')?.[1];
    const known = ours?.text.startsWith('<') ? undefined : ours;
    const text = known?.text.replace(' (may not be initialised yet)', '');
    const judge = (expected: string, agrees: (text: string) => boolean, isMissing = false) => {
      const verdict = text === undefined || isMissing ? (reason ?? lack) : agrees(text) ? 'same' : 'wrong';
      this.add(verdict, `${path}: ${ours?.text}, gdb ${expected}`);
    };
    const { integer, float, string, target, children } = theirs;
    if (integer !== undefined) judge(integer, (text) => sameInteger(text, integer, theirs.text));
    if (float !== undefined) judge(float, (text) => sameFloat(text, float, theirs.size));
    if (typeof string === 'string') judge(string, (text) => sameString(text, string), reason !== undefined);
    if (Object.keys(theirs).length === 0 && /^-?\d/.test(text ?? ''))
      this.add('only here', `${path}: ${text}`);

    const parts = ours?.children?.slice(0, 256) ?? [];
    if (target) {
      const pointee = parts[0]?.name === '*' ? parts[0] : ours && { ...ours, text: known ? '{}' : ours.text };
      this.compare(`*${path}`, target, pointee, reason ?? lack);
    }
    const bases = parts.filter((part) => part.name === part.type);
    const anonymous = parts.filter((part) => part.name === '(anonymous)');
    for (const [name, child] of children ?? []) {
      const queue = { '(base)': bases, '(anonymous)': anonymous }[name];
      const part = queue ? queue.shift() : parts.find((each) => each.name === name);
      this.compare(`${path}.${name}`, child, part, reason ?? lack);
    }
  }

  add(verdict: string, description: string) {
    const list = this.verdicts.get(verdict) ?? [];
    this.verdicts.set(verdict, list);
    list.push(description);
  }
}

function sameInteger(text: string, integer: string, gdbText = '') {
  const number = /^(?:0x[\da-f]+|-?\d+)/.exec(text)?.[0];
  if (number !== undefined) return BigInt(number) === BigInt(integer);
  return text === gdbText.replaceAll(/[()]|\w+::/g, '');
}

function sameFloat(text: string, float: string, size: number | undefined) {
  const round = size === 4 ? Math.fround : Number;
  const theirs = float.includes('nan') ? NaN : Number(float.replace('inf', 'Infinity'));
  return Object.is(round(Number(text)), round(theirs));
}

function sameString(text: string, string: string) {
  const escapes: Record<string, string> = { n: '\n', r: '\r', t: '\t', 0: '\0' };
  const shown = text
    .slice(text.indexOf('"') + 1, text.lastIndexOf('"'))
    .replace(/\\(x..|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (escapes[code] ?? code),
    );
  return text.endsWith('…') ? string.startsWith(shown) : shown === string;
}
