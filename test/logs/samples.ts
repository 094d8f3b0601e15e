// Reports of producers that cannot run here, written in their formats around an invented shop.
const r = String.raw;
const BUILD_ID = '00112233445566778899aabbccddeeff01234567';
const UUID = '0f1e2d3c-4b5a-6978-8796-a5b4c3d2e1f0';

interface Sample {
  text: string;
  /** How the type and the message start. */
  why: string;
  stack: string[];
  causes?: string[];
}

export const SAMPLES: Record<string, Sample> = {
  'Apple text report': {
    text: `Process:               Shop [71]
Version:               2.1 (40)
Code Type:             ARM-64 (Native)
OS Version:            macOS 14.2 (23C64)
Crashed Thread:        1

Exception Type:        EXC_CRASH (SIGABRT)

Application Specific Information:
abort() called

Last Exception Backtrace:
(0x100004100 0x100004200)

Thread 0::  Dispatch queue: com.apple.main-thread
0   libsystem_kernel.dylib        \t0x180001000 mach_msg2_trap + 8

Thread 1 Crashed:: Till
0   Shop Core                     \t0x100004010 Cart.bump() + 4 (Cart.swift:9) [inlined]
1   Shop Core                     \t0x100004010 -[Cart add:] + 16 (Cart.m:12)
2   com.example.shop              \t0x100004080 0x100000000 + 16512
3   ???                           \t0x000000010 0x0 + 16

Thread 1 crashed with ARM Thread State (64-bit):
    x0: 0x0000000000000007   fp: 0x000000016b000000   pc: 0x0000000100004010

Binary Images:
       0x100000000 -        0x100007fff +com.example.shop (2.1) <${UUID}> /Applications/Shop Core`,
    why: 'EXC_CRASH (SIGABRT): abort() called',
    stack: [
      '~Shop Core!Cart.bump() @ Cart.swift:9',
      'Shop Core!-[Cart add:] @ Cart.m:12',
      'com.example.shop+0x4080',
      '?',
    ],
    causes: ['Exception thrown at | +0x4100'],
  },
  'Apple JSON report': {
    text: `{"app_name":"Shop","os_version":"iPhone OS 17.1 (21B74)","bug_type":"309"}
{
  "procName" : "Shop", "cpuType" : "ARM-64", "faultingThread" : 1,
  "exception" : {"type":"EXC_BAD_ACCESS","signal":"SIGSEGV","subtype":"KERN_INVALID_ADDRESS at 0x0000000000000008"},
  "threads" : [{"id":5,"frames":[]},{"id":6,"threadState":{"x":[{"value":18446744073709551615}]},"frames":[{"imageOffset":16400,"imageIndex":0},{"imageOffset":16512,"imageIndex":0,"symbol":"main","sourceFile":"main.m","sourceLine":3}]}],
  "usedImages" : [{"base":4294967296,"size":32768,"uuid":"${UUID}","path":"\\/var\\/Shop.app\\/Shop","name":"Shop"}]
}`,
    why: 'EXC_BAD_ACCESS (SIGSEGV) / KERN_INVALID_ADDRESS',
    stack: ['Shop+0x4010', 'Shop!main @ main.m:3'],
  },
  'uncaught Objective-C exception': {
    text: `2025-01-02 03:04:05.678 Shop[71:900] *** Terminating app due to uncaught exception 'NSRangeException', reason: 'no item 7'
*** First throw call stack:
(
\t0   CoreFoundation                      0x00007ff800400001 __exceptionPreprocess + 242
\t1   Shop                                0x0000000100004080 -[Cart add:] + 16
)`,
    why: 'NSRangeException',
    stack: ['CoreFoundation!__exceptionPreprocess', 'Shop!-[Cart add:]'],
  },
  'apport report': {
    text: `ProblemType: Crash
Architecture: amd64
ExecutablePath: /usr/bin/shop
Package: shop 2.1-1
ProcMaps:
 555555554000-555555556000 r--p 00000000 fd:01 12    /usr/bin/shop
 555555556000-55555555b000 r-xp 00002000 fd:01 12    /usr/bin/shop
Signal: 7
CoreDump: base64
 AAAA
Stacktrace:
 #0  add (cart=0x0) at cart.c:12
         total = 1
 #1  0x0000555555557000 in ?? ()
ThreadStacktrace:
 .
 Thread 2 (Thread 0x7f00 (LWP 72)):
 #0  0x00007f0000001000 in poll () from /lib/libc.so.6
 .
 Thread 1 (Thread 0x7f01 (LWP 71)):
 #0  add (cart=0x0) at cart.c:12
 #1  0x0000555555557000 in ?? ()`,
    why: 'SIGBUS',
    stack: ['add @ cart.c:12', '?'],
  },
  'apport report of a Python program': {
    text: `ProblemType: Crash\nTraceback:\n Traceback (most recent call last):\n   File "/usr/bin/shop", line 3, in <module>\n     add()\n KeyError: 'tea'`,
    why: "KeyError: 'tea'",
    stack: ['<module> @ /usr/bin/shop:3'],
  },
  'tombstone in logcat, between the lines of another process': {
    text: `01-02 03:04:05.100    71    72 F libc    : Fatal signal 11 (SIGSEGV), code 1 (SEGV_MAPERR), fault addr 0x8 in tid 72 (Till), pid 71 (shop)
01-02 03:04:05.200    90    90 F DEBUG   : *** *** *** *** *** *** *** *** *** *** *** *** *** *** *** ***
01-02 03:04:05.200    90    90 F DEBUG   : ABI: 'arm64'
01-02 03:04:05.200    90    90 F DEBUG   : pid: 71, tid: 72, name: Till  >>> com.example.shop <<<
01-02 03:04:05.200    90    90 F DEBUG   : signal 11 (SIGSEGV), code 1 (SEGV_MAPERR), fault addr 0x8
01-02 03:04:05.200    90    90 F DEBUG   : Cause: null pointer dereference
01-02 03:04:05.200    90    90 F DEBUG   : backtrace:
01-02 03:04:05.200    90    90 F DEBUG   :       #00 pc 0000000000001234  /data/app/base.apk!libshop.so (offset 0x8000) (BuildId: ${BUILD_ID})
01-02 03:04:05.201    33    34 I Other   :       #00 pc 0000000000009999  /system/lib64/libother.so
01-02 03:04:05.202    90    90 F DEBUG   :       #01 pc 00000000000a0000  /apex/lib64/libc.so (__start(void (*)(int))+64) (BuildId: aabbccdd)`,
    why: 'SIGSEGV / SEGV_MAPERR: null pointer dereference',
    stack: ['libshop.so+0x1234', 'libc.so!__start(void (*)(int))'],
  },
  "Java in Android Studio's logcat": {
    text: `2025-01-02 03:04:05.678  71-71  AndroidRuntime  com.example.shop  E  FATAL EXCEPTION: main (Ask for help)
                                                   Process: com.example.shop, PID: 71
                                                   kotlin.KotlinNullPointerException
                                                   \tat com.example.shop.Cart.add$lambda$1(Cart.kt:12)
                                                   \tat a.b.c(SourceFile:3)
                                                   \tat a.b.d(Unknown Source:8)`,
    why: 'kotlin.KotlinNullPointerException',
    stack: ['com.example.shop.Cart.add$lambda$1 @ Cart.kt:12', 'a.b.c', 'a.b.d'],
  },
  'Java with modules, jars and a class of any name': {
    text: `12:00:01.123 [main] ERROR shop.Main - request failed
shop.OutOfStock: no tea
\tat app//shop.Cart.add(Cart.java:12) ~[shop-2.1.jar:2.1]
\tat shop.Cart$$Lambda$14/0x0000000800c03000.run(Unknown Source)
\tat java.base@21/java.lang.Thread.run(Thread.java:1583)`,
    why: 'shop.OutOfStock: no tea',
    stack: [
      'shop-2.1.jar!shop.Cart.add @ Cart.java:12',
      'shop.Cart$$Lambda$14/0x0000000800c03000.run',
      'java.base!java.lang.Thread.run @ Thread.java:1583',
    ],
  },
  'hs_err on Windows': {
    text: r`#
# A fatal error has been detected by the Java Runtime Environment:
#
#  EXCEPTION_ACCESS_VIOLATION (0xc0000005) at pc=0x00007ffa00001234, pid=71, tid=72
#
# Java VM: OpenJDK 64-Bit Server VM (21+35, mixed mode, windows-amd64)

---------------  T H R E A D  ---------------

Native frames: (J=compiled Java code, j=interpreted, Vv=VM code, C=native code)
C  [till.dll+0x1234]
C  0x000001f000002000

Java frames: (J=compiled Java code, j=interpreted, Vv=VM code)
J 812  shop.Till.open(J)V (0 bytes) @ 0x000001f000002000 [0x000001f000001f00+0x0000000000000100]
J 900% c2 shop.Shop.main([Ljava/lang/String;)V (40 bytes) @ 0x000001f000003000

siginfo: EXCEPTION_ACCESS_VIOLATION (0xc0000005), writing address 0x0000000000000008`,
    why: 'EXCEPTION_ACCESS_VIOLATION_WRITE',
    stack: ['till.dll+0x1234', '?', 'shop.Till.open', 'shop.Shop.main'],
  },
  'systemd-coredump in the journal': {
    text: `Jan 02 03:04:05 host systemd-coredump[90]: [🡕] Process 71 (shop) of user 1000 dumped core.

                                           Module libtill.so with build-id ${BUILD_ID}
                                           Stack trace of thread 72:
                                           #0  0x00007f0000001234 n/a (libtill.so + 0x1234)
                                           #1  0x0000550000002000 _ZN4Cart3addEi (shop + 0x2000)
                                           #2  0x0000000000000010 n/a (n/a + 0x0)

                                           Stack trace of thread 71:
                                           #0  0x00007f0000101000 __poll (libc.so.6 + 0x1000)`,
    why: 'Process dumped core',
    stack: ['libtill.so+0x1234', 'shop!_ZN4Cart3addEi', '?'],
  },
  'arm64 kernel oops in syslog': {
    text: `Jan  2 03:04:05 host kernel: [   12.000001] Unable to handle kernel paging request at virtual address ffff000000000008
Jan  2 03:04:05 host kernel: [   12.000002] CPU: 1 PID: 71 Comm: shop Not tainted 6.1.0 #1
Jan  2 03:04:05 host kernel: [   12.000003] pc : till_read+0x10/0x80 [till]
Jan  2 03:04:05 host kernel: [   12.000004] lr : vfs_read+0x20/0x90
Jan  2 03:04:05 host kernel: [   12.000005] Call trace:
Jan  2 03:04:05 host kernel: [   12.000006]  till_read+0x10/0x80 [till ${BUILD_ID}]
Jan  2 03:04:05 host kernel: [   12.000007]  ? stale+0x1/0x2
Jan  2 03:04:05 host kernel: [   12.000008]  new_read fs/read.c:4 [inline]
Jan  2 03:04:05 host kernel: [   12.000009]  vfs_read+0x20/0x90 fs/read.c:9`,
    why: 'Kernel oops: Unable to handle kernel paging request',
    stack: ['till!till_read', '~new_read @ fs/read.c:4', 'vfs_read @ fs/read.c:9'],
  },
  'WinDbg session with all threads': {
    text: r`(47.48): Access violation - code c0000005 (first chance)
0:001> ~*kv

   0  Id: 47.49 Suspend: 1 Teb: 00400000 Unfrozen
 # ChildEBP RetAddr  Args to Child
00 0012ff00 00401000 00000000 00000000 00000000 ntdll!NtWait+0xc (FPO: [3,0,0])

#  1  Id: 47.48 Suspend: 1 Teb: 00401000 Unfrozen
 # ChildEBP RetAddr  Args to Child
00 (Inline) -------- -------- -------- -------- shop!Cart::bump+0x3 (Inline Function @ 00401013) (CONV: thiscall) [C:\my shop\cart.h @ 9]
01 0013ff00 00402000 00000001 00000002 00000003 shop!Cart::add+0x13 (FPO: [1,0,0]) (CONV: thiscall) [C:\my shop\cart.cpp @ 12]
WARNING: Stack unwind information not available. Following frames may be wrong.
02 0013ff10 00000000 00000001 00000002 00000003 shop+0x2000`,
    why: 'EXCEPTION_ACCESS_VIOLATION: Access violation - code c0000005',
    stack: [
      r`~shop!Cart::bump @ C:\my shop\cart.h:9`,
      r`shop!Cart::add @ C:\my shop\cart.cpp:12`,
      'shop+0x2000',
    ],
  },
  "Visual Studio's call stack": {
    text: `>\tshop.exe!Cart::add(int price) Line 12\tC++\n \t[External Code]\t\n \tkernel32.dll!00007ffa00001234()\tUnknown`,
    why: '',
    stack: ['shop.exe!Cart::add(int price) @ 12', 'kernel32.dll'],
  },
  'Wine backtrace': {
    text: `Unhandled exception: page fault on read access to 0x00000008 in 32-bit code (0x00401013).\nBacktrace:\n=>0 0x00401013 add+0x13(price=2) [Z:\\shop\\cart.c:12] in shop (0x0013ff00)\n  1 0x00402000 in shop (+0x2000) (0x0013ff10)`,
    why: 'EXCEPTION_ACCESS_VIOLATION_READ',
    stack: [r`shop!add @ Z:\shop\cart.c:12`, 'shop+0x2000'],
  },
  "Unity's error.log": {
    text: `Read from location 0000000000000008 caused an access violation.\n\nStack Trace of Crashed Thread 72:\n0x00007FFA00001234 (UnityPlayer) UnityMain\n0x00007FFA00101234 (ntdll) RtlUserThreadStart\n\nStacks for Running Threads:\n\nCall Stack for Thread 73:\n0x00007FFA00102234 (ntdll) NtWait`,
    why: 'EXCEPTION_ACCESS_VIOLATION_READ',
    stack: ['UnityPlayer!UnityMain', 'ntdll!RtlUserThreadStart'],
  },
  'Windows event log': {
    text: r`Faulting application name: shop.exe, version: 2.1.0.0, time stamp: 0x60000000
Faulting module name: till.dll, version: 1.0.0.0, time stamp: 0x60000001
Exception code: 0xc0000005
Fault offset: 0x0000000000001234`,
    why: 'EXCEPTION_ACCESS_VIOLATION',
    stack: ['till.dll+0x1234'],
  },
  'stackwalk text with inlined calls': {
    text: `Operating system: Linux
                  6.1.0
CPU: amd64
     4 CPUs

Crash reason:  SIGSEGV /SEGV_MAPERR
Crash address: 0x8

Thread 0 idle
 0  libc.so.6 + 0x1000
    Found by: given as instruction pointer in context

Thread 1 Till (crashed) - tid: 72
 0  My Shop!Cart::bump() [cart.h : 9]
    Found by: inlining
 1  My Shop!Cart::operator[](int) [cart.cc : 12 + 0x3]
     rip = 0x0000000000401013    rsp = 0x00007ffc00000000
    Found by: given as instruction pointer in context
 2  0x7f0000000010
    Found by: stack scanning`,
    why: 'SIGSEGV / SEGV_MAPERR',
    stack: ['~My Shop!Cart::bump() @ cart.h:9', 'My Shop!Cart::operator[](int) @ cart.cc:12', '?'],
  },
  'stackwalk for programs': {
    text: `OS|Linux|6.1.0\nCrash|SIGABRT|0x0|1\nModule|shop||shop|${UUID.replaceAll('-', '')}0|0x400000|0x40ffff|1\n\n0|0|libc.so.6|poll|||0x1\n1|0|shop||||0x1013\n1|1|shop|main|main.c|3|0x2`,
    why: 'SIGABRT',
    stack: ['shop+0x1013', 'shop!main @ main.c:3'],
  },
  'AddressSanitizer on Windows and macOS': {
    text: r`==71==ERROR: AddressSanitizer: attempting double-free on 0x602000000010 in thread T0:
    #0 0x7ffa00001234 in free+0x74 (libclang_rt.asan_osx_dynamic.dylib:arm64e+0x1234)
    #1 0x7ff600002000 in Cart::add(int) const C:\my shop\cart.cpp:12:3
    #2 0x7ff600003000  (<unknown module>)`,
    why: 'double-free',
    stack: ['libclang_rt.asan_osx_dynamic.dylib!free', r`Cart::add(int) const @ C:\my shop\cart.cpp:12`, '?'],
  },
  "glibc's abort on a damaged heap": {
    text: `*** glibc detected *** ./shop: double free or corruption (top): 0x0804b000 ***\n======= Backtrace: =========\n/lib/libc.so.6(+0x6b000)[0xb7e6b000]\n./shop[0x8048400]`,
    why: 'SIGABRT: *** glibc detected',
    stack: ['libc.so.6+0x6b000', 'shop+0x8048400'],
  },
  'numbered backtrace_symbols after an uncaught exception': {
    text: `terminate called after throwing an instance of 'std::out_of_range'\n  what():  no item 7\n[bt]: (1) ./shop(main+0x10) [0x4005d0]\n[bt]: (2) /lib/libc.so.6(__libc_start_main+0xf5) [0x7f0000001000]`,
    why: 'std::out_of_range',
    stack: ['shop!main', 'libc.so.6!__libc_start_main'],
  },
  "libstdc++'s std::stacktrace": {
    text: `Segmentation fault\n   0# Cart::add(int) at /shop/cart.cpp:12\n   1#      at :0\n   2# __libc_start_main at :0\n   3# `,
    why: 'SIGSEGV',
    stack: ['Cart::add(int) @ /shop/cart.cpp:12', '?', '__libc_start_main', '?'],
  },
  "Microsoft's std::stacktrace": {
    text: r`Assertion failed: total > 0
0> C:\shop\cart.cpp(12): shop!Cart::add+0x1F
1> KERNEL32!BaseThreadInitThunk+0x14`,
    why: 'Assertion failed',
    stack: [r`shop!Cart::add @ C:\shop\cart.cpp:12`, 'KERNEL32!BaseThreadInitThunk'],
  },
  'bracketed frames': {
    text: `[2025-01-02 03:04:05.678] [log] [error] Crash (signal code: 11) - Shop version 2.1.0\n  [0] Cart::add(int) at shop/cart.cpp:12\n  [1]  at :0\n  [2] ucrtbase!raise+0x1D9\n  [3] Shop+0x1266`,
    why: 'SIGSEGV',
    stack: ['Cart::add(int) @ shop/cart.cpp:12', '?', 'ucrtbase!raise', 'Shop+0x1266'],
  },
  'Chromium on Windows': {
    text: r`[71:72:0102/030405.678:FATAL:shop/cart.cc:12] Check failed: total > 0.
Backtrace:
	base::debug::StackTrace::StackTrace [0x00007FF600001000+18] (C:\src\base\stack_trace.cc:7)
	(No symbol) [0x00007FF600002000]
	shop!Cart::Add [0x00007FF600003000+a4]`,
    why: 'Check failed: Check failed: total > 0.',
    stack: [r`base::debug::StackTrace::StackTrace @ C:\src\base\stack_trace.cc:7`, '?', 'shop!Cart::Add'],
    causes: ['Failed at | shop/cart.cc:12'],
  },
  'Chromium on Linux': {
    text: `Received signal 11 SEGV_MAPERR 000000000008\n#0 0x550000001000 Cart::Add() [../../shop/cart.cc:12:3]\n#1 0x7f000003c050 (/usr/lib/libc.so.6+0x3c04f)\n#2 0x550000002000 <unknown>\n  r8: 0000000000000000  r9: 0000000000000001\n[end of stack trace]`,
    why: 'SIGSEGV / SEGV_MAPERR',
    stack: ['Cart::Add() @ ../../shop/cart.cc:12', 'libc.so.6+0x3c04f', '?'],
  },
  'Node.js out of memory': {
    text: `FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory\n 1: 0xb00000 node::Abort() [node]\n 2: 0xa00000  [node]`,
    why: 'Fatal error: FATAL ERROR: Reached heap limit',
    stack: ['node!node::Abort()', 'node'],
  },
  'Node.js modules and async frames': {
    text: `TypeError [ERR_INVALID_ARG_TYPE]: bad price\n    at new Cart (file:///C:/my%20shop/cart.mjs:12:5)\n    at Array.map (<anonymous>)\n    at async Promise.all (index 0)\n    at async C:\\Program Files (x86)\\shop\\main.js:3:1`,
    why: 'TypeError: [ERR_INVALID_ARG_TYPE] bad price',
    stack: [
      'new Cart @ C:/my shop/cart.mjs:12',
      'Array.map',
      'Promise.all',
      r`C:\Program Files (x86)\shop\main.js:3`,
    ],
  },
  '.NET with an inner exception and awaits': {
    text: `Unhandled exception. System.AggregateException: One or more errors occurred. (no tea)
 ---> Shop.OutOfStock: no tea
   at Shop.Cart.<>c.<Add>b__0_0() in /shop/Cart.cs:line 12
--- End of stack trace from previous location ---
   at Shop.Cart.AddAsync[T](T item)+MoveNext() in /shop/Cart.cs:line 20
   --- End of inner exception stack trace ---
   at System.Threading.Tasks.Task.Wait()
   at Program.<Main>$(String[] args) in /shop/Program.cs:line 3`,
    why: 'System.AggregateException: One or more errors occurred. (no tea)',
    stack: ['System.Threading.Tasks.Task.Wait()', 'Program.<Main>$(String[] args) @ /shop/Program.cs:3'],
    causes: ['Caused by | Shop.OutOfStock | Shop.Cart.<>c.<Add>b__0_0() @ /shop/Cart.cs:12'],
  },
  '.NET stack overflow': {
    text: `Stack overflow.\nRepeat 9000 times:\n--------------------------------\n   at Shop.Cart.Total()\n--------------------------------\n   at Program.Main()`,
    why: 'System.StackOverflowException',
    stack: ['Shop.Cart.Total()', 'Program.Main()'],
  },
  'IPython traceback': {
    text: `KeyError                                  Traceback (most recent call last)
Cell In[3], line 1
----> 1 add("tea")

File ~/shop/cart.py:12, in Cart.add(self, name)
     11 def add(self, name):
---> 12     return prices[name]

/usr/lib/prices.py in __getitem__(self, key)
----> 7     raise KeyError(key)

KeyError: 'tea'`,
    why: "KeyError: 'tea'",
    stack: ['__getitem__ @ /usr/lib/prices.py:7', 'Cart.add @ ~/shop/cart.py:12', 'Cell In[3]:1'],
  },
  'Python that lost its indentation': {
    text: `Traceback (most recent call last):\nFile "shop.py", line 3, in <module>\nmain\nFile "cart.py", line 12, in add\nraise Shut\nshop.ShutError: come back later`,
    why: 'shop.ShutError: come back later',
    stack: ['add @ cart.py:12', '<module> @ shop.py:3'],
  },
  'Go fault in C code': {
    text: `SIGSEGV: segmentation violation\nPC=0x7f0000001000 m=0 sigcode=1 addr=0x8\n\ngoroutine 1 gp=0xc000002000 m=0 mp=0x500000 [syscall]:\nruntime.cgocall(0x400000, 0xc000050000)\n\t/go/src/runtime/cgocall.go:157 +0x4b fp=0xc000050000 sp=0xc00004ff00 pc=0x400100\nshop.Add[...]({0x1, 0x2})\n\tC:/my shop/cart.go:12 +0x1d`,
    why: 'SIGSEGV: segmentation violation',
    stack: ['runtime.cgocall @ /go/src/runtime/cgocall.go:157', 'shop.Add[...] @ C:/my shop/cart.go:12'],
  },
  'Go data race': {
    text: `WARNING: DATA RACE\nWrite at 0x00c000010000 by goroutine 7:\n  main.add()\n      /shop/cart.go:12 +0x3c\n\nPrevious read at 0x00c000010000 by main goroutine:\n  main.main()\n      /shop/main.go:3 +0x88\n==================`,
    why: 'DATA RACE',
    stack: ['main.add @ /shop/cart.go:12'],
    causes: ['Previous read at 0x00c000010000 by main goroutine | main.main @ /shop/main.go:3'],
  },
  'Rust before 1.73, with a full backtrace': {
    text: `thread 'till' panicked at 'no tea', src/cart.rs:12:5\nstack backtrace:\n   0:     0x550000001000 - shop::bump::h0123456789abcdef\n                               at src/cart.rs:12:5\n   1:     0x550000001000 - <shop::Cart as shop::Add>::add::h0123456789abcdef\n   2:     0x7f0000001000 - <unknown>`,
    why: 'panic: no tea',
    stack: ['~shop::bump @ src/cart.rs:12', '<shop::Cart as shop::Add>::add', '?'],
  },
  'a panic without a backtrace, then a debugger': {
    text: `thread 'main' panicked at src/cart.rs:12:5:\nno tea\nnote: run with RUST_BACKTRACE=1\n\nProgram received signal SIGABRT, Aborted.\n#0  0x00007f0000001000 in raise () from /lib/libc.so.6\n#1  0x0000550000001000 in shop::add () at src/cart.rs:12`,
    why: 'panic: no tea',
    stack: ['libc.so.6!raise', 'shop::add @ src/cart.rs:12'],
  },
  'Valgrind report': {
    text: `==71== \n==71== Invalid read of size 4\n==71==    at 0x401000: add (cart.c:12)\n==71==    by 0x4A01000: start (in /lib/libc.so.6)\n==71==  Address 0x10 is 0 bytes inside a block of size 4 free'd\n==71==    at 0x4B01000: free (malloc.c:3)`,
    why: 'Invalid read',
    stack: ['add @ cart.c:12', 'libc.so.6!start'],
    causes: ["Address 0x10 is 0 bytes inside a block of size 4 free'd | free @ malloc.c:3"],
  },
  'Unity exception among ordinary messages': {
    text: `Shop is open\nUnityEngine.Debug:Log (object)\nShop:Start () (at Assets/Shop.cs:3)\n\nNullReferenceException: no cart\nCart.Add (System.Int32 price) (at Assets/My Scripts/Cart.cs:12)\nUnityEngine.Events.InvokableCall.Invoke () (at <0123456789abcdef>:0)\nUnityEngine.EventSystems.EventSystem:Update()\n\nShop is shut`,
    why: 'NullReferenceException: no cart',
    stack: [
      'Cart.Add(System.Int32 price) @ Assets/My Scripts/Cart.cs:12',
      'UnityEngine.Events.InvokableCall.Invoke()',
      'UnityEngine.EventSystems.EventSystem:Update()',
    ],
  },
  'Unity crash on Windows': {
    text: r`Crash!!!
C:\Shop\UnityPlayer.dll:UnityPlayer.dll (00007FFA00000000), size: 65536 (result: 0), SymType: '-deferred-', PDB: ''

========== OUTPUTTING STACK TRACE ==================

  ERROR: SymGetSymFromAddr64, GetLastError: 'Attempt to access invalid address.' (Address: 00007FFA00001234)
0x00007FFA00001234 (UnityPlayer) (function-name not available)
0x000001F000002000 (Mono JIT Code) [Cart.cs:12] Cart:Add (int)

========== END OF STACKTRACE ===========`,
    why: 'Native crash',
    stack: ['UnityPlayer', 'Mono JIT Code!Cart:Add (int) @ Cart.cs:12'],
  },
  'Unity crash on Linux': {
    text: `Caught fatal signal - signo:11 code:1 errno:0 addr:0x8\nObtained 3 stack frames.\n#0  0x007f0000001000 in __sigaction\n#1  0x00000040001000 in (wrapper managed-to-native) Till:Open (int,bool)\n#2  0x007f0000002000 in (Unknown)`,
    why: 'SIGSEGV',
    stack: ['__sigaction', 'Till:Open(int,bool)', '?'],
  },
  'Unreal assertion': {
    text: r`[2025.01.02-03.04.05:678][ 12]LogWindows: Error: appError called: Assertion failed: Total > 0 [File:C:\Shop\Cart.cpp] [Line: 12]

[2025.01.02-03.04.06:000][ 12]LogWindows: Error: === Critical error: ===
[2025.01.02-03.04.06:000][ 12]LogWindows: Error:
[2025.01.02-03.04.06:000][ 12]LogWindows: Error: Assertion failed: Total > 0 [File:C:\Shop\Cart.cpp] [Line: 12]
[2025.01.02-03.04.06:000][ 12]LogWindows: Error: No tea
[2025.01.02-03.04.06:000][ 12]LogWindows: Error:
[2025.01.02-03.04.06:000][ 12]LogWindows: Error: [Callstack] 0x00007ffa00001234 Shop.exe!ACart::Add() [C:\Shop\Cart.cpp:12]
[2025.01.02-03.04.06:000][ 12]LogWindows: Error: [Callstack] 0x00007ffa00101234 ntdll.dll!UnknownFunction []
[2025.01.02-03.04.06:001][ 12]LogExit: Executing StaticShutdownAfterError`,
    why: r`Assertion failed: Assertion failed: Total > 0 [File:C:\Shop\Cart.cpp] [Line: 12]` + '\nNo tea',
    stack: [r`Shop.exe!ACart::Add() @ C:\Shop\Cart.cpp:12`, 'ntdll.dll'],
  },
  'Unreal on Linux': {
    text: `LogCore: === Critical error: ===\nUnhandled Exception: SIGSEGV: invalid attempt to write memory at address 0x0000000000000003\n\nLogCore: Fatal error!\n\n0x00007f0000001234 libShop.so!ACart::Add(int) [/shop/Cart.cpp:12]\n0x00007f0000101234 libc.so.6!UnknownFunction(0x1233)\n[Callstack]  02  0x0000000000401000  main [/shop/Main.cpp, line 3]`,
    why: 'SIGSEGV',
    stack: ['libShop.so!ACart::Add(int) @ /shop/Cart.cpp:12', 'libc.so.6+0x1233', 'main @ /shop/Main.cpp:3'],
  },
  'Unreal crash context that is cut off': {
    text: `<?xml version="1.0"?>\n<FGenericCrashContext><RuntimeProperties>\n<ErrorMessage>Unhandled Exception: EXCEPTION_STACK_OVERFLOW</ErrorMessage>\n<CallStack>Shop_Core!TArray&lt;int&gt;::Add() [Array.h:9]\nShop</CallStack>\n<PCallStack>ntdll 0x00007ffa00000000 + 10 Shop-Core 0x00007ffb00000000 + 1234 Shop 0x00007ff600000000 + 2000</PCallStack>\n<Misc.`,
    why: 'EXCEPTION_STACK_OVERFLOW',
    stack: ['Shop_Core!TArray<int>::Add() @ Array.h:9', 'Shop+0x2000'],
  },
  'Godot crash': {
    text: `handle_crash: Program crashed with signal 11\nEngine version: Godot Engine v4.5.stable (0123)\nDumping the backtrace.\n[1] /lib/libc.so.6(+0x3c050) [0x7f000003c050] (??:0)\n[2] Cart::add(int) (/shop/cart.cpp:12 (discriminator 2))\n[3] error(-1): no debug info in PE/COFF executable\n[ 4] 100004000 - Main::start() (in godot) + 60\n-- END OF C++ BACKTRACE --\n=====\nGDScript backtrace (most recent call first):\n    [0] _ready (res://shop.gd:3)`,
    why: 'SIGSEGV',
    stack: ['libc.so.6+0x3c050', 'Cart::add(int) @ /shop/cart.cpp:12', '?', 'godot!Main::start()'],
    causes: ['Called from script | _ready @ res://shop.gd:3'],
  },
  'Godot script error': {
    text: `ERROR: No sound card.\n   at: init (drivers/audio.cpp:3)\nSCRIPT ERROR: Invalid call on a null instance.\n          at: Cart.add (res://cart.gd:12)`,
    why: 'SCRIPT ERROR: Invalid call on a null instance.',
    stack: ['Cart.add @ res://cart.gd:12'],
  },
  'GameMaker error': {
    text: `${'#'.repeat(40)}\nERROR in action number 1\nof  Step Event0 for object obj_cart:\nDoAdd :: Execution Error\n at gml_Script_add@Cart@cart (line 12) -     total += price;\n${'#'.repeat(40)}\ngml_Script_add@Cart@cart (line 12)\ngml_Object_obj_cart_Step_0 (line -1)`,
    why: 'ERROR: DoAdd :: Execution Error',
    stack: ['gml_Script_add@Cart@cart @ 12', 'gml_Object_obj_cart_Step_0'],
  },
};
