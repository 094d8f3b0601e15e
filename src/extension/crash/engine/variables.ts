import type { Children } from '../../../analysis/variables/value';
import { VariableReader } from '../../../analysis/variables/variable-reader';
import type { VariablePage } from '../views';
import { parseFrameKey } from './frames';
import { shortLine } from './labels';
import type { Scene } from './scene';

const PAGE_LENGTH = 100;

const readers = new WeakMap<Scene, VariableReader>();

/** A frame's variables from `start` on, or the members of the one that `path` leads to, index by index. */
export async function variablePage(
  scene: Scene,
  frameKey: string,
  path: number[],
  start: number,
): Promise<VariablePage> {
  const { crash, capture, symbols } = scene;
  const frame = parseFrameKey(frameKey);
  if (!frame || !capture.memory) return { count: 0, variables: [] };
  const reader = readers.get(scene) ?? new VariableReader(crash, capture.memory, symbols);
  readers.set(scene, reader);
  const { variables, note } = await reader.variablesOf({ thread: frame.stack, frame: frame.index });
  let list: Omit<Children, 'indexed'> | undefined = {
    count: variables.length,
    slice: (from, to) => variables.slice(from, to),
  };
  for (const index of path) list = list?.slice(index, index + 1)[0]?.children;
  const count = list?.count ?? 0;
  return {
    count,
    note: note && shortLine(note),
    variables: (list?.slice(start, Math.min(count, start + PAGE_LENGTH)) ?? []).map(
      ({ name, type, text, children }) => ({
        name: shortLine(name),
        type: shortLine(type),
        text: shortLine(text),
        hasMembers: (children?.count ?? 0) > 0,
      }),
    ),
  };
}
