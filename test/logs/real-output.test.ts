import { describe, expect, it } from 'vitest';
import { capturesOf, causesOf, crashOf, printed, spell, stackOf, whyOf } from './support';

const CPP = '/tmp/shop/shop.cpp';
const BUMP = [`~shop::Cart::bump(int) @ ${CPP}:18`, `shop::Cart::add(char const*, int) @ ${CPP}:19`];

describe('what real tools print', () => {
  it.each<[string, string, string[]]>([
    [
      'gdb-full',
      'SIGSEGV',
      ['~shop::Cart::bump @ shop.cpp:18', 'shop::Cart::add @ shop.cpp:19', 'main @ shop.cpp:45'],
    ],
    [
      'gdb-threads',
      'SIGSEGV',
      ['~shop::Cart::bump @ shop.cpp:18', 'shop::Cart::add @ shop.cpp:19', 'operator() @ shop.cpp:41'],
    ],
    ['lldb', 'SIGSEGV', ['~shop!shop::Cart::bump @ shop.cpp:18', 'shop!shop::Cart::add @ shop.cpp:19']],
    ['asan-freed', 'heap-use-after-free', BUMP],
    ['ubsan', 'undefined-behavior: signed integer overflow', BUMP],
    ['tsan', 'data race', [`shop!main @ ${CPP}:42`]],
    ['boost', 'SIGSEGV', [`report(int) @ ${CPP}:26`, 'libc.so.6', BUMP[1]]],
    [
      'glibc',
      'SIGSEGV',
      ['shop!_Z6reporti', 'libc.so.6+0x3c050', 'shop!_ZN4shop4Cart3addEPKci', 'shop!main'],
    ],
    [
      'java',
      'java.lang.IllegalStateException: cannot open',
      ['shop.Shop.open @ Shop.java:12', 'shop.Shop.main @ Shop.java:17'],
    ],
    ['hs-err', 'SIGSEGV / SEGV_MAPERR', ['libjvm.so!Unsafe_PutInt', 'jdk.internal.misc.Unsafe.putInt']],
    ['hs-err-console', 'SIGSEGV', ['libjvm.so!Unsafe_PutInt']],
    ['mono', 'System.InvalidOperationException: cannot open', ['Shop.Open() @ /tmp/shop/Shop.cs:8']],
    ['mono-native', 'SIGSEGV', ['mono', 'mono']],
    [
      'python-chain',
      'RuntimeError: cannot open',
      ['open_shop @ /tmp/shop/shop.py:10', '<module> @ /tmp/shop/shop.py:23'],
    ],
    ['python-group', 'ExceptionGroup: two failed', ['open_all @ /tmp/shop/shop.py:17']],
    [
      'faulthandler',
      'SIGSEGV',
      ['string_at @ /usr/lib/python3.11/ctypes/__init__.py:519', 'fault @ /tmp/shop/shop.py:21'],
    ],
    ['node', 'Error: cannot open\nthe shop', ['open @ /tmp/shop/shop.js:9']],
    [
      'rust-assert',
      'panic: assertion `left == right` failed: no arguments\nleft: 2\nright: 1',
      ['shop.rs:6'],
    ],
    [
      'go',
      'panic: runtime error: invalid memory address',
      ['~main.(*Cart).Add @ ./shop.go:7', 'main.main.func1 @ ./shop.go:14'],
    ],
    ['go-deadlock', 'fatal error: all goroutines are asleep', ['main.main @ ./shop.go:17']],
  ])('reads %s', (name, why, top) => {
    const crash = crashOf(printed(name));
    expect(whyOf(crash).slice(0, why.length)).toBe(why);
    expect(stackOf(crash).slice(0, top.length)).toEqual(top);
    expect(crash.guessed).toBeUndefined();
  });

  it.each([
    [
      'java',
      [
        'Caused by | java.lang.IllegalArgumentException | shop.Shop.load @ Shop.java:5',
        'Suppressed | java.io.IOException | shop.Shop.lambda$open$0 @ Shop.java:9',
      ],
    ],
    ['mono', ['Caused by | System.FormatException | Shop.Open() @ /tmp/shop/Shop.cs:7']],
    ['python-chain', ['Caused by | KeyError | load @ /tmp/shop/shop.py:4']],
    ['python-group', ['In the group | KeyError | load @ /tmp/shop/shop.py:4', 'In the group | ValueError']],
    ['node', ['Caused by | TypeError | load @ /tmp/shop/shop.js:2']],
  ])('keeps the causes in %s', (name, causes) => {
    expect(causesOf(crashOf(printed(name)))).toEqual(causes);
  });

  it('puts back the frames that Java and Node leave out as shared', () => {
    const [cause] = crashOf(printed('java')).causes;
    expect(cause.message).toBe('bad price\nin row 7');
    expect(cause.frames.map(({ line }) => line)).toEqual([5, 10, 17]);
    expect(stackOf(crashOf(printed('node')))).toHaveLength(8);
  });

  it('keeps where memory was freed and allocated, in one report', () => {
    const [{ crash }, ...others] = capturesOf(printed('asan-freed'));
    expect(others).toEqual([]);
    expect(crash.causes.map(({ relation, frames }) => [relation, frames[1].line])).toEqual([
      ['Freed by thread T0', 38],
      ['Previously allocated by thread T0', 36],
    ]);
    expect(crash.reason?.access).toBe('read');
  });

  it('gives coloured, unsymbolized sanitizer frames their module, base and build id', () => {
    const crash = crashOf(printed('asan-bare'));
    const [top, caller] = crash.threads[0].frames;
    const module = crash.modules[top.moduleIndex ?? -1];
    expect(module).toMatchObject({ path: '/tmp/shop/shop', codeId: expect.stringMatching(/^[0-9a-f]{40}$/) });
    expect(module.base).toBe(top.address! - BigInt(top.moduleOffset!));
    expect(caller.isReturnAddress).toBeUndefined();
  });

  it("takes glibc's addresses as return addresses, except the interrupted one", () => {
    const { frames } = crashOf(printed('glibc')).threads[0];
    expect(frames.slice(0, 4).map((frame) => Boolean(frame.isReturnAddress))).toEqual([
      true,
      true,
      false,
      true,
    ]);
  });

  it.each(['gdb-threads', 'lldb', 'faulthandler', 'go'])('keeps the other thread in %s', (name) => {
    const { threads } = crashOf(printed(name));
    expect(threads.map(({ frames }) => frames.length > 0)).toEqual([true, true]);
  });

  it('finds the assertion, the registers and the leak', () => {
    expect(crashOf(printed('gdb-assert')).reason).toMatchObject({
      type: 'SIGABRT',
      assertion: expect.stringContaining('cart->total == 0'),
    });
    expect(Object.keys(crashOf(printed('gdb-full')).threads[0].context ?? {})).toEqual(['rip', 'rsp']);
    expect(crashOf(printed('hs-err')).reason?.address).toBe(8n);
    expect(spell(crashOf(printed('lsan')).threads[0].frames[1])).toBe(`main @ ${CPP}:36`);
    expect(stackOf(crashOf(printed('rust')))).toContain('shop::price @ ./shop.rs:2');
  });
});
