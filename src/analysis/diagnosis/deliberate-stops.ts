// A program that ends itself does so through a few well-known functions, which tell why.
import { baseName } from '../../model/paths';
import { constantArguments } from './call-arguments';
import { isMemoryFault } from './fault';
import type { Finding, Rule, Scene } from './scene';
import { thrownByItanium, thrownByMsvc } from './thrown-type';

const ABORT = /SIGABRT|FATAL_APP_EXIT|^Abort/i;
const FAST_FAIL = /STACK_BUFFER_OVERRUN|FAIL_FAST|INVALID_(?:CRUNTIME_)?PARAMETER/;
const TRAP = /SIGTRAP|SIGILL|BREAKPOINT|_INSTRUCTION/;
const MSVC_THROW = 0xe06d7363;
const CHROMIUM_OUT_OF_MEMORY = 0xe0000008;

const ASSERT_CALL =
  /^_*(?:GI_+)?(?:assert(?:_fail(?:_base)?|_rtn|_perror_fail|2)?|wassert)$|assert_fail(?:ed)?$/;
const STACK_GUARD_CALL = /^_*(?:GI_+)?(?:stack_chk_fail|report_gsfailure)/;
const HEAP_REPORT_CALL =
  /^(?:malloc_printerr|malloc_(?:v?report|zone_error)|nanov2_guard_corruption_detected|RtlpHeapHandleError|RtlReportCriticalFailure|scudo::report\w+)$/;
const ALLOCATOR_CALL =
  /^_*(?:GI_+)?(?:libc_|int_)?(?:c?free|malloc|realloc|calloc|malloc_consolidate|unlink_chunk)$|^Rtlp?(?:Allocate|Free)Heap/;
const NO_MEMORY_CALL =
  /(?:OnNoMemory\w{0,40}|OutOfMemory|handle_alloc_error|rust_oom|rust_alloc_error_handler|__throw_bad_alloc|_Xbad_alloc|throw_std_bad_alloc)$/;
const THROW_CALL = /^_*(?:cxa_throw|cxa_rethrow|CxxThrowException)$/;
const TERMINATE_CALL = /(?:^|::)_*(?:terminate|verbose_terminate_handler|demangling_terminate_handler)$/;
const HEAP_MESSAGE =
  /double free|(?:free|malloc|realloc|munmap_chunk)\(\): |corrupted (?:double-linked|size|top)|pointer being freed was not allocated|Scudo ERROR/;

const isThrow = ({ reason }: Scene): boolean => reason.code === MSVC_THROW;
const stoppedItself = (scene: Scene): boolean =>
  [ABORT, FAST_FAIL, TRAP].some((pattern) => pattern.test(scene.reason.type)) || isThrow(scene);

/** A finding that rests on a function being on the stack. */
function byCall(scene: Scene, pattern: RegExp, finding: Omit<Finding, 'evidence'>): Finding | undefined {
  const call = scene.findCall(pattern);
  return (
    call && {
      guessed: !call.certain,
      deliberate: true,
      ...finding,
      evidence: [`${call.name} is on the stack.`],
    }
  );
}

export const stackGuard: Rule = (scene) => {
  const finding = {
    kind: 'stack-corruption',
    what: 'Overran a buffer on the stack',
    deliberate: true,
  } as const;
  const { type, message = '' } = scene.reason;
  if (
    /STACK_COOKIE_CHECK_FAILURE/.test(type) ||
    /stack smashing detected|stack corruption detected/.test(message)
  ) {
    return { ...finding, evidence: ['The guard value next to the return address had changed.'] };
  }
  return stoppedItself(scene) ? byCall(scene, STACK_GUARD_CALL, finding) : undefined;
};

export const heapCorruption: Rule = (scene) => {
  const { type, message } = scene.reason;
  const finding = {
    kind: 'heap-corruption',
    what: 'Found the heap damaged',
    detail: message,
    deliberate: true,
  } as const;
  const isReported =
    /HEAP_CORRUPTION|HEAP_METADATA_CORRUPTION/.test(type) ||
    (ABORT.test(type) && HEAP_MESSAGE.test(message ?? ''));
  const inAllocator = scene.findCall(ALLOCATOR_CALL);
  const endedInAllocator =
    inAllocator && (scene.ownIndex < 0 || inAllocator.index < scene.ownIndex) && !scene.findCall(THROW_CALL);
  const found = isReported
    ? { ...finding, evidence: [] }
    : ((stoppedItself(scene) ? byCall(scene, HEAP_REPORT_CALL, finding) : undefined) ??
      (endedInAllocator && ABORT.test(type) ? byCall(scene, ALLOCATOR_CALL, finding) : undefined) ??
      (endedInAllocator && isMemoryFault(scene)
        ? byCall(scene, ALLOCATOR_CALL, { ...finding, guessed: true })
        : undefined));
  const caveat =
    'This is where the allocator noticed. The overrun, or the bad or double free, may have come earlier.';
  return found && { ...found, evidence: [...found.evidence, caveat] };
};

export const outOfMemory: Rule = (scene) => {
  const { type, code, message } = scene.reason;
  const finding = {
    kind: 'out-of-memory',
    what: 'Ran out of memory',
    detail: message,
    deliberate: true,
  } as const;
  if (code === CHROMIUM_OUT_OF_MEMORY || /NO_MEMORY|COMMITMENT_LIMIT|RESOURCE_TYPE_MEMORY/.test(type))
    return { ...finding, evidence: [] };
  return stoppedItself(scene) ? byCall(scene, NO_MEMORY_CALL, finding) : undefined;
};

export const assertion: Rule = async (scene) => {
  const { type, message, assertion: recorded } = scene.reason;
  const finding = { kind: 'assertion', what: 'Failed an assertion', deliberate: true } as const;
  if (recorded) return { ...finding, detail: recorded, evidence: ['The report records the assertion.'] };
  if (!stoppedItself(scene) && !/ASSERTION_FAILURE/.test(type)) return undefined;
  if (
    /ASSERTION_FAILURE/.test(type) ||
    /assert(?:ion)?\b.{0,1000}?\bfailed|check failed/i.test(message ?? '')
  ) {
    return { ...finding, detail: message, evidence: [] };
  }
  const expression = await assertedExpression(scene);
  const called = byCall(scene, ASSERT_CALL, finding);
  if (!expression) return called;
  return {
    ...finding,
    detail: expression,
    evidence: [...(called?.evidence ?? []), 'The call passes this text with its own file name.'],
  };
};

/** `assert` passes its text and its file name as constants, so it is known even with no symbols for the C library. */
async function assertedExpression(scene: Scene): Promise<string | undefined> {
  const caller = scene.frames[scene.ownIndex];
  const { os } = scene.crash.system;
  const [textAt, fileAt] = os === 'Mac OS X' || os === 'iOS' ? [3, 1] : os === 'Android' ? [3, 0] : [0, 1];
  const encoding = os === 'Windows NT' ? 'utf-16le' : 'utf-8';
  const values = await constantArguments(scene, caller);
  const file = await scene.readText(values[fileAt], encoding);
  const isAssert =
    file && (caller?.file ? baseName(file) === baseName(caller.file) : scene.findCall(ASSERT_CALL));
  return isAssert ? scene.readText(values[textAt], encoding) : undefined;
}

export const uncaughtException: Rule = async (scene) => {
  if (!isThrow(scene) && !ABORT.test(scene.reason.type)) return undefined;
  const throwCall = scene.findCall(THROW_CALL);
  const call = throwCall ?? scene.findCall(TERMINATE_CALL);
  const [, logged] =
    /(?:throwing an instance of '|uncaught exception of type )([\w:<>, *]+?)(?:'|: |$)/.exec(
      scene.reason.message ?? '',
    ) ?? [];
  if (!isThrow(scene) && !call && !logged) return undefined;

  const thrown = isThrow(scene) ? await thrownByMsvc(scene) : await thrownByItanium(scene, throwCall?.index);
  // libstdc++ throws its own exceptions from helpers that are named after them.
  const helper = scene.findCall(/^std::__throw_\w+$/)?.name.replace(/__throw_|_fmt$/g, '');
  const type = thrown?.type ?? logged ?? helper;
  const evidence = [
    call && `${call.name} is on the stack.`,
    thrown && "The type comes from the exception's own type information.",
  ];
  if (type === 'std::bad_alloc') {
    return {
      kind: 'out-of-memory',
      what: 'Ran out of memory',
      detail: 'std::bad_alloc was not caught',
      evidence,
      deliberate: true,
    };
  }
  // std::terminate is also called with no exception, as for a thread that was never joined.
  if (!type && !throwCall && !isThrow(scene))
    return { kind: 'abort', what: 'Called std::terminate', evidence, deliberate: true };
  const guessed = !isThrow(scene) && !thrown && !logged && !call?.certain;
  return {
    kind: 'uncaught-exception',
    what: `Threw an uncaught ${type ?? 'C++ exception'}`,
    detail: thrown?.message,
    evidence,
    guessed,
    deliberate: true,
  };
};

export const abort: Rule = ({ reason: { type, message } }) => {
  if (ABORT.test(type))
    return { kind: 'abort', what: 'Aborted', detail: message, evidence: [], deliberate: true };
  if (!FAST_FAIL.test(type)) return undefined;
  const evidence = [
    /STACK_BUFFER_OVERRUN \//.test(type) &&
      'Windows uses this code for every fast fail; it does not mean that a buffer was overrun.',
  ];
  const what = /INVALID_(?:CRUNTIME_)?(?:PARAMETER|ARG)/.test(type)
    ? 'Passed an invalid parameter to the runtime'
    : 'Failed a run-time check';
  return { kind: 'abort', what, detail: message ?? type.split(' / ')[1], evidence, deliberate: true };
};
