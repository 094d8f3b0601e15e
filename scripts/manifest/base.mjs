export default {
  activationEvents: [],
  // Dumps, symbols and sources are read by offset, so in a remote window the extension runs where they are.
  extensionKind: ['workspace'],
  capabilities: {
    untrustedWorkspaces: {
      supported: 'limited',
      description:
        "Crashes open as usual. The workspace's own paths, feeds and servers are ignored, and git is not run.",
    },
    virtualWorkspaces: {
      supported: 'limited',
      description:
        'Crashes open, but symbols, sources and crash folders are sought only on the disk, not in a virtual workspace.',
    },
  },
  contributes: { configuration: { title: 'Crashscene', properties: {} } },
};
