const command = (name, title, icon) => ({
  command: `crashscene.${name}`,
  category: 'Crashscene',
  title,
  icon,
});
const item = (name, when, group) => ({ command: `crashscene.${name}`, when, group });

const IN_EDITOR = 'activeCustomEditorId == crashscene.crash';
const ANY_OPEN = 'crashscene.crashIsOpen';
/** Too common to take over, so these get "Open as Crash" in their menus. */
const MAY_HOLD_CRASH =
  'resourceFilename =~ /\\.(log|txt|out|err|trace|stacktrace)(\\.\\d+)?$|\\.(zip|tar|tgz|gz|zst)$|^core|^CrashContext/i';
const CRASH_FOLDER =
  'explorerResourceIsFolder && resourceFilename =~ /crash|^UE4?CC-|^(pending|completed|reports)$/i';

/** Digits alone, since `core.[0-9]*` would also take a bundler's `core.3f2a.js`. */
const PROCESS_IDS = [1, 2, 3, 4, 5, 6, 7].map((digits) => '[0-9]'.repeat(digits)).join(',');
const OWN_FILES = [
  ...[
    '*.dmp',
    '*.mdmp',
    '*.uecrash',
    '*.ue4crash',
    '*.core',
    '*.coredump',
    'core',
    `core.{${PROCESS_IDS}}`,
    'core.*.[0-9]*.zst',
    'core.{gz,zst}',
    '*.{core,dmp}.{gz,zst}',
  ],
  ...[
    '*.ips',
    '*.crash',
    'tombstone_[0-9][0-9]',
    'tombstone_[0-9][0-9].txt',
    'hs_err_pid*.log',
    'CrashContext.runtime-xml',
  ],
];

export default {
  activationEvents: ['onFileSystem:crashscene'],
  contributes: {
    customEditors: [
      {
        viewType: 'crashscene.crash',
        displayName: 'Crashscene',
        priority: 'default',
        selector: OWN_FILES.map((filenamePattern) => ({ filenamePattern })),
      },
    ],
    commands: [
      command('openCrash', 'Open Crash File…'),
      command('openAsCrash', 'Open as Crash', '$(bug)'),
      command('openAsText', 'Open as Text', '$(go-to-file)'),
      command('analyzeStackTrace', 'Analyze Stack Trace'),
      command('goToCaller', 'Go to Caller', '$(arrow-down)'),
      command('goToCallee', 'Go to Callee', '$(arrow-up)'),
      command('copyAsText', 'Copy Crash as Text'),
      command('copyAsMarkdown', 'Copy Crash as Markdown'),
      command('focusFilter', 'Filter Rows'),
      command('forgetSymbolChoices', 'Forget Chosen Symbol Files'),
      command('showOutput', 'Show Output'),
    ],
    keybindings: [
      { command: 'crashscene.goToCaller', key: 'ctrl+alt+pagedown', when: ANY_OPEN },
      { command: 'crashscene.goToCallee', key: 'ctrl+alt+pageup', when: ANY_OPEN },
      {
        command: 'crashscene.focusFilter',
        key: 'ctrl+f',
        mac: 'cmd+f',
        when: `${IN_EDITOR} && !sideBarFocus && !panelFocus && !auxiliaryBarFocus`,
      },
    ],
    menus: {
      commandPalette: [
        item('openAsCrash', 'editorIsOpen && activeCustomEditorId != crashscene.crash'),
        item('openAsText', `${IN_EDITOR} && !(crashscene.crashKind =~ /dump/)`),
        item('focusFilter', `${IN_EDITOR} && ${ANY_OPEN}`),
        ...['goToCaller', 'goToCallee', 'copyAsText', 'copyAsMarkdown'].map((name) => item(name, ANY_OPEN)),
      ],
      'explorer/context': [
        item(
          'openAsCrash',
          `!explorerResourceIsFolder && ${MAY_HOLD_CRASH} || ${CRASH_FOLDER}`,
          'navigation@40',
        ),
      ],
      'editor/title': [
        item('openAsCrash', 'editorLangId == crash-log && !activeCustomEditorId', 'navigation'),
        item(
          'openAsCrash',
          `editorLangId != crash-log && !activeCustomEditorId && ${MAY_HOLD_CRASH}`,
          '1_open',
        ),
        item(
          'goToCallee',
          `${ANY_OPEN} && crashscene.frameInEditor && !activeCustomEditorId`,
          'navigation@1',
        ),
        item(
          'goToCaller',
          `${ANY_OPEN} && crashscene.frameInEditor && !activeCustomEditorId`,
          'navigation@2',
        ),
      ],
      'editor/title/context': [item('openAsCrash', MAY_HOLD_CRASH, '1_open')],
      'editor/context': [
        item('analyzeStackTrace', 'editorHasSelection', '1_modification@90'),
        item('openAsCrash', `editorLangId == crash-log || ${MAY_HOLD_CRASH}`, '1_modification@91'),
      ],
      'webview/context': ['copyAsText', 'copyAsMarkdown'].map((name) =>
        item(name, `webviewId == crashscene.crash && ${ANY_OPEN}`, '9_crash'),
      ),
    },
  },
};
