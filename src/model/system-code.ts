// Tells the operating system's and the language runtimes' code from an application's, by general signs only.
import type { Crash } from './crash';
import type { Frame } from './frame';
import { baseName, withSlashes } from './paths';

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'i');

// /usr/bin and /usr/lib are absent on purpose: on Linux a packaged application lives there too.
const SYSTEM_FOLDERS = anyOf(
  /^(?:[a-z]:)?\/(?:windows|winnt)\//,
  /^\/(?:system|apex|vendor)\//,
  /^\/usr\/lib\/(?:system\/|swift\/|[^/]+\.dylib$)/,
  /\.simruntime\/|simulator\.sdk\//,
);

const SYSTEM_LIBRARIES = anyOf(
  /^(?:ntdll|kernel32|kernelbase|user32|win32u|gdi32|gdi32full|combase|ole32|rpcrt4|sechost|ws2_32)(?:\.dll)?$/,
  /^(?:wow64\w*|api-ms-win-[\w-]+)(?:\.dll)?$/,
  /^(?:ld-(?:linux|musl|\d)|linux-(?:gate|vdso)|\[vdso\]|libsystem_)/,
  /^(?:dyld(?:_sim)?|linker(?:64)?|lib(?:dyld|dispatch)\.dylib)$/,
  /^(?:corefoundation|foundation|appkit|uikit(?:core)?|hitoolbox|graphicsservices)$/,
);

const RUNTIME_LIBRARIES = anyOf(
  /^(?:ucrtbased?|msvcrt|(?:msvc[pr]|vcruntime|concrt)\d+(?:_\w+|d)?)(?:\.dll)?$/,
  /^lib(?:c|m|dl|rt|pthread|winpthread|stdc\+\+|c\+\+\w*|gcc_s\w*|unwind|[atl]san|ubsan|art)[-.](?:so|\d|dylib)/,
  /^(?:lib)?clang_rt\.|^lib(?:objc\.a|swift\w+)\.dylib$/,
);

/** These run a program but are not folded away, since they are large enough to have bugs of their own. */
const VIRTUAL_MACHINES =
  /^(?:lib)?(?:jvm|coreclr|clr|mono(?:sgen)?[\d.-]*|python[\d.]+|node|v8)\.(?:dll|so|dylib)|^electron(?: framework|\.exe)?$/i;

const SYSTEM_SOURCES = anyOf(
  /^\/usr\/(?:local\/)?include\/|^\/usr\/lib(?:64)?\/(?:gcc|clang|llvm)|\/sysroot\/usr\/include\//,
  /\/include\/c\+\+\/|\/libstdc\+\+-v3\/|\/libcxx(?:abi)?\/(?:src|include)\/|\/lib\/clang\/[\d.]+\/include\//,
  /(?:^|\/)(?:libsanitizer|compiler-rt|libgcc)\//,
  /(?:^|\/)(?:sysdeps|nptl|csu)\/|\/glibc-[\w.]+\/|^\.\.?\/(?:stdlib|assert|malloc|libio|signal|debug)\/[\w-]+\.c$/,
  /\/microsoft visual studio[^/]*\/|\/vc\/tools\/msvc\/|\/windows kits\/|\/vctools\/|(?:^|\/)minkernel\/|\/mingw-w64[^/]*\//,
  /\.sdk\/(?:usr|system)\/|\.xctoolchain\//,
  /^\/rustc\/|^\/rust\/deps\/|\/lib\/rustlib\/|^library\/(?:std|core|alloc|panic_\w+)\/src\//,
  /\/lib\/python\d[\d.]*\/(?!site-packages|dist-packages)|\/python\d+\/lib\/(?!site-packages)|^<frozen /,
  /^node:|^internal\/[\w/]+\.js$/,
  /\/(?:go|go-[\d.]+|libexec)\/src\/(?:runtime|testing|reflect|sync|syscall|net|os|internal)\//,
);

/** Namespaces that a language reserves for its own library. */
const RUNTIME_NAMESPACES = [
  /^<?(?:std|__gnu_cxx|__cxxabiv1)::/,
  // Rust's crates, whose modules are in lower case. A C++ program may have a `core::Engine` of its own.
  /^<?(?:core|alloc)::[a-z_]+::/,
  /^(?:java|javax|jdk|sun|kotlin|android|dalvik|com\.android\.internal|System)\./,
  /^runtime\.[a-z]/,
];

/** Whether a module, given by path or name, belongs to the OS or to a language's runtime. */
export function isSystemModule(path: string): boolean {
  return (
    SYSTEM_FOLDERS.test(withSlashes(path)) ||
    [SYSTEM_LIBRARIES, RUNTIME_LIBRARIES].some((names) => names.test(baseName(path)))
  );
}

/** Whether a module is a language's library or virtual machine. */
export function isRuntimeModule(path: string): boolean {
  return RUNTIME_LIBRARIES.test(baseName(path)) || VIRTUAL_MACHINES.test(baseName(path));
}

/** Whether a source path belongs to a compiler, an SDK or a standard library. */
export function isSystemSource(path: string): boolean {
  return SYSTEM_SOURCES.test(withSlashes(path));
}

export function isSystemFrame(frame: Frame, crash?: Pick<Crash, 'modules'>): boolean {
  const module =
    (frame.moduleIndex === undefined ? undefined : crash?.modules[frame.moduleIndex]?.path) ?? frame.module;
  return (
    (module !== undefined && isSystemModule(module)) ||
    (frame.file !== undefined && isSystemSource(frame.file)) ||
    RUNTIME_NAMESPACES.some((namespace) => namespace.test(frame.function ?? ''))
  );
}
