import fs from 'node:fs';
import path from 'node:path';
import { openFile } from '../../src/io/file-source';
import { NO_CACHE } from '../../src/io/index-cache';
import { pdbFormat } from '../../src/symbols/pdb/format';
import { peFormat } from '../../src/symbols/pe/format';
import { FORMATS } from '../../src/symbols/search/formats';
import { SYMBOL_HEAD_BYTES } from '../../src/symbols/symbol-format';

/** Opens each file with its format's own reader. They all belong to one module, so each is the others' sibling. */
export async function openSymbols(files: string[]) {
  const parts = files.map(identify);
  return Promise.all(
    parts.map(async (part) => {
      const folder = path.dirname(part.source.name);
      const table = await part.format.open(part.source, part.identity, {
        cache: NO_CACHE,
        siblings: parts.filter((other) => other !== part),
        findRelated: (wanted) =>
          [path.resolve(folder, wanted.path), path.join(folder, path.basename(wanted.path))]
            .filter((file) => fs.existsSync(file))
            .map(openFile),
      });
      return { identity: part.identity, table };
    }),
  );
}

function identify(file: string) {
  const source = openFile(file);
  const head = source.read(0, SYMBOL_HEAD_BYTES);
  const format = [...FORMATS, peFormat, pdbFormat].find((each) => each.recognizes(head));
  const [identity] = format?.identify(source) ?? [];
  if (!format || !identity) throw new Error(`${file} is no symbol file`);
  return { source, identity, format };
}
