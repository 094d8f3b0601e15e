import type { VNode } from 'preact';
import { splitName } from './split-name';

/** Where room is short, the parameters give way first and then the namespace, so the function's own name stays. */
export function FunctionName({ name }: { name: string }): VNode {
  const [scope, own, rest] = splitName(name);
  return (
    <span class="function-name code" title={name}>
      {scope && <span class="scope ellipsis">{scope}</span>}
      <span class="own ellipsis">{own}</span>
      {rest && <span class="rest ellipsis muted">{rest}</span>}
    </span>
  );
}
