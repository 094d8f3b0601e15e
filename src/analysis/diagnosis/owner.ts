// Whose code a frame is.
import type { Crash } from '../../model/crash';
import type { CodeOwner } from '../../model/diagnosis';
import { isElectrons } from '../../model/electron';
import type { Frame } from '../../model/frame';
import { baseName } from '../../model/paths';
import { isRuntimeModule, isSystemFrame, isSystemModule } from '../../model/system-code';

export type IsWorkspaceFile = (buildPath: string) => boolean | Promise<boolean>;

/** Graphics drivers are the ones that run inside a program. */
const DRIVER =
  /[\\/]DriverStore[\\/]|_dri\.so|(?:^|[\\/])(?:nv(?:ogl|d3d|wgf|cuda)|ati[odu]\w|amd(?:xx|xc|vlk)|igd\d|igdumd|igxelp|ig\d+icd|lib(?:nvidia-|GLX_|vulkan_|gallium|GLES_mali|GLESv2_adreno)|AGXMetal|AMDRadeon)[^\\/]*$/i;
const DEPENDENCY_FOLDER =
  /[\\/](?:third[_-]?party|3rdparty|vendor|node_modules|site-packages|dist-packages|vcpkg\w*|\.conan2?|_deps|\.cargo[\\/]registry|pkg[\\/]mod)[\\/]/i;

const NAMES: Record<CodeOwner['kind'] | NonNullable<CodeOwner['label']>, string> = {
  Electron: 'Electron itself',
  'Node module': 'a native Node module',
  workspace: "this workspace's code",
  application: "the program's own code",
  'third-party': 'a library, perhaps a third party’s',
  driver: 'a device driver',
  runtime: 'the language runtime',
  system: 'the operating system',
};

/** The owner of the first of `frames`, with its caller's where that explains more. */
export async function ownerOf(
  crash: Crash,
  frames: readonly Frame[],
  isWorkspaceFile?: IsWorkspaceFile,
): Promise<CodeOwner | undefined> {
  // Library code that was compiled into a module, as templates are, counts as that of its caller there.
  const [top] = frames;
  const path = crash.modules[top?.moduleIndex ?? -1]?.path;
  const isCompiledIn = path !== undefined && !isSystemModule(path);
  const frame =
    (isCompiledIn &&
      frames.find((each) => each.moduleIndex !== top?.moduleIndex || !isSystemFrame(each, crash))) ||
    top;
  const kind = frame && (await kindOf(crash, frame, isWorkspaceFile));
  if (!frame || !kind) return undefined;
  const caller = isSystemFrame(frame, crash) && frames.find((each) => !isSystemFrame(each, crash));
  const isSure = caller && frames.slice(0, frames.indexOf(caller) + 1).every(({ trust }) => trust !== 'scan');
  const callerKind = isSure && (await kindOf(crash, caller, isWorkspaceFile));
  const phrase = (owner: CodeOwner['kind'], of: Frame): string =>
    NAMES[labelOf(crash, owner, of) ?? owner] + (of.module ? ` (${baseName(of.module)})` : '');
  const calledFrom = callerKind ? `, called from ${phrase(callerKind, caller)}` : '';
  const label = labelOf(crash, kind, frame);
  return {
    kind: label === 'Electron' ? 'runtime' : kind,
    ...(label && { label }),
    module: frame.module,
    description: `In ${phrase(kind, frame)}${calledFrom}.`,
  };
}

/** What those who write JavaScript call the native code under it. */
function labelOf(crash: Crash, kind: CodeOwner['kind'], frame: Frame): CodeOwner['label'] {
  if (kind === 'workspace' || kind === 'driver' || kind === 'system') return undefined;
  if (/\.node$/i.test(frame.module ?? '')) return 'Node module';
  const module = crash.modules[frame.moduleIndex ?? -1];
  // Early versions of Electron had Node in a library of its own.
  const program = /^(?:lib)?node\.(?:dll|so|dylib)$/i.test(module?.name ?? '') ? crash.modules[0] : module;
  return program && isElectrons(program, crash) ? 'Electron' : undefined;
}

async function kindOf(
  crash: Crash,
  frame: Frame,
  isWorkspaceFile?: IsWorkspaceFile,
): Promise<CodeOwner['kind'] | undefined> {
  const { file, moduleIndex } = frame;
  const path = crash.modules[moduleIndex ?? -1]?.path ?? frame.module;
  if (path && DRIVER.test(path)) return 'driver';
  if (isSystemFrame(frame, crash))
    return path && isSystemModule(path) && !isRuntimeModule(path) ? 'system' : 'runtime';
  if (file && DEPENDENCY_FOLDER.test(file)) return 'third-party';
  if (file && (await isWorkspaceFile?.(file))) return 'workspace';
  if (path && isRuntimeModule(path)) return 'runtime';
  // A log's modules come in any order, and may be only those of its frames.
  const program = crash.threads.some(({ context }) => context) ? crash.modules[0]?.path : undefined;
  if (!path || !program) return undefined;
  const programFolder = program.slice(0, -baseName(program).length);
  return path === program || (path.startsWith(programFolder) && /\.app\/|\/data\/app\//.test(path))
    ? 'application'
    : 'third-party';
}
