import { describe, expect, it } from 'vitest';
import { findFrameLocations } from '../../src/logs/frame-locations';
import { parseCrashText, parseStackText } from '../../src/logs/stack-text';
import { crashOf, printed, spell, stackOf } from './support';

describe('a bare stack', () => {
  it.each(['gdb-full', 'glibc', 'boost', 'ubsan', 'rust', 'go-deadlock'])('has the frames of %s', (name) => {
    expect(parseStackText(printed(name)).map(spell)).toEqual(stackOf(crashOf(printed(name))));
  });

  it.each([
    ['[0] add(int) at cart.cpp:12\r\n  [1]  at :0', ['add(int) @ cart.cpp:12', '?']],
    [
      '#0  0x0804 in add (name=0x1 "a) at b",\n    price=2)\n    at cart.c:12\n#1  <signal handler called>',
      ['add @ cart.c:12', '<signal handler called>'],
    ],
    [
      '#0  0x0804 in std::function<void ()>::operator()() const (this=0x1) from /lib/a.so',
      ['a.so!std::function<void ()>::operator()() const'],
    ],
    [
      'File "shop.py", line 3, in main\n  cart.Add()\nFile "cart.py", line 12, in add',
      ['add @ cart.py:12', 'main @ shop.py:3'],
    ],
    ['shop!Cart::add+0x13\nshop+0x2000', ['shop!Cart::add', 'shop+0x2000']],
    ['nothing here', []],
  ])('is read from %j', (text, frames) => {
    expect(parseStackText(text).map(spell)).toEqual(frames);
  });

  it('can be a whole exception', () => {
    expect(parseCrashText(printed('java'))?.causes).toHaveLength(2);
    expect(parseCrashText('error: nothing known')).toBeUndefined();
  });
});

describe('the links in a line', () => {
  it.each([
    ['\tat shop.Cart.add(Cart.java:12)', 'Cart.java:12', { file: 'Cart.java', function: 'shop.Cart.add' }],
    [
      '12:00:01 x[3]:   File "/my shop/cart.py", line 12, in add',
      '/my shop/cart.py", line 12',
      { file: '/my shop/cart.py' },
    ],
    [
      '   bei Shop.Add() in C:\\My Shop\\Cart.cs:Zeile 12.',
      'C:\\My Shop\\Cart.cs:Zeile 12',
      { file: 'C:\\My Shop\\Cart.cs' },
    ],
    ['    #0 0x4010 in add /shop/cart.c:12:5', '/shop/cart.c:12:5', { file: '/shop/cart.c', column: 5 }],
    ['\t/shop/cart.go:12 +0x1d', '/shop/cart.go:12', { file: '/shop/cart.go' }],
    ['             at ./src/cart.rs:12:5', './src/cart.rs:12:5', { file: './src/cart.rs' }],
    ["thread 'main' panicked at src/cart.rs:12:5:", 'src/cart.rs:12:5', { file: 'src/cart.rs' }],
    [' 0  shop!add [cart.cc : 12 + 0x3]', 'cart.cc : 12', { file: 'cart.cc' }],
    [
      'Assertion failed: ok [File:C:\\Shop\\Cart.cpp] [Line: 12]',
      'C:\\Shop\\Cart.cpp] [Line: 12',
      { file: 'C:\\Shop\\Cart.cpp' },
    ],
    ['cart.cpp(12): stuck', 'cart.cpp(12', { file: 'cart.cpp' }],
  ])('of %j', (line, linked, expected) => {
    const locations = findFrameLocations(line);
    expect(locations).toMatchObject([{ line: 12, ...expected }]);
    expect(line.slice(locations[0].start, locations[0].end)).toBe(linked);
  });

  it.each(['opens at 9:30:00', 'listening on 10.0.0.1:8080 and http://shop.example.com:80', 'version 1.2:3'])(
    'are none in %j',
    (line) => {
      expect(findFrameLocations(line)).toEqual([]);
    },
  );
});
