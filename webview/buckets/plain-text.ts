// A page builds no HTML from crash text, but a browser still obeys the marks in it that reverse what follows.
import { options } from 'preact';

const ACTIVE_CHARACTERS = /[^\P{Cc}\t\n\r]|[\u202a-\u202e\u2066-\u2069]/gu;

/** From now on, all text that the page renders shows such characters as U+FFFD. Its data keeps them. */
export function showControlCharacters(): void {
  const earlier = options.vnode?.bind(options);
  options.vnode = (vnode) => {
    // The props of a text node are its text.
    const node: { props: unknown } = vnode;
    if (typeof node.props === 'string') node.props = node.props.replace(ACTIVE_CHARACTERS, '\ufffd');
    earlier?.(vnode);
  };
}
