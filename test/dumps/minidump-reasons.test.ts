import { describe, expect, it } from 'vitest';
import type { DumpSpec, ExceptionSpec } from '../support/minidump-builder';
import { Bytes } from '../support/minidump-builder-bytes';
import { readBuilt } from './read-built';

const reasonOf = (spec: DumpSpec, exception: ExceptionSpec) =>
  readBuilt({ ...spec, threads: [{}], exception: { address: 0x401000, ...exception } }).crash.reason;

describe('the reason for a crash', () => {
  it.each([
    [0xc0000005, [1, 0x45], 'EXCEPTION_ACCESS_VIOLATION_WRITE', 0x45n],
    [0xc0000005, [8, 0], 'EXCEPTION_ACCESS_VIOLATION_EXEC', 0n],
    [0xc0000005, [0, -1], 'EXCEPTION_ACCESS_VIOLATION_READ', 2n ** 64n - 1n],
    [0xc0000005, [], 'EXCEPTION_ACCESS_VIOLATION', 0x401000n],
    [0xc0000006, [0, 8, 0xc000007f], 'EXCEPTION_IN_PAGE_ERROR_READ / STATUS_DISK_FULL', 8n],
    [0xc0000409, [2], 'EXCEPTION_STACK_BUFFER_OVERRUN / FAST_FAIL_STACK_COOKIE_CHECK_FAILURE', 0x401000n],
    [0xc0000094, [], 'EXCEPTION_INT_DIVIDE_BY_ZERO', 0x401000n],
    [0xc0000374, [], 'STATUS_HEAP_CORRUPTION', 0x401000n],
    [0xc06d007e, [], 'FACILITY_VISUALCPP / ERROR_MOD_NOT_FOUND', 0x401000n],
    [0xe06d7363, [], 'Unhandled C++ Exception', 0x401000n],
    [0xe1234567, [], '0xe1234567', 0x401000n],
  ])('on Windows: %d %j', (code, parameters, type, address) => {
    expect(reasonOf({ os: 'windows' }, { code, parameters })).toMatchObject({ type, address, code });
  });

  it.each([
    [11, 1, 'SIGSEGV / SEGV_MAPERR'],
    [11, 9, 'SIGSEGV / SEGV_MTESERR'],
    [11, 0x80, 'SIGSEGV / SI_KERNEL'],
    [11, 0, 'SIGSEGV'],
    [6, -6, 'SIGABRT / SI_TKILL'],
    [7, 2, 'SIGBUS / BUS_ADRERR'],
    [31, 1, 'SIGSYS / SYS_SECCOMP'],
    [8, 99, 'SIGFPE / 0x00000063'],
  ])('on Linux and Android: signal %d, code %d', (code, flags, type) => {
    expect(reasonOf({ os: 'android' }, { code, flags })?.type).toBe(type);
  });

  it.each([
    ['amd64', 1, 1, [], 'EXC_BAD_ACCESS / KERN_INVALID_ADDRESS'],
    ['amd64', 1, 13, [], 'EXC_BAD_ACCESS / EXC_I386_GPFLT'],
    ['amd64', 6, 1, [], 'EXC_BREAKPOINT / EXC_I386_SGL'],
    ['arm64', 6, 1, [], 'EXC_BREAKPOINT / EXC_ARM_BREAKPOINT'],
    ['arm64', 5, 0x10002, [], 'EXC_SOFTWARE / SIGABRT'],
    ['arm64', 0, 0, [10, 0x06000000, 0], 'EXC_CRASH / SIGABRT'],
    ['arm64', 0x10003, 10, [], 'EXC_SOFT_SIGNAL / SIGBUS'],
    ['arm64', 12, 0x40000001, [], 'EXC_GUARD / GUARD_TYPE_FD'],
  ] as const)('on macOS %s: exception %d, code %d', (cpu, code, flags, parameters, type) => {
    expect(reasonOf({ os: 'mac', cpu }, { code, flags, parameters: [...parameters] })?.type).toBe(type);
  });

  it.each([
    ['linux', 0xffffffff],
    ['windows', 0x0517a7ed],
    ['windows', 0],
    ['ios', 0x43507378],
  ] as const)('is a request on %s with code %d', (os, code) =>
    expect(reasonOf({ os }, { code })?.requested).toBe(true),
  );

  it('has 32 bits on a 32-bit CPU', () => {
    const exception = { code: 0xc0000005, parameters: [0, 0xffffffff_dddddde1n] };
    expect(reasonOf({ os: 'windows', cpu: 'x86' }, exception)?.address).toBe(0xdddddde1n);
  });

  it("includes Breakpad's assertion, unless that is blank", () => {
    const assertion = new Bytes()
      .utf16('n > 0')
      .padTo(256)
      .utf16('fill')
      .padTo(512)
      .utf16('a.c')
      .padTo(768)
      .u32(9, 1);
    const assertionOf = (content: Bytes) =>
      reasonOf({ os: 'windows', streams: [[0x47670002, content]] }, { code: 0xc000000d })?.assertion;
    expect(assertionOf(assertion)).toBe(
      'Invalid parameter passed to a library function: n > 0 in fill at a.c:9',
    );
    expect(assertionOf(new Bytes().zeros(776))).toBeUndefined();
  });
});
