import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { EditorState } from '../../src/extension/crash/crash-api';
import type { Overview, TabName } from '../../src/extension/crash/views';
import { useSavedState } from '../shared/host';
import { TextField } from '../shared/toolkit';
import { BytesTab } from './bytes-tab';
import { Header } from './header';
import { useHostEvent } from './host';
import { ListTab } from './list-tab';
import { NavigationContext, type Navigation, type Reveal } from './navigation';
import { Warnings } from './notices';
import { StackTab } from './stack-tab';
import { TabBar } from './tab-bar';

export function CrashView({ state, overview }: { state: EditorState; overview: Overview }): VNode {
  const [chosenTab, setTab] = useSavedState<TabName>('tab', 'stack');
  const [filters, setFilters] = useSavedState<Partial<Record<TabName, string>>>('filters', {});
  const [reveals, setReveals] = useState<Partial<Record<TabName, Reveal>>>({});
  const [thread, setThread] = useState<{ index: number; label: string }>();
  const filterField = useRef<HTMLElement>(null);
  const tab = overview.tabs.some(({ name }) => name === chosenTab) ? chosenTab : 'stack';
  // A tab stays alive once it has been seen, and so keeps its selection and its scroll position.
  const visited = useRef(new Set<TabName>(['stack'])).current.add(tab);

  const reveal = (name: TabName, request?: Reveal): void => {
    setTab(name);
    if (!request) return;
    setFilters({ ...filters, [name]: '' });
    setReveals({ ...reveals, [name]: request });
  };
  const navigation: Navigation = {
    overview,
    restricted: state.restricted,
    show: (name, key) => reveal(name, key === undefined ? undefined : { key, focus: true }),
    showThread(next) {
      setThread(next);
      setTab('stack');
    },
  };
  useHostEvent(
    (event) => {
      if (event.type === 'focusFilter') filterField.current?.focus();
      if (event.type === 'revealFrame') reveal(tab === 'threads' ? tab : 'stack', { key: event.key });
    },
    [tab, filters, reveals],
  );
  useEffect(() => {
    setThread(undefined);
    setReveals({});
  }, [overview.crashIndex]);
  // VS Code focuses the page as a whole; the keyboard should then work at once.
  useEffect(() => {
    const onFocus = (): void =>
      void setTimeout(
        () => document.activeElement === document.body && !getSelection()?.anchorNode && focusList(),
      );
    if (document.hasFocus()) onFocus();
    window.addEventListener('focus', onFocus);
    return () => window.removeEventListener('focus', onFocus);
  }, []);

  const onFilterKey = (event: KeyboardEvent): void => {
    if (event.key === 'Escape') setFilters({ ...filters, [tab]: '' });
    if (!['Escape', 'ArrowDown', 'Enter'].includes(event.key)) return;
    event.preventDefault();
    focusList();
  };

  return (
    <NavigationContext.Provider value={navigation}>
      <main class="crash">
        <Header progress={state.progress} allThreads={tab === 'threads'} />
        <Warnings stale={state.stale} />
        <div class="toolbar">
          <TabBar tabs={overview.tabs} current={tab} onChoose={setTab} />
          <TextField
            icon="filter"
            placeholder={tab === 'memory' ? 'Filter, or 0x address' : 'Filter'}
            value={filters[tab] ?? ''}
            fieldRef={filterField}
            onInput={(filter) => setFilters({ ...filters, [tab]: filter })}
            onKeyDown={onFilterKey}
          />
        </div>
        <div class="tab-panels">
          {overview.tabs
            .filter(({ name }) => visited.has(name))
            .map(({ name }) => {
              const props = { filter: filters[name] ?? '', reveal: reveals[name], active: name === tab };
              return (
                <section
                  key={name === 'crashes' ? name : `${overview.crashIndex}:${name}`}
                  id={`panel-${name}`}
                  class={name === tab ? 'tab-panel current' : 'tab-panel'}
                  role="tabpanel"
                  aria-labelledby={`tab-${name}`}
                >
                  {name === 'stack' ? (
                    <StackTab key={thread?.index} thread={thread} {...props} />
                  ) : name === 'memory' || name === 'streams' ? (
                    <BytesTab list={name} {...props} />
                  ) : (
                    <ListTab list={name} {...props} />
                  )}
                </section>
              );
            })}
        </div>
      </main>
    </NavigationContext.Provider>
  );
}

function focusList(): void {
  document.querySelector<HTMLElement>('.tab-panel.current .virtual-list')?.focus();
}
