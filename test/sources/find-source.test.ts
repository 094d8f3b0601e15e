import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { excerptOf } from '../../src/sources/excerpt';
import { FileIndex } from '../../src/sources/file-index';
import { findSource } from '../../src/sources/find-source';
import { learnMappings } from '../../src/sources/source-map';
import { scratchFolder } from '../support/scratch';

function workspace(files: string[] | Record<string, string>, rootNames = ['.']) {
  const folder = scratchFolder(Array.isArray(files) ? Object.fromEntries(files.map((f) => [f, ''])) : files);
  const at = (name: string) => path.join(folder, name);
  const relative = (file: string) => path.relative(folder, file).replaceAll('\\', '/');
  const roots = rootNames.map(at);
  const find = (file: string, { configured = [], learned = [], method = undefined } = {}) => {
    const match = findSource(
      { file, function: method },
      { roots, configured, learned },
      () => new FileIndex(roots),
    );
    if (match.kind === 'missing') return undefined;
    return match.kind === 'found' ? relative(match.path) : match.paths.map(relative);
  };
  return { at, find };
}

describe('the longest matching suffix', () => {
  it.each([
    'C:\\agent\\_work\\1\\s\\src\\a.cpp',
    'c:\\AGENT\\SRC\\A.CPP',
    '/build/x/../src/a.cpp',
    '../../src/./a.cpp',
    'file:///C:/my%20app/src/a.cpp',
    'webpack://app/./src/a.cpp?1f3c',
    '\\\\builder\\share\\src\\a.cpp',
  ])('finds src/a.cpp for %s', (buildPath) => {
    expect(workspace(['src/a.cpp', 'test/a.cpp', 'a.cpp', 'src/ba.cpp']).find(buildPath)).toBe('src/a.cpp');
  });

  it('uses the names of the roots of a multi-root workspace', () => {
    const { find } = workspace(['client/src/net.c', 'server/src/net.c', 'other/x.c'], ['client', 'server']);
    expect(find('/ci/server/src/net.c')).toBe('server/src/net.c');
    expect(find('/ci/other/x.c')).toBeUndefined();
  });

  it('reports a tie, the shortest path first', () => {
    expect(workspace(['old/lib/util.c', 'new/util.c']).find('/b/util.c')).toEqual([
      'new/util.c',
      'old/lib/util.c',
    ]);
  });

  it('lets letter case settle a tie', () => {
    expect(workspace(['a/Util.c', 'b/util.c']).find('/x/Util.c')).toBe('a/Util.c');
  });

  it.skipIf(process.platform === 'win32')('follows links, without loops or false ties', () => {
    const { at, find } = workspace(['ws/src/a.c', 'outside/b.c'], ['ws']);
    fs.symlinkSync(at('ws/src'), at('ws/l'), 'junction');
    fs.symlinkSync(at('ws'), at('ws/src/loop'), 'junction');
    fs.symlinkSync(at('outside'), at('ws/vendor'), 'junction');
    expect([find('/x/a.c'), find('/x/b.c')]).toEqual(['ws/src/a.c', 'ws/vendor/b.c']);
  });

  it('prefers the very file to a namesake, but not to its counterpart in the workspace', () => {
    const { at, find } = workspace(['ws/src/a.c', 'ws/test/b.c', 'clone/src/a.c', 'clone/src/b.c'], ['ws']);
    expect([find(at('clone/src/a.c')), find(at('clone/src/b.c'))]).toEqual(['ws/src/a.c', 'clone/src/b.c']);
  });
});

describe("other people's code", () => {
  it.each([
    '/usr/include/c++/99/bits/vector.h',
    'C:\\Program Files\\Microsoft Visual Studio\\2022\\Community\\VC\\Tools\\MSVC\\14.1\\include\\vector.h',
    '/rustc/90b35a6239c3d8bdabc530a6a0816f7ff89a0aaf/library/core/src/lib.rs',
    '/app/node_modules/express/src/index.js',
    '/venv/lib/python3.11/site-packages/requests/__init__.py',
  ])('never lands on a namesake of %s', (buildPath) => {
    const { find } = workspace([
      'include/vector.h',
      'bits/vector.h',
      'src/lib.rs',
      'src/index.js',
      'a/__init__.py',
    ]);
    expect(find(buildPath)).toBeUndefined();
  });

  it('finds an installed dependency, and keeps it apart from own code', () => {
    const { find } = workspace(['node_modules/express/index.js', 'lib/index.js']);
    expect(find('/app/node_modules/express/index.js')).toBe('node_modules/express/index.js');
    expect(find('/app/index.js')).toBe('lib/index.js');
  });
});

describe('JVM frames', () => {
  const files = {
    'src/com/shop/Order.java': '/* Licence */\npackage com.shop;\n',
    'src/com/billing/Order.java': 'package com.billing;\n',
    'src/com/shop/ArrayList.java': 'package com.shop;\n',
    'app/Cart.kt': 'package com.shop.ui\n',
    'Main.java': 'class Main {}\n',
  };

  it.each([
    ['Order.java', 'com.billing.Order$Line.total', 'src/com/billing/Order.java'],
    ['Order.java', 'app//com.shop.Order.<init>', 'src/com/shop/Order.java'],
    ['ArrayList.java', 'java.base/java.util.ArrayList.get', undefined],
    ['Cart.kt', 'com.shop.ui.CartKt.add', 'app/Cart.kt'],
    ['Main.java', 'Main.main', 'Main.java'],
  ])('%s in %s', (file, method, expected) => {
    expect(workspace(files).find(file, { method })).toBe(expected);
  });
});

describe('mappings', () => {
  it('override the suffix, with globs and in any letter case', () => {
    const { at, find } = workspace(['src/a.cpp', 'v1/Src/A.cpp']);
    const configured = [{ from: 'C:\\agent\\_work\\*\\s', to: at('v1') }];
    expect(find('c:/agent/_work/17/s/src/a.cpp', { configured })?.toLowerCase()).toBe('v1/src/a.cpp');
    expect(find('c:/elsewhere/src/a.cpp', { configured })).toBe('src/a.cpp');
  });

  it('are learned from a choice, for its neighbours too', () => {
    const { at, find } = workspace(['a/src/x.c', 'b/src/x.c', 'a/lib/y.c', 'b/lib/y.c']);
    const learned = learnMappings('/ci/src/x.c', at('b/src/x.c'));
    expect([find('/ci/src/x.c', { learned }), find('/ci/lib/y.c', { learned })]).toEqual([
      'b/src/x.c',
      'b/lib/y.c',
    ]);
  });

  it('remember a renamed file', () => {
    const { at, find } = workspace(['new.c']);
    expect(find('/ci/old.c', { learned: learnMappings('/ci/old.c', at('new.c')) })).toBe('new.c');
  });

  it('cannot be left through ".."', () => {
    const { at, find } = workspace(['ws/a.c', 'secret.txt'], ['ws']);
    expect(find('/ci/../../secret.txt', { configured: [{ from: '/', to: at('ws') }] })).toBeUndefined();
  });
});

describe('an excerpt', () => {
  it('holds the lines around, without their shared indent', () => {
    const text = '1\r\n\t2\r\n\t\t3\r\n\r\n\t5\r\n\t6\r\n7';
    expect(excerptOf(text, 4)).toEqual({ firstLine: 2, lines: ['2', '    3', '', '5', '6'] });
    expect(excerptOf(text, 8)).toBeUndefined();
  });
});
