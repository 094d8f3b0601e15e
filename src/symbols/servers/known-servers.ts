// Public symbol servers: which to offer for a module, and how to ask them.
import type { Crash } from '../../model/crash';
import { ELECTRON_MODULE, isElectrons } from '../../model/electron';
import type { Module } from '../../model/module';
import type { Wanted } from '../search/module-ids';
import type { Layout } from './layouts';

interface ServerSuggestion {
  name: string;
  url: string;
}

const MICROSOFT = { name: 'Microsoft', url: 'https://msdl.microsoft.com/download/symbols' };
const ELECTRON = { name: 'Electron', url: 'https://symbols.electronjs.org' };

const WINDOWS_FOLDER = /^(?:(?:\\\\\?\\)?[a-z]:[\\/]win(?:dows|nt)|\\systemroot)[\\/]/i;
/** Other vendors' drivers and files lie in these. */
const GUEST_FOLDER = /[\\/](?:driverstore|temp)[\\/]/i;
const MICROSOFT_MODULE =
  /^(?:ntdll|kernel32|kernelbase|user32|win32u|gdi32|combase|ole32|rpcrt4|ucrtbased?|msvcrt|(?:msvc[pr]|vcruntime)\d[\d_]{0,8}d?|coreclr)\.dll$/i;

/** The public server that plainly has this module's symbols, if any. */
export function suggestServer(
  module: Module,
  crash: Pick<Crash, 'annotations' | 'modules'>,
): ServerSuggestion | undefined {
  if (!module.debugId && !module.codeId) return undefined;
  if (isElectrons(module, crash)) return ELECTRON;
  const inWindows = WINDOWS_FOLDER.test(module.path) && !GUEST_FOLDER.test(module.path);
  return inWindows || MICROSOFT_MODULE.test(module.name) ? MICROSOFT : undefined;
}

/** The layouts worth asking for, where the server is known. */
export function layoutsOf(url: URL): Layout[] | undefined {
  if (url.host === new URL(MICROSOFT.url).host) return ['symsrv', 'ssqp'];
  if (url.host === new URL(ELECTRON.url).host) return ['breakpad', 'symsrv'];
  if (url.host === 'symbols.mozilla.org') return ['breakpad', 'symsrv'];
  return url.hostname.startsWith('debuginfod.') ? ['debuginfod'] : undefined;
}

/** Apps rename Electron's executable, and its server knows only the original name. */
export function namesOn(url: URL, wanted: Wanted): Wanted[] {
  if (url.host !== new URL(ELECTRON.url).host) return [wanted];
  if (wanted.kind === 'pe')
    return [/^electron\./i.test(wanted.debugName) ? { ...wanted, name: 'electron.exe' } : wanted];
  if (/\.(?:so|dylib|node)\b/.test(wanted.name) || ELECTRON_MODULE.test(wanted.name)) return [wanted];
  const original =
    wanted.kind === 'macho' ? `Electron${/ Helper.*/.exec(wanted.name)?.[0] ?? ''}` : 'electron';
  return [wanted, { ...wanted, name: original, debugName: original }];
}
