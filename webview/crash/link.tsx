import type { ComponentChildren, VNode } from 'preact';

interface LinkProps {
  onClick: () => unknown;
  title?: string;
  /** Inside a list, whose own keys reach it. */
  inRow?: boolean;
  children: ComponentChildren;
}

/** An action that looks like a link. The page has no real links, so crash text can lead nowhere. */
export function Link({ onClick, title, inRow, children }: LinkProps): VNode {
  const run = (event: Event): void => {
    event.stopPropagation();
    onClick();
  };
  return (
    <button class="link" title={title} tabIndex={inRow ? -1 : undefined} onClick={run}>
      {children}
    </button>
  );
}
