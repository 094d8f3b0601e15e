import type { ComponentChildren, VNode } from 'preact';
import { useSavedState } from '../shared/host';
import { Icon } from '../shared/icon';

interface DisclosureProps {
  /** Its class, and the key under which it remembers being closed. */
  name: string;
  title: string;
  children: ComponentChildren;
}

export function Disclosure({ name, title, children }: DisclosureProps): VNode {
  const [isOpen, setOpen] = useSavedState(`open:${name}`, true);
  return (
    <section class={`disclosure ${name}`}>
      <button aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} />
        {title}
      </button>
      {isOpen && children}
    </section>
  );
}
