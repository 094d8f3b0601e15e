import { onTestFinished } from 'vitest';
import type { SystemInfo } from '../../../src/model/crash';
import { DebugId } from '../../../src/model/debug-id';
import type { Module } from '../../../src/model/module';
import { SymbolSearch, type SymbolSearchOptions } from '../../../src/symbols/search/symbol-search';
import { scratchFolder } from '../../support/scratch';

export const ID = '3249D99D0C4049318610F4E4FB0B69361';
export const OTHER_ID = 'AAAAD99D0C4049318610F4E4FB0B69361';
export const WINDOWS: SystemInfo = { os: 'Windows NT', cpu: 'amd64' };
export const LINUX: SystemInfo = { os: 'Linux', cpu: 'amd64' };

export const APP: Module = {
  path: 'C:\\Program Files\\App\\app.exe',
  name: 'app.exe',
  debugFile: 'D:\\build\\app.pdb',
  debugId: DebugId.parse(ID),
  codeId: '5ab380779000',
};

/** A `.sym` file that has `name` at 0x1000. */
export const sym = (id = ID, name = 'main') =>
  `MODULE windows x86_64 ${id} app.pdb\nFILE 0 app.cpp\nFUNC 1000 10 0 ${name}\n1000 10 7 0\n`;

/** A search that sees nothing of this machine but `places`. */
export function searchIn(places: string[], options: Partial<SymbolSearchOptions> = {}) {
  const search = new SymbolSearch({ places, cacheFolder: scratchFolder(), systemFolders: [], ...options });
  onTestFinished(() => search.close());
  return search;
}

/** The report, with the innermost frame at `offset`. */
export async function load(search: SymbolSearch, module = APP, system = WINDOWS, offset = 0x1000) {
  const { table, report } = await search.load(module, { system });
  const frame = table?.framesAt(offset)[0];
  return { ...report(), table, frame, function: frame?.function };
}
