// Runs in a worker: tells which modules an uploaded symbol file belongs to.
import type { ByteSource } from '../../io/byte-source';
import { FormatError } from '../../io/errors';
import { NO_CACHE } from '../../io/index-cache';
import { DebugId } from '../../model/debug-id';
import { baseName } from '../../model/paths';
import { findSection, readElf } from '../../symbols/elf/elf-file';
import { findSupplement } from '../../symbols/elf/related-files';
import { FORMATS } from '../../symbols/search/formats';
import { idKeys } from '../../symbols/search/module-ids';
import { SYMBOL_HEAD_BYTES } from '../../symbols/symbol-format';
import type { SymbolDescription } from '../processing/jobs';

export function describeSymbols(source: ByteSource): SymbolDescription {
  const head = source.read(0, SYMBOL_HEAD_BYTES);
  const format = FORMATS.find((each) => each.recognizes(head));
  if (!format) throw new FormatError('it is not a Breakpad, ELF, PE, PDB or Mach-O file');
  if (format.name === 'elf' && findSection(readElf(source), '.debug_cu_index')) {
    return { format: 'dwp', contents: '', keys: [], refersTo: [] };
  }
  const identities = format.identify(source);
  const keys = identities.flatMap(({ debugId, codeId }) =>
    idKeys([debugId && !DebugId.isNil(debugId) ? debugId : undefined], codeId),
  );
  return {
    format: format.name,
    contents: [...new Set(identities.flatMap(({ contents }) => contents))].join(' '),
    keys: soundKeys(keys),
    refersTo: format.name === 'elf' ? soundKeys(supplementsOf(source)) : [],
    debugName: format.name === 'breakpad' ? baseName(identities[0]?.debugFile ?? '') : undefined,
  };
}

function soundKeys(keys: string[]): string[] {
  return [...new Set(keys.map((key) => key.toLowerCase()))].filter((key) => /^[0-9a-f]{8,256}$/.test(key));
}

/** The build id of the file into which dwz moved what several files share. */
function supplementsOf(source: ByteSource): string[] {
  const buildIds: string[] = [];
  const findRelated = ({ buildId }: { buildId?: string }): [] => {
    if (buildId) buildIds.push(buildId);
    return [];
  };
  findSupplement(readElf(source), { cache: NO_CACHE, siblings: [], findRelated }, new Set());
  return buildIds;
}
