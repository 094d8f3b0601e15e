// Stacks as lines of text that can be compared between tools.
import { baseName } from '../../../src/model/paths';

/** `module file:line` for each frame of each thread in `analyze --json`. */
export function ourFrames(json: string): string[] {
  return JSON.parse(json).threads.flatMap(({ frames }, thread: number) =>
    frames.map(({ module, file, line }) => `${thread} ${module ?? ''} ${baseName(file ?? '')}:${line ?? ''}`),
  );
}

/** The same from `minidump_stackwalk -m`, whose frames are `thread|frame|module|function|file|line|offset`. */
export function breakpadFrames(text: string): string[] {
  const frames = text.split('\n').filter((line) => /^\d+\|\d+\|/.test(line));
  return frames
    .map((line) => line.split('|'))
    .toSorted((a, b) => Number(a[0]) - Number(b[0]))
    .map((fields) => `${fields[0]} ${fields[2]} ${baseName(fields.at(-3)!)}:${fields.at(-2)}`);
}
