import type { Crash } from './crash';
import type { Module } from './module';

export const ELECTRON_MODULE = /^electron(?:\.exe(?:\.pdb)?| framework| helper.*)?$/i;
const ELECTRON_LIBRARY = /^(?:lib)?(?:ffmpeg|egl|glesv2|vk_swiftshader)\.(?:dll|so|dylib)$/i;

/** Whether Electron's own build made the module. An app gives the executable its own name. */
export function isElectrons(module: Module, crash: Pick<Crash, 'annotations' | 'modules'>): boolean {
  const isNamedSo = ({ name, debugFile }: Module): boolean =>
    ELECTRON_MODULE.test(name) || /(?:^|[\\/])electron\.exe\.pdb$/i.test(debugFile ?? '');
  if (isNamedSo(module)) return true;
  const isElectronApp =
    crash.annotations.some(({ name, value }) => name === 'prod' && value === 'Electron') ||
    crash.modules.some(isNamedSo);
  return isElectronApp && (module.path === crash.modules[0]?.path || ELECTRON_LIBRARY.test(module.name));
}
