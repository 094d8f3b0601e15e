const IN_EDITOR = 'activeCustomEditorId == crashscene.crash';
const IS_DUMP = 'crashscene.crashKind =~ /dump/';

const COMMANDS = [
  { name: 'debugCrash', title: 'Debug This Crash', icon: '$(debug-alt)', when: IS_DUMP },
  { name: 'exportSanitizedDump', title: 'Export Sanitized Dump…', when: IS_DUMP },
  { name: 'exportCore', title: 'Export as Core File…', when: 'crashscene.crashKind == linux-dump' },
].map(({ name, ...rest }) => ({ command: `crashscene.${name}`, ...rest }));

export default {
  contributes: {
    commands: COMMANDS.map(({ command, title, icon }) => ({ command, category: 'Crashscene', title, icon })),
    debuggers: [{ type: 'crashscene', label: 'Crashscene', hiddenWhen: 'true' }],
    menus: {
      commandPalette: COMMANDS.map(({ command, when }) => ({ command, when })),
      'editor/title': COMMANDS.map(({ command, icon, when }) => ({
        command,
        when: `${IN_EDITOR} && ${when}`,
        group: icon ? 'navigation' : '5_export',
      })),
    },
  },
};
