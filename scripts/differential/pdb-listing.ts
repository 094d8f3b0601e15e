// A second opinion on a PDB, from the records as llvm-pdbutil decodes and prints them. llvm-symbolizer was
// made for clang's inline sites and misreads forms that only MSVC writes.
import type { SymbolFrame } from '../../src/symbols/symbol-table';
import { ANY_NAME } from './frame-difference';
import { runLlvm } from './llvm';

interface Row {
  start: number;
  end: number;
  line: number;
  file?: string;
}

interface Site {
  inlinee: number;
  depth: number;
  rows: Row[];
}

interface Procedure extends Omit<Row, 'line'> {
  name: string;
  compiland: number;
  sites: Site[];
}

const HIDDEN_LINES = [0xfeefee, 0xf00f00];
const hexOf = (digits: string) => parseInt(digits, 16);
const covers = (at: number) => (range: { start: number; end: number }) => at >= range.start && at < range.end;
const withoutChecksum = (text: string) => text.replace(/ \((?:MD5|SHA-?\d+|no checksum)[^()]*\)$/, '');

export function readPdbListing(file: string): (rva: number) => SymbolFrame[] {
  const dump = (option: string) => runLlvm('pdbutil', ['dump', option, file]);
  const perCompiland = (option: string) =>
    dump(option)
      .split(/^ *Mod \d+ \| /m)
      .slice(1);
  const sections = Array.from(dump('--section-headers').matchAll(/(\w+) virtual address/g), ([, rva]) =>
    hexOf(rva),
  );
  const rvaOf = (section: string, offset: number) => sections[Number(section) - 1] + offset;
  const procedures = perCompiland('--symbols').flatMap((text, index) => readProcedures(text, index, rvaOf));
  const lines = perCompiland('-l').map((text) => readLines(text, rvaOf));
  const inlineeStarts = perCompiland('--il').map(readInlineeStarts);
  const nameOf = readInlineeNames(dump('--ids'), perCompiland('--xmi'), perCompiland('--xme'));

  return (rva) => {
    const procedure = procedures.find(covers(rva));
    if (!procedure) return [];
    const { compiland } = procedure;
    const row = lines[compiland].find(covers(rva));
    const line = row && !HIDDEN_LINES.includes(row.line) ? row.line : undefined;
    const frames: SymbolFrame[] = [{ function: procedure.name, file: row?.file, line }];
    let holders = 0;
    for (const { inlinee, depth, rows } of procedure.sites) {
      if (depth < frames.length - 1) break;
      holders = Math.min(holders, depth);
      const row = depth === holders && rows.find(covers(rva - procedure.start));
      if (!row) continue;
      holders++;
      const start = inlineeStarts[compiland].get(inlinee);
      frames.unshift({
        function: nameOf(compiland, inlinee),
        file: row.file ? undefined : start?.file,
        line: start && start.line + row.line,
      });
    }
    return frames;
  };
}

type RvaOf = (section: string, offset: number) => number;

function readProcedures(text: string, compiland: number, rvaOf: RvaOf) {
  const procedures: Procedure[] = [];
  let depth = 0;
  for (const record of text.split(/^ *\d+ \| (?=S_)/m)) {
    const head = /^S_[GL]PROC32 .*? `(.*)`\n.* addr = (\d+):(\d+), code size = (\d+)/.exec(record);
    if (head) {
      const start = rvaOf(head[2], Number(head[3]));
      procedures.push({ name: head[1], start, end: start + Number(head[4]), compiland, sites: [] });
    }
    if (record.startsWith('S_INLINESITE_END')) depth--;
    const inlinee = /^S_INLINESITE .*\n *inlinee = 0x(\w+)/.exec(record)?.[1];
    if (inlinee)
      procedures.at(-1)?.sites.push({ inlinee: hexOf(inlinee), depth: depth++, rows: readSiteRows(record) });
  }
  return procedures;
}

/** Lines count from the inlinee's first, offsets from the procedure's start. A changed file is misnamed. */
function readSiteRows(record: string) {
  const rows: Row[] = [];
  let line = 0;
  let file: string | undefined;
  for (const text of record.split('\n').slice(2)) {
    file = /setfile (.*) 0x\w+$/.exec(text)?.[1] ?? file;
    line = Number(/ line (-?\d+) \(/.exec(text)?.[1] ?? line);
    const [start, end] = [/ code 0x(\w+)/, / code end 0x(\w+)/].map((pattern) => pattern.exec(text)?.[1]);
    const close = (at: number) => {
      const last = rows.at(-1);
      if (last?.end === Infinity) last.end = at;
    };
    if (start) {
      close(hexOf(start));
      rows.push({ start: hexOf(start), end: Infinity, line, file });
    }
    if (end) close(hexOf(end));
  }
  return rows;
}

/** Last first: of the rows at one address, only the last has code. */
function readLines(text: string, rvaOf: RvaOf) {
  const rows: Row[] = [];
  const ends = new Map<number, Row[]>();
  let [file, section, end] = ['', '', 0];
  for (const line of text.split('\n').slice(1)) {
    const block = /^ +(\d+):\w+-(\w+), line/.exec(line);
    if (block) [section, end] = [block[1], rvaOf(block[1], hexOf(block[2]))];
    else if (/^\S/.test(line)) file = withoutChecksum(line);
    else {
      for (const [, number, offset] of line.matchAll(/(\d+|[AN]SI) +([0-9A-F]{8})/g)) {
        const row = {
          start: rvaOf(section, hexOf(offset)),
          end,
          line: Number(number) || HIDDEN_LINES[0],
          file,
        };
        ends.set(end, [row, ...(ends.get(end) ?? [])]);
      }
    }
  }
  for (const ofFunction of ends.values()) rows.push(...ofFunction.sort((a, b) => b.start - a.start));
  return rows;
}

function readInlineeStarts(text: string) {
  const rows = text.matchAll(/^ *0x(\w+) \| +(\d+) \| (.*)$/gm);
  return new Map(
    Array.from(rows, ([, id, line, file]) => [
      hexOf(id),
      { line: Number(line), file: withoutChecksum(file) },
    ]),
  );
}

/** The listing gives an inlinee's name without its scope, and only the first compiland that ids are imported from. */
function readInlineeNames(ids: string, imports: string[], exports: string[]) {
  const records = ids.matchAll(/0x(\w+) \| LF_M?FUNC_ID .*\n *name = (.*), type = /g);
  const names = new Map(Array.from(records, ([, id, name]) => [hexOf(id), name]));
  return (compiland: number, id: number) => {
    if (id < 2 ** 31) return names.get(id);
    const [, owner, list] = /^ *(?:\.\.\.)?(\S.*?) \|((?:\s+0x\w+)+)/m.exec(imports[compiland]) ?? [];
    if (!owner || (id >>> 20) & 0x7ff) return ANY_NAME;
    const localId = list.trim().split(/\s+/)[id & 0xf_ffff];
    const exported = exports.find((text) =>
      text.split('\n')[0].toLowerCase().includes(`${owner.toLowerCase()}\``),
    );
    return names.get(hexOf(new RegExp(`${localId} \\| 0x(\\w+)`).exec(exported ?? '')?.[1] ?? ''));
  };
}
