import { expect, it } from 'vitest';
import { stableFunctionName } from '../../src/triage/frames/function-name';

it.each([
  ['void ns::List<std::pair<int, int> >::add(int const&) const [clone .isra.0]', 'ns::List::add'],
  ['Item* Cache::find<Item>(char const*) const &', 'Cache::find'],
  ['public: virtual void __cdecl Doc::save(class Path const &) __ptr64', 'Doc::save'],
  ['(anonymous namespace)::parse(char const*)', 'parse'],
  ["`anonymous namespace'::parse", 'parse'],
  ['Doc::name[abi:cxx11]() const', 'Doc::name'],
  ['bool Key::operator<(Key const&) const', 'Key::operator<'],
  ['Matrix::operator()(int, int)', 'Matrix::operator()'],
  ['Ptr<Doc>::operator->() const', 'Ptr::operator->'],
  ['Ptr<Doc>::operator bool() const', 'Ptr::operator bool'],
  ['operator new[](unsigned long)', 'operator new'],
  ['Doc::save() const::{lambda(int)#2}::operator()(int) const', 'Doc::save::{lambda}'],
  ['Doc::save()::$_13::operator()() const', 'Doc::save::{lambda}'],
  ["Doc::save()::'lambda0'(int)::operator()(int) const", 'Doc::save::{lambda}'],
  ["`Doc::save'::`2'::<lambda_1f3a9c>::operator()", 'Doc::save::{lambda}'],
  ['Doc::save::__l2::<lambda_1>::operator()', 'Doc::save::{lambda}'],
  ['parse.constprop.0.isra.0', 'parse'],
  ['memcpy@@GLIBC_2.14', 'memcpy'],
  ['__GI_abort', 'abort'],
  ['app::load::{{closure}}::h0123456789abcdef', 'app::load::{closure}'],
  ['app[1f3a9c55d0e1b2a4]::load::<u8>::{closure#1}', 'app::load::{closure}'],
  ['<app::Doc<T> as core::ops::drop::Drop>::drop', '<app::Doc as core::ops::drop::Drop>::drop'],
  ['main.(*Server[...]).run.func2.1', 'main.(*Server).run.func'],
  ['com.acme.Doc.lambda$save$3', 'com.acme.Doc.lambda$save$'],
  ['com.acme.Doc$$Lambda$14/0x0000000800c03000.run', 'com.acme.Doc$$Lambda.run'],
  ['com.acme.Doc.<init>', 'com.acme.Doc.<init>'],
  ['Acme.Doc.<>c__DisplayClass4_0.<Save>b__1(Int32 x)', 'Acme.Doc.<>c__DisplayClass.<Save>b__'],
  ['async Doc.save [as flush]', 'Doc.save'],
  ['__21-[Doc saveTo:error:]_block_invoke_2', '-[Doc saveTo:error:]_block_invoke'],
  ['closure #2 in Doc.save(to:) -> Bool', 'Doc.save'],
  ['??', ''],
  ['<unknown>', ''],
])('reads %s as %s', (raw, stable) => expect(stableFunctionName(raw)).toBe(stable));

it('bounds the work and the result for an endless name', () => {
  for (const piece of ['<', '(', 'a<', 'operator', '::$_1', '<impl ', '.']) {
    expect(stableFunctionName(piece.repeat(1e6)).length).toBeLessThanOrEqual(300);
  }
});
