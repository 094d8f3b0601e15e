import path from 'node:path';
import type { Module, SymbolReport } from '../../../model/module';
import { baseName } from '../../../model/paths';
import { suggestServer } from '../../../symbols/servers/known-servers';
import type { SymbolStatus } from '../views';
import { shortLine } from './labels';
import type { Scene } from './scene';

const LABELS: Record<SymbolReport['state'], string> = {
  loaded: 'Loaded',
  partial: 'No source lines',
  missing: 'Not found',
  corrupt: 'Damaged',
};

export function symbolLabel({ state, forced, refused }: SymbolReport): string {
  if (forced) return 'From another build';
  return state === 'missing' && refused.some(({ kind }) => kind === 'other-build')
    ? 'Wrong build'
    : LABELS[state];
}

export function wantedFile({ debugFile }: Module): string | undefined {
  return debugFile && /\.pdb$/i.test(debugFile) ? shortLine(baseName(debugFile)) : undefined;
}

/** Undefined while no stack has needed the module. */
export function symbolStatus(scene: Scene, moduleIndex: number | undefined): SymbolStatus | undefined {
  const module = scene.crash.modules[moduleIndex ?? -1];
  if (!module?.symbols || moduleIndex === undefined) return undefined;
  const { symbols } = module;
  const server = symbols.state === 'loaded' ? undefined : suggestServer(module, scene.crash);
  const shown = (file: string): string => shortLine(insideWorkspace(file, scene.roots));
  return {
    ...symbols,
    moduleIndex,
    module: shortLine(module.name),
    wanted: wantedFile(module),
    label: symbolLabel(symbols),
    files: symbols.files.map(shown),
    searched: symbols.searched.map(shortLine),
    notes: symbols.notes.map(shortLine),
    refused: symbols.refused.map((refused) => ({
      ...refused,
      reason: shortLine(refused.reason),
      shown: shown(refused.file),
    })),
    server: server && !scene.places.some((place) => place.includes(server.url)) ? server : undefined,
  };
}

function insideWorkspace(file: string, roots: readonly string[]): string {
  const root = roots.find((folder) => file.startsWith(folder + path.sep));
  return root === undefined ? file : path.relative(roots.length > 1 ? path.dirname(root) : root, file);
}
