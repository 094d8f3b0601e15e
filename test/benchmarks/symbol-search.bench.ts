// Times the search for a renamed symbol file in trees of 200,000 files.
import fs from 'node:fs';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { DebugId } from '../../src/model/debug-id';
import { SymbolSearch, type SymbolSearchOptions } from '../../src/symbols/search/symbol-search';
import { scratchFolder } from './support/race';

const FILES = 200_000;
const ID = '3249D99D0C4049318610F4E4FB0B69361';
const MODULE = { path: 'app.exe', name: 'app.exe', debugId: DebugId.parse(ID) };
const ABSENT = { path: 'ntdll.dll', name: 'ntdll.dll', debugId: DebugId.parse(`F${ID.slice(1)}`) };
const TREES = {
  'sources and objects, 1 in 20 to read': [
    '',
    ...Array(19)
      .fill('')
      .map((_, at) => ['.cpp', '.h', '.o', '.js'][at % 4]),
  ],
  'no endings, all to read': [''],
};

function plant(root: string, endings: string[]) {
  for (let index = 0; index < FILES; index++) {
    const folder = join(root, `a${Math.floor(index / 2000)}`, `b${Math.floor(index / 20)}`);
    if (index % 20 === 0) fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(join(folder, `file${index}${endings[index % endings.length]}`), 'some content');
  }
  fs.writeFileSync(join(root, 'a0/b0/renamed'), `MODULE windows x86_64 ${ID} app.pdb\nFILE 0 a.cpp\n`);
}

async function time(label: string, work: () => Promise<unknown>) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  const [start, cpuStart] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(cpuStart);
  const figures = [performance.now() - start, (user + system) / 1e3, delays.max / 1e6].map(Math.round);
  delays.disable();
  console.log(`  ${label}: ${figures[0]} ms, CPU ${figures[1]} ms, longest pause ${figures[2]} ms`);
}

async function measure(label: string, options: SymbolSearchOptions, { refresh = false } = {}) {
  const search = new SymbolSearch(options);
  await time(label, async () => {
    const { state } = (await search.load(MODULE, { system: {} })).report();
    if (options.places.length > 0 && state !== 'loaded') throw new Error('The renamed file was not found.');
    await search.load(ABSENT, { system: {} });
  });
  if (refresh) await time('re-check', () => search.refresh());
  search.close();
}

for (const [title, endings] of Object.entries(TREES)) {
  const [root, cacheFolder] = [scratchFolder(), scratchFolder()];
  plant(root, endings);
  console.log(`\nA renamed symbol file among ${FILES} files: ${title}`);
  await measure('empty cache', { places: [root], cacheFolder });
  await measure('filled cache', { places: [root], cacheFolder }, { refresh: true });
  await measure('as the folder of the dump', { places: [], nearby: [root], cacheFolder });
}
