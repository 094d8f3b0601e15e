const COMMANDS = [
  ['debugCrash', 'Debug This Crash', '$(debug-alt)'],
  ['exportSanitizedDump', 'Export Sanitized Dump…'],
  ['exportCore', 'Export as Core File…'],
].map(([name, title, icon]) => ({ command: `crashscene.${name}`, category: 'Crashscene', title, icon }));

const IN_EDITOR = 'activeCustomEditorId == crashscene.crash';

export default {
  contributes: {
    commands: COMMANDS,
    debuggers: [{ type: 'crashscene', label: 'Crashscene', hiddenWhen: 'true' }],
    menus: {
      commandPalette: COMMANDS.map(({ command }) => ({ command, when: 'crashscene.crashIsOpen' })),
      'editor/title': COMMANDS.map(({ command, icon }) => ({
        command,
        when: IN_EDITOR,
        group: icon ? 'navigation' : '5_export',
      })),
    },
  },
};
