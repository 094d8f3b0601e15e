import { expect, it } from 'vitest';
import { demangle } from '../../src/symbols/demangle';

it.each([
  ['_ZNK3foo3barEi', 'foo::bar(int) const'],
  ['__ZN3foo3barEv', 'foo::bar()'],
  ['_Z3fooIiEvT_', 'foo<int>(int)'],
  ['_ZN3foo3barEv.cold', 'foo::bar() [clone .cold]'],
  ['_Z3fooi@@LIB_1.0', 'foo(int)@@LIB_1.0'],
  ['___Z3foov_block_invoke', 'invocation function for block in foo()'],
  ['_ZN4core3fmt5write17h0123456789abcdefE', 'core::fmt::write'],
  ['_ZN4core3fmt5write17h0123456789abcdefE.llvm.123', 'core::fmt::write'],
  ['_RNvCs1234_7mycrate3foo', 'mycrate::foo'],
  ['?foo@Bar@@QEAAHH@Z', 'Bar::foo(int)'],
  ['??0Bar@@QEAA@XZ', 'Bar::Bar(void)'],
])('reads %s', (mangled, readable) => {
  expect(demangle(mangled)).toBe(readable);
});

it.each(['', 'f', 'main', '_start', '_RTC_CheckEsp', '_RCfoo', '_Zfoo', '__Zfoo', '?', 'memcpy@GLIBC_2.14'])(
  'leaves "%s" alone',
  (name) => {
    expect(demangle(name)).toBe(name);
  },
);

it('still works after a name that is nested too deeply', () => {
  const deep = `?f@@YAX${'PEA'.repeat(20_000)}H@Z`;
  expect(demangle(deep)).toBe(deep);
  expect(demangle('_Z1fv')).toBe('f()');
});

it('leaves alone a name whose parts refer to each other until it would fill the memory', () => {
  const part = (index: number) => (index === 0 ? 'S_' : `S${(index - 1).toString(36).toUpperCase()}_`);
  const doubled = (times: number) =>
    `_Z1f1a${Array.from({ length: times }, (_, index) => `Fv${part(index)}${part(index)}E`).join('')}`;
  for (const times of [15, 60]) expect(demangle(doubled(times))).toBe(doubled(times));
  expect(demangle(doubled(1))).toBe('f(a, void (a, a))');
});
