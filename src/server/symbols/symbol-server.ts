// Serves the team's symbols in the layouts of Breakpad, SymSrv, SSQP and debuginfod.
import type { Hono } from 'hono';
import { DebugId } from '../../model/debug-id';
import { authorize, credentialOf } from '../access';
import { download } from '../download';
import { Refusal } from '../refusal';
import type { Services, WebEnvironment } from '../services';
import type { SymbolRow } from '../storage/tables';

const BUILD_ID = /^(?:[0-9a-f]{2}){4,128}$/;

interface Wanted {
  key: string;
  fits(row: SymbolRow): boolean;
}

export function addSymbolServerRoutes(
  app: Hono<WebEnvironment>,
  { tokens, symbols, storage }: Services,
): void {
  app.get('/symbols/:name/:id/:file', async (c) => {
    await authorize(tokens, credentialOf(c), 'read', 'Basic');
    const { name, id, file } = c.req.param();
    const wanted = wantedAt(name.toLowerCase(), id.toLowerCase(), file.toLowerCase());
    const fitting = wanted ? (await symbols.withKeys([wanted.key])).filter((row) => wanted.fits(row)) : [];
    const [row] = fitting;
    // Any other status would make SymSrv give up on this server.
    if (!row) throw new Refusal(404, 'There is no such symbol file.');
    return download(c, storage.files, { ...row, id: row.file_id }, { 'x-debuginfod-size': String(row.size) });
  });
}

function wantedAt(name: string, id: string, file: string): Wanted | undefined {
  const having = (key: string, format: string, content = ''): Wanted => ({
    key,
    fits: (row) => row.format === format && row.contents.includes(content),
  });
  if (name === 'buildid') {
    if (!BUILD_ID.test(id) || (file !== 'debuginfo' && file !== 'executable')) return undefined;
    return having(id, 'elf', file === 'debuginfo' ? 'lines' : 'code');
  }
  const [, kind, isDebug, hex = ''] = /^(elf-buildid|mach-uuid)(-sym)?-([0-9a-f]+)$/.exec(id) ?? [];
  if (kind && BUILD_ID.test(hex)) {
    const content = isDebug ? 'lines' : 'code';
    // SSQP pads short build ids with zeros, as the debug id does.
    return kind === 'mach-uuid'
      ? having(hex, 'macho', content)
      : having(DebugId.toBreakpad(DebugId.fromBuildId(hex)).toLowerCase(), 'elf', content);
  }
  if (!/^[0-9a-f]{9,256}$/.test(id)) return undefined;
  if (file.endsWith('.sym')) return having(id, 'breakpad');
  if (file !== name) return undefined;
  // Two executables of one build can have the same time and size.
  return file.endsWith('.pdb')
    ? having(id, 'pdb')
    : { key: id, fits: (row) => row.format === 'pe' && row.name.toLowerCase() === name };
}
