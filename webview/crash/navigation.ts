import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Overview, TabName } from '../../src/extension/crash/views';

/** A request to select a row. Each is a new object, so the same row can be asked for twice. */
export interface Reveal {
  key: string;
  /** Also moves the keyboard's focus to the list. */
  focus?: boolean;
}

/** What any part of the page may know and do. */
export interface Navigation {
  overview: Overview;
  restricted?: boolean;
  show: (tab: TabName, key?: string) => void;
  /** Puts a thread in the Stack tab; by default the crashing one. */
  showThread: (thread?: { index: number; label: string }) => void;
}

export const NavigationContext = createContext<Navigation | undefined>(undefined);

export function useNavigation(): Navigation {
  const navigation = useContext(NavigationContext);
  if (!navigation) throw new Error('There is no crash to navigate.');
  return navigation;
}
