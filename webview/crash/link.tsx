import type { ComponentChildren, VNode } from 'preact';

interface LinkProps {
  onClick: () => unknown;
  title?: string;
  children: ComponentChildren;
}

/** An action that looks like a link. The page has no real links, so crash text can lead nowhere. */
export function Link({ onClick, title, children }: LinkProps): VNode {
  const run = (event: Event): void => {
    event.stopPropagation();
    onClick();
  };
  return (
    <button class="link" title={title} onClick={run}>
      {children}
    </button>
  );
}
