import { InvalidArgumentError, Option } from 'commander';

export function symbolsOption(): Option {
  return new Option(
    '--symbols <path-or-url>',
    'a further folder, file, glob or server with symbols; may be repeated',
  )
    .argParser((place, places: string[]) => [...places, place])
    .default([], 'beside the input and in the current folder');
}

export function crashOption(): Option {
  return new Option('--crash <number>', 'which crash, in a file that holds several')
    .argParser(positiveInteger)
    .default(1);
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1 up.');
  return Number(text);
}
