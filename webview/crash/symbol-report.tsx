import type { VNode } from 'preact';
import type { SymbolServer, SymbolStatus } from '../../src/extension/crash/views';
import { host } from './host';
import { Link } from './link';

/** Which files a module's symbols came from, or where they were sought and what was refused. */
export function SymbolReport({ status }: { status: SymbolStatus }): VNode {
  const { moduleIndex, label, state, files, refused, notes, searched, server, forced } = status;
  return (
    <section class="symbol-report">
      <h3>Symbols: {label.toLowerCase()}</h3>
      {files.map((file) => (
        <p key={file} class="code">
          {file}
        </p>
      ))}
      {refused.map((each) => (
        <p key={each.file}>
          <span class="code">{each.shown}</span> {each.reason}. <UseAnyway status={status} refused={each} />
        </p>
      ))}
      {notes.map((note) => (
        <p key={note}>{note}</p>
      ))}
      <p class="links">
        {(state !== 'loaded' || forced || notes.length > 0) && <LocateSymbols status={status} />}
        {server && <UseServer server={server} />}
        {forced && (
          <Link onClick={() => host.call('forceSymbols', moduleIndex)}>Stop using these symbols</Link>
        )}
      </p>
      {state !== 'loaded' && searched.length > 0 && (
        <>
          <h3>Looked in</h3>
          <ul class="code muted">
            {searched.map((place) => (
              <li key={place}>{place}</li>
            ))}
          </ul>
        </>
      )}
    </section>
  );
}

export function LocateSymbols({ status }: { status: SymbolStatus }): VNode {
  const locate = (kind: 'file' | 'folder') => () => host.call('locateSymbols', status.moduleIndex, kind);
  return (
    <>
      <Link onClick={locate('file')}>Locate symbols…</Link>
      <Link onClick={locate('folder')}>Search a folder…</Link>
    </>
  );
}

export function UseAnyway({
  status,
  refused,
}: {
  status: SymbolStatus;
  refused?: SymbolStatus['refused'][number];
}): VNode | null {
  if (refused?.kind !== 'other-build' || status.state === 'loaded') return null;
  return (
    <Link
      title="Names and lines may then be wrong"
      onClick={() => host.call('forceSymbols', status.moduleIndex, refused.file)}
    >
      Use anyway
    </Link>
  );
}

export function UseServer({ server }: { server: SymbolServer }): VNode {
  const title = `Adds ${server.url} to your crashscene.symbolPaths. The server is sent the names and ids of modules.`;
  return (
    <Link title={title} onClick={() => host.call('useServer', server.url)}>
      Use {server.name}’s symbol server
    </Link>
  );
}
