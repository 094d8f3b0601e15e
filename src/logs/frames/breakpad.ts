import {
  createFrame,
  cutBrackets,
  cutLast,
  cutOffset,
  frameOfSymbol,
  withAddress,
  withModule,
  withSource,
  type LogFrame,
} from './log-frame';

/** `1  app.exe!main [main.cc : 65 + 0x5]`, `2  app.exe!main + 0x5`, `3  app.exe + 0x46` or `4  0x7f12`. */
export function breakpadFrame(line: string): LogFrame | undefined {
  const [, text] = /^\d+ {1,2}(\S.*)$/.exec(line) ?? [];
  if (text === undefined) return undefined;
  const [, address] = /^(0x[0-9a-f]+)(?:$| \(unloaded )/.exec(text) ?? [];
  if (address) return withAddress(createFrame(), address);
  const bang = text.indexOf('!');
  if (bang < 0) {
    const [module, offset] = cutOffset(text);
    return text.includes(' + 0x') && !module.includes(' 0x')
      ? withModule(createFrame(), module, offset)
      : undefined;
  }
  const [symbol, source] = cutBrackets(text.slice(bang + 1), '[]');
  const [file, number] = cutLast(source ?? '', ' : ');
  if (number === undefined && !text.includes(' + 0x')) return undefined;
  const frame = frameOfSymbol(number === undefined ? text.slice(bang + 1) : symbol);
  if (number !== undefined) withSource(frame, file, parseInt(number));
  return withModule(frame, text.slice(0, bang));
}
