import '@vscode/codicons/dist/codicon.css';
import type { VNode } from 'preact';

/** A codicon. Without a label it is decoration, which screen readers skip. */
export function Icon({ name, label }: { name: string; label?: string }): VNode {
  const className = `codicon codicon-${name}`;
  return label ? (
    <span class={className} role="img" title={label} aria-label={label} />
  ) : (
    <span class={className} aria-hidden="true" />
  );
}
