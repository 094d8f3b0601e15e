// What a frame is by its own name, module and file. The rules know platforms and common words, but no project.
import { isSystemModule, isSystemSource } from '../../model/system-code';

/** Raise it with every change that can move a crash to another bucket. */
export const RULES_VERSION = 2;

export type Role =
  /** The OS calls a handler through it, so the frames that it called are the handler. */
  | 'trampoline'
  /** It ends the process or starts an exception, so the frames that it called only carry that out. */
  | 'abort'
  | 'handler'
  | 'failure'
  | 'allocator'
  | 'runtime'
  | 'entry';

const oneOf = (...patterns: string[]): RegExp => new RegExp(`^(?:${patterns.join('|')})$`);

const TRAMPOLINE = oneOf(
  '<signal handler called>',
  '_*(?:restore_rt|restore|sigtramp|default_(?:rt_)?sa_restorer|(?:kernel|vdso)_(?:rt_)?sigreturn)',
  '_?(?:KiUserExceptionDispatch(?:er)?|RtlDispatchException|UnhandledExceptionFilter)',
  '_*(?:seh_filter_exe|XcptFilter|C_specific_handler)',
  'runtime\\.sig(?:panic|tramp)',
);

const ABORT = oneOf(
  '_*(?:abort|raise|gsignal|assert|wassert|assert_(?:fail|fail_base|rtn|perror_fail)|assert2)',
  '_*(?:libc_(?:message|fatal)|malloc_printerr|(?:stack_)?chk_fail|fortify_fail|report_gsfailure)',
  '_*(?:cxa_(?:throw|rethrow|pure_virtual|call_terminate)|CxxThrowException|purecall|invoke_watson)',
  '_*(?:invalid_parameter(?:_noinfo\\w*)?|objc_exception_(?:re)?throw|clang_call_terminate)',
  '_?(?:RaiseException|RaiseFailFastException|RtlReportCriticalFailure|RtlpHeapHandleError)',
  'std::terminate|_*rust_begin_unwind|(?:core|std)::panicking::(?:panic|begin_panic|assert_failed)\\w*',
  'runtime\\.(?:gopanic|throw|fatalpanic)|panic',
);

/** Only a handler is given these types. */
const HANDLER_PARAMETER = /[(, ]_*(?:siginfo(?:_t)?|EXCEPTION_POINTERS) ?\*/;

const FAULT =
  '(?:crash|sig|signal|seg|segv|sig(?:segv|abrt|bus|ill|fpe|fatal)|segfault|fault|fatal|terminate)';
const HANDLER_WORDS = new RegExp(
  [
    `\\b${FAULT}(?: \\w+)? (?:handler|hook|callback|failure|log|logger|logging|report|reporter|dump)\\b(?! (?:dis)?connect)`,
    `\\b(?:on|handle|catch|log|report) (?:\\w+ )?${FAULT}$`,
    '\\b(?:unhandled|uncaught) exception\\b|\\bexception (?:handler|filter)\\b|\\bsighandler\\b',
    '\\b(?:write|create|generate) (?:mini ?)?dump\\b|\\bdump without crashing\\b',
    '\\b(?:stack|back) ?trace\\b|\\b(?:print|dump|capture|log) (?:current )?(?:call ?)?stack$',
  ].join('|'),
);

/** For a function's own name, without its class. */
const FAILURE_WORDS = new RegExp(
  [
    '^(?:\\w{1,6} )?(?:assert|assertion|panic|fatal|unreachable)(?: (?:x|f|v|fmt|impl|error|message|expr|with \\w+))*$',
    '\\b(?:assert|assertion|check|precondition|verify) (?:fail|failed|failure|handler)\\b',
    '^(?:handle|on|report) (?:assert|assertion|fatal|panic)\\b',
    '^(?:(?:re)?throw|raise) (?:\\w+ ){0,5}(?:error|exception|helper|internal)$|^(?:re)?throw(?:$| if )|^\\w+ abort$|^\\w+ log (?:assert|fatal)$',
    '^\\w{1,6} logv?$|\\bout of memory\\b|\\bmessage fatal$',
  ].join('|'),
);
/** For a class and function: logging classes abort in their destructors, and assertion classes anywhere. */
const FAILURE_CLASS = /^(?:log message|message logger|check error|assert(?:ion)?s?)\b/;
const UNWINDER =
  /^_*(?:Unwind_|cxa_|gxx_personality|CxxFrameHandler|(?:a|t|m|l|ub|hwa)san(?:_|::)|sanitizer|interceptor_)/;

const ALLOCATOR = oneOf(
  '_*(?:[a-z]{1,6}_){0,2}(?:try_)?(?:x?malloc|x?calloc|x?realloc|memalign|aligned_alloc)(?:\\d|_\\w+)?',
  '_*(?:(?:[a-z]{1,2}|int|libc|rust|rdl|aligned|tiny|small|szone|nanov2)_)?(?:c?free|alloc|dealloc)(?:_base|_dbg)?',
  '[a-z]{1,2}_(?:slice|slab)_(?:alloc|free)\\w*|_int_free\\w+|sysmalloc|tcache_\\w+|(?:unlink|munmap)_chunk',
  'operator (?:new|delete)|_?Rtlp?\\w*Heap\\w*|Heap(?:Re)?(?:Alloc|Free)|(?:scudo|tcmalloc)::.*',
);

const C_LIBRARY = oneOf(
  '_*(?:w?mem(?:cpy|move|set|cmp|chr|rchr)|bcmp|bzero)(?:_\\w+)?',
  '_*(?:str|wcs)(?:n?len|n?cpy|n?cat|n?cmp|n?casecmp|r?chr|chrnul|str|n?dup|coll|to[dfl]|toul)(?:_\\w+)?',
  '_*(?:v?(?:f|s|sn|as)?printf(?:_\\w+)?|f(?:read|write|seek|open|close|flush|puts|gets)|qsort|exit)',
  '_*(?:read|write|p?poll|select|epoll_p?wait|nanosleep|syscall|kill|tgkill|kernel_vsyscall)',
  '_*(?:pthread|libc|IO|dl|platform|run_exit|lll|futex)_\\w+|GOMP_\\w+|gomp_\\w+|objc_\\w+|swift_\\w+',
);
const STANDARD_NAMESPACE =
  /^<?(?:&(?:mut )?)?(?:(?:std|__gnu_cxx|__cxxabiv1|stdext)::|(?:java|javax|jdk|sun|kotlin|scala|android|dalvik|System|Swift)\.|java\.\w+\/)/;
/** These are ordinary names in other languages. */
const RUST_NAMESPACE =
  /^<?(?:core|alloc)::(?:ops|ptr|panic\w*|option|result|slice|str|iter|fmt|mem|cell|sync|vec|raw_vec|alloc|boxed|string|collections|intrinsics|hint|num)::/;
const GO_PACKAGE = /^(?:runtime|reflect|sync|syscall|testing|internal)[./]/;

const ENTRY = oneOf(
  '_*(?:start|libc_start_(?:call_)?main|start_thread|clone3?|thread_start|start_wqthread)',
  '_*(?:RtlUserThreadStart|BaseThreadInitThunk|t?w?(?:Win)?[mM]ainCRTStartup|scrt_common_main\\w*|invoke_main)',
);

const DISPATCH_WORDS = new RegExp(
  [
    '^(?:w?(?:win )?main|notify|exec|process events)$|\\b(?:main|event|message|run) loop\\b',
    '\\b(?:dispatch|invoke|marshal|emit|trampoline|thunk)\\b|\\bthread (?:\\w+ )?(?:proxy|main|entry|proc)$',
  ].join('|'),
);
const SCRIPT_FILE = /\.(?:py|[cm]?[jt]sx?|rb|php|lua|gd|pl)$/i;
const PACKAGE_FOLDER =
  /(?:^|\/)(?:node_modules|site-packages|dist-packages|gems|\.cargo|\.conan2?|vcpkg_installed|pkg\/mod)\//;

export interface FrameNames {
  /** The function as it was given, and as `stableFunctionName` gives it. */
  raw: string;
  name: string;
  /** The module's file name. */
  module: string;
  /** With forward slashes. */
  file: string;
}

export function builtInRole({ raw, name, module, file }: FrameNames): Role | undefined {
  // A script's `abort` or `read` is its own function, not the C library's.
  const native = !isScript(file);
  if (TRAMPOLINE.test(name) || HANDLER_PARAMETER.test(raw)) return 'trampoline';
  if (native && ABORT.test(name)) return 'abort';
  if (native && ENTRY.test(name)) return 'entry';
  if (native && ALLOCATOR.test(name)) return 'allocator';
  const [own, owner] = lastTwoInWords(name);
  if (UNWINDER.test(name) || FAILURE_WORDS.test(own) || FAILURE_CLASS.test(owner)) return 'failure';
  if (HANDLER_WORDS.test(own) || HANDLER_WORDS.test(owner)) return 'handler';
  if (name === '' ? isSystemModule(module) : native && C_LIBRARY.test(name)) return 'runtime';
  if (STANDARD_NAMESPACE.test(name) || RUST_NAMESPACE.test(name)) return 'runtime';
  if (GO_PACKAGE.test(name) && /\.(?:go|s)$|^$/.test(file)) return 'runtime';
  // A method of the program is given a standard header as its file when a template was inlined into it.
  return isSystemSource(file) && !name.includes('::') ? 'runtime' : undefined;
}

/** Event loops and callback helpers call whatever they are given, so they tell no two bugs apart. */
export function isDispatcher(name: string): boolean {
  return DISPATCH_WORDS.test(lastTwoInWords(name)[0]);
}

export function isScript(file: string): boolean {
  return SCRIPT_FILE.test(file);
}

export function isInstalledPackage(file: string): boolean {
  return PACKAGE_FOLDER.test(file);
}

/** `ns::CrashHandler::onSignal` gives `on signal` and `crash handler`. */
function lastTwoInWords(name: string): [string, string] {
  const parts = name.split(/::|\./);
  const words = (part = ''): string =>
    part
      .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[^A-Za-z\d]+/g, ' ')
      .trim()
      .toLowerCase();
  return [words(parts.at(-1)), words(parts.at(-2))];
}
