import { describe, expect, it } from 'vitest';
import { createCrash } from '../../src/model/crash';
import type { Frame } from '../../src/model/frame';
import { signatureOf, Signer, stackOf } from '../../src/triage/signature';

const DEFAULTS = { frameRules: [], signatureDepth: 5 };

/** "name@file!module" with any part left out, joined by " < ". */
const frames = (text: string): Frame[] =>
  text.split(' < ').map((spec) => {
    const [, name, file, module] = /^([^@!]*)(?:@([^!]*))?(?:!(.*))?$/.exec(spec);
    return { trust: 'prewalked', function: name || undefined, file, module };
  });
const crashOf = (stack: Frame[], rest = {}) =>
  createCrash('test', { threads: [{ frames: stack }], crashingThread: 0, ...rest });
const sign = (text: string, rules = {}) => signatureOf(crashOf(frames(text)), { ...DEFAULTS, ...rules });

describe('the top frame', () => {
  it.each([
    ['a trampoline', 'write_log < on_trouble < <signal handler called> < bug < main'],
    ['a handler known by its parameters', 'save_state < oops(int, siginfo_t*, void*) <  < bug < main'],
    ['a handler known by its name', 'CrashReporter::write < handle_segfault < bug < main'],
    ['a handler above an unnamed trampoline', 'write_file < crash_handler < !libc.so.6 < bug'],
    ['a crash within the handler', 'copy < __restore_rt < note < __restore_rt < bug'],
    [
      'Windows dispatching',
      'Filter::run < UnhandledExceptionFilter < _C_specific_handler < KiUserExceptionDispatcher < bug',
    ],
    ['abort and assert', '__pthread_kill_implementation < __GI_raise < __GI_abort < __assert_fail < bug'],
    ["a project's own assertion", 'raise < abort < acme::AssertHandler::fail < acme_assertion_failed < bug'],
    ['the taking of a stack trace', 'debug::StackTrace::StackTrace < acme_log_assert < bug'],
    ['a fatal log', 'abort < logging::LogMessage::~LogMessage < bug'],
    [
      'a C++ throw',
      'abort < std::terminate() < __cxa_throw < std::__throw_out_of_range < std::map<int>::at < bug',
    ],
    [
      'a Rust panic',
      'rust_begin_unwind < core::panicking::panic_fmt < core::option::Option<T>::unwrap < bug',
    ],
    ['a Go panic', 'runtime.gopanic@/go/src/runtime/panic.go < runtime.mapassign < bug'],
    ['allocators', '_int_malloc < je_malloc < moz_xmalloc < operator new(unsigned long) < bug'],
    ['the C library', '__memmove_avx_unaligned_erms < strdup < bug'],
    ['the Java library', 'java.util.ArrayList.get@ArrayList.java < bug@Bug.java'],
    ['system modules', 'SendMessageW!C:\\Windows\\System32\\user32.dll < !ntdll.dll < bug!app.exe'],
    ['a library without sources', 'Text::append < Text::insert < bug@src/a.cpp < main@src/main.cpp'],
    ["an SDK's header", 'Text::size@/opt/sdk/6/include/text.h < bug@/work/app/a.cpp'],
    ['an installed package', 'get@/venv/site-packages/http/api.py < bug@src/a.c'],
  ])('is below %s', (_, text) => expect(sign(text).title).toBe('bug'));

  it.each([
    ['core::Engine::step < main', 'core::Engine::step'],
    ['Request::abort < main', 'Request::abort'],
    ['Window::raise < main', 'Window::raise'],
    ['free_orders < main', 'free_orders'],
    ['Player::throwGrenade < main', 'Player::throwGrenade'],
    ['Log::report < main', 'Log::report'],
    ['read@app/io.py < <module>@app/main.py', 'read (io.py)'],
    ['Grid::cell@/work/app/include/grid.h < draw@/work/app/src/a.cpp', 'Grid::cell'],
    ['Doc::load@/usr/include/c++/13/bits/stl_vector.h < main@src/main.cpp', 'Doc::load'],
    ['Button::paint < Widget::event < App::notify@src/app.cpp', 'Button::paint'],
    ['on_click < closure_invoke@lib/closure.c < main', 'on_click'],
    ['!libui.so < !libui.so < ui_show!libui.so < main!app', 'ui_show'],
    ['abort < malloc_printerr < _int_free < start_thread', '_int_free'],
  ])('of %s is %s', (text, title) => expect(sign(text).title).toBe(title));

  it('is in a signal handler where that is what faulted', () => {
    const stack = frames('on_timer < __restore_rt < idle < main');
    stack[0].trust = 'context';
    expect(signatureOf(crashOf(stack), DEFAULTS).title).toBe('on_timer');
  });

  it('is that of the root cause', () => {
    const causes = [{ relation: 'Caused by', type: 'IOException', frames: frames('Disk.read@Disk.java') }];
    expect(signatureOf(crashOf(frames('Task.call@Task.java'), { causes }), DEFAULTS).title).toBe('Disk.read');
  });

  it('is the module where there are no symbols, whatever its version', () => {
    const [old, recent] = ['1.2.so.0.7', '1.3.so.1'].map((version) =>
      sign(`!libc.so.6 < !/usr/lib/libdraw-${version} < !app`),
    );
    expect(old).toMatchObject({ title: 'libdraw.so (no symbols)', id: recent.id, topFunction: undefined });
    expect(sign('!libc.so.6 < !libnet.so < !app').topFrameId).not.toBe(old.topFrameId);
  });

  it('is not the nearest export of a module without symbols', () => {
    const stack = [
      { trust: 'prewalked', module: 'app.exe', function: 'exported', functionOffset: 0x52_8d93 } as const,
    ];
    expect(signatureOf(crashOf(stack), DEFAULTS).title).toBe('app.exe (no symbols)');
  });
});

describe('a signature', () => {
  it('is the same across builds, and never changes', () => {
    const one = sign('load<int>(int)::{lambda()#1}::operator()() const@/a/b/x.cpp < run(char*)@/a/b/y.cpp');
    const other = sign(
      'load<long>(long)::$_7::operator()() const@D:\\ci\\9\\x.cpp < run.isra.0@D:\\ci\\9\\y.cpp',
    );
    expect(other).toEqual(one);
    expect(one).toMatchObject({
      frames: ['load::{lambda}', 'run'],
      id: 'e3c563e5b8c277b5',
      topFrameId: 'a199a119c0eba64c',
    });
  });

  it('has as many frames as the team sets', () => {
    expect(sign('a < b < c < d < e < f').frames).toHaveLength(5);
    expect(sign('a < b < c', { signatureDepth: 2 }).frames).toEqual(['a', 'b']);
  });

  it('does not depend on where a recursion ended', () => {
    const cycle = ' < parse < list < item'.repeat(200);
    expect(
      new Set([`item${cycle}`, `list < item${cycle}`, `peek${cycle}`].map((text) => sign(text).id)).size,
    ).toBe(1);
    expect(sign('walk < walk < walk < main').id).toBe(sign('walk < main').id);
  });

  it('is made of the message where there is no stack', () => {
    const of = (message: string) =>
      signatureOf(createCrash('log', { reason: { type: 'Fatal', message } }), DEFAULTS).id;
    expect(of('lost 0x7f001234 at 12:00:01, user 17')).toBe(of('lost 0x55aa at 9:30:59, user 4'));
    expect(of('device lost 0x80004005')).not.toBe(of('device lost 0x8007000e'));
  });
});

describe("a team's rules", () => {
  it.each([
    [{ action: 'skip', function: 'acme::util::*' }, 'acme::util::get<int>(int) < bug'],
    [{ action: 'skip', function: '*/guard.*' }, 'example.com/acme/guard.Must < bug'],
    [{ action: 'skip', module: 'LIBACME*' }, 'get!/opt/libacme.so < bug!app'],
    [{ action: 'skip', file: 'base/**' }, 'get@..\\..\\base\\a\\b.cc < bug@app.cc'],
    [{ action: 'skip-above', function: 'give_up' }, 'flush < give_up < bug'],
  ])('%j apply', (rule, text) => {
    expect(sign(text).title).not.toBe('bug');
    expect(sign(text, { frameRules: [rule] }).title).toBe('bug');
  });

  it('can keep what the built-in rules skip', () => {
    expect(
      sign('pool_alloc < pool_malloc < run', { frameRules: [{ action: 'keep', function: 'pool_*' }] }).frames,
    ).toHaveLength(3);
  });

  it('are named as the reason for a skip', () => {
    const signer = new Signer({ ...DEFAULTS, frameRules: [{ action: 'skip', function: 'util::*' }] });
    const judged = signer.explain(stackOf(crashOf(frames('note < __restore_rt < malloc < util::get < bug'))));
    expect(judged.map((frame) => frame.skipped)).toEqual([
      expect.stringContaining('Called by the crash handler'),
      expect.stringContaining('way into one'),
      expect.stringContaining('allocator'),
      "The team's rule for function util::*",
      undefined,
    ]);
  });
});
