import { analyze } from '../../../src/analysis/analyze';
import { openCrashFile } from '../../../src/analysis/open-crash-file';
import { VariableReader } from '../../../src/analysis/variables/variable-reader';
import { SymbolSearch } from '../../../src/symbols/search/symbol-search';

/** The variables of a dump's crashing thread. Frames go by a part of their function's name. */
export async function openVariables(dump: string, build: string, cacheFolder: string) {
  const file = await openCrashFile(dump);
  const [capture] = file.captures;
  const symbols = new SymbolSearch({ places: [build], cacheFolder });
  const crash = await analyze(capture, { symbols, threads: 'crashing' });
  const reader = new VariableReader(crash, capture.memory, symbols);
  const thread = crash.crashingThread;
  const at = (name: string | number) => ({
    thread,
    frame:
      typeof name === 'number'
        ? name
        : crash.threads[thread].frames.findIndex((frame) => frame.function?.includes(name)),
  });
  const listed = async (name: string | number) => (await reader.variablesOf(at(name))).variables;
  return {
    listed,
    texts: async (name: string | number) =>
      Object.fromEntries((await listed(name)).map((each) => [each.name, each.text])),
    watch: (name: string, expression: string) => reader.evaluate(at(name), expression),
    close() {
      symbols.close();
      file.close();
    },
  };
}
