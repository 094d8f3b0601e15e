import { expect, it } from 'vitest';
import { splitName } from '../../webview/crash/split-name';

it.each([
  'a::b::|C::f|(int) const',
  '|(anonymous namespace)::run|(int)',
  'bank::Ledger::settle(int)::|{unnamed type}::operator()|',
  'com.shop.|Order.lambda$total$0|',
  '|_start| + 0x21',
  '|std::operator<<|(std::ostream&, int)',
  '|<T as core::Fn>::call|',
  'main.|(*Server).Run|',
])('splits a name into scope, own name and rest: %s', (marked) => {
  expect(splitName(marked.replaceAll('|', '')).join('|')).toBe(marked);
});
