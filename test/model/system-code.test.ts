import { expect, it } from 'vitest';
import { isSystemFrame, isSystemModule, isSystemSource } from '../../src/model/system-code';

it.each([
  ['C:\\Windows\\System32\\ntdll.dll', true],
  ['D:\\game\\VCRUNTIME140_1.dll', true],
  ['/lib/x86_64-linux-gnu/libc.so.6', true],
  ['libc-2.23.so', true],
  ['/usr/lib/system/libsystem_kernel.dylib', true],
  ['/apex/com.android.runtime/lib64/bionic/libm.so', true],
  ['C:\\Program Files\\Editor\\editor.exe', false],
  ['/usr/lib/editor/libcodec.so', false],
  ['/data/app/com.example/lib/arm64/libmain.so', false],
])('module %s: system is %s', (path, expected) => expect(isSystemModule(path)).toBe(expected));

it.each([
  ['/usr/include/c++/12/bits/vector.tcc', true],
  [
    'C:\\Program Files\\Microsoft Visual Studio\\2022\\Community\\VC\\Tools\\MSVC\\14.3\\include\\vector',
    true,
  ],
  ['./stdlib/abort.c', true],
  ['/rustc/abc123/library/core/src/ptr/mod.rs', true],
  ['/usr/lib/python3.11/json/decoder.py', true],
  ['/build/src/include/vector.h', false],
  ['/srv/app/runtime/loop.go', false],
])('source %s: system is %s', (path, expected) => expect(isSystemSource(path)).toBe(expected));

it.each([
  ['std::vector<int>::at(unsigned long)', true],
  ['core::ptr::write', true],
  ['java.lang.Thread.run', true],
  ['core::Engine::run()', false],
  ['sort_rows(std::vector<Row>&)', false],
])('function %s: system is %s', (name, expected) =>
  expect(isSystemFrame({ trust: 'prewalked', function: name })).toBe(expected),
);
