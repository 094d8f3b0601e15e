// The modules that test/fixtures/search/make.sh builds, as dumps would list them, and where `settle` is in each.
import fs from 'node:fs';
import { DebugId } from '../../../src/model/debug-id';
import type { Module } from '../../../src/model/module';
import type { SymbolSearch } from '../../../src/symbols/search/symbol-search';
import { fixture } from '../../support/scratch';
import { LINUX, load, WINDOWS } from './support';

export const built = (name: string) => fs.readFileSync(fixture(`search/${name}`));

const elf = (name: string, codeId: string) => ({
  path: `/opt/none/${name}`,
  name,
  codeId,
  debugId: DebugId.fromBuildId(codeId),
});

export const PDB_ID = '77656FA48F32AADC4C4C44205044422E1';
export const EXE_WITHOUT_ID: Module = { path: 'C:\\app.exe', name: 'app.exe', codeId: '6553f1005000' };
export const EXE: Module = {
  ...EXE_WITHOUT_ID,
  debugFile: 'C:\\build\\app.pdb',
  debugId: DebugId.parse(PDB_ID),
};
export const ELF = elf('app', 'e0b5cc6c3f61ddcd505e5ea89953175c669caa49');
export const DWZ = elf('dwz', '843d9657760684985ab32cc83d5fab3f2afccc37');
export const SPLIT = elf('split', '8234f4d7f548aface103d849a4f19f8d4a3e6865');

export const loadExe = (search: SymbolSearch, module = EXE) => load(search, module, WINDOWS, 0x1020);
export const loadElf = (search: SymbolSearch, module: Module = ELF) => load(search, module, LINUX, 0x160);

export const SETTLE = { state: 'loaded', frame: { function: 'settle', line: 6 }, notes: [] };
