// What LLVM's tools say about a binary. LLVM_SUFFIX, such as `-22`, chooses their version.
import { spawnSync } from 'node:child_process';
import type { SymbolFrame } from '../../src/symbols/symbol-table';

export function runLlvm(tool: string, args: string[], input?: string) {
  const result = spawnSync(`llvm-${tool}${process.env.LLVM_SUFFIX ?? ''}`, args, {
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 29,
    env: { ...process.env, DEBUGINFOD_URLS: '', LLVM_DISABLE_SYMBOLIZATION: '1' },
  });
  if (result.error) throw result.error;
  return result.stdout;
}

/** The address from which a module's offsets count. */
export function loadAddress(file: string) {
  const pattern = /^ImageBase\s+(\w+)|^\s*LOAD off\s+\w+ vaddr 0x(\w+)|segname __TEXT\s+vmaddr 0x(\w+)/m;
  const [, ...spellings] = pattern.exec(runLlvm('objdump', ['-p', file])) ?? [];
  return parseInt(spellings.find(Boolean) ?? '0', 16);
}

export function codeSections(file: string) {
  const rows = runLlvm('objdump', ['-h', file]).matchAll(/^ *\d+ (\S+) +(\w+) (\w+) .*\bTEXT\b/gm);
  return Array.from(rows, ([, name, size, start]) => ({
    name,
    start: parseInt(start, 16),
    size: parseInt(size, 16),
  }));
}

export interface Instruction {
  address: number;
  mnemonic: string;
  operands: string;
}

export function disassemble(file: string, options: string[] = []): Instruction[] {
  const listing = runLlvm('objdump', ['-d', '--no-show-raw-insn', '--print-imm-hex', ...options, file]);
  const rows = listing.matchAll(/^ *([0-9a-f]+):[ \t]+(\S+)[ \t]*(.*)$/gm);
  return Array.from(rows, ([, address, mnemonic, operands]) => ({
    address: parseInt(address, 16),
    mnemonic,
    operands,
  }));
}

/** Each address's frames, innermost first; undefined where llvm-symbolizer crashes. */
export function symbolize(file: string, addresses: number[], options: string[] = []) {
  const answers: (SymbolFrame[] | undefined)[] = [];
  while (answers.length < addresses.length) {
    const rest = addresses.slice(answers.length).map((address) => `0x${address.toString(16)}\n`);
    const output = runLlvm('symbolizer', [`--obj=${file}`, '--output-style=JSON', ...options], rest.join(''));
    const lines = output.split('\n').slice(0, -1);
    for (const line of lines) answers.push(framesOf(line));
    if (lines.length < rest.length) answers.push(undefined);
  }
  return answers;
}

function framesOf(json: string): SymbolFrame[] {
  const answer = JSON.parse(json);
  if (answer.Error) throw new Error(`llvm-symbolizer: ${answer.Error.Message}`);
  const symbols: { FunctionName: string; FileName: string; Line: number }[] = answer.Symbol;
  const frames = symbols.map((symbol) => ({
    function: symbol.FunctionName || undefined,
    file: symbol.FileName || undefined,
    line: symbol.Line || undefined,
  }));
  return frames.length === 1 && !frames[0].function && !frames[0].line ? [] : frames;
}
