export default {
  activationEvents: ['onLanguage:crash-log'],
  contributes: {
    languages: [
      {
        id: 'crash-log',
        aliases: ['Crash Log'],
        extensions: ['.crash', '.ips', '.stacktrace'],
        filenamePatterns: [
          'tombstone_[0-9][0-9]',
          'tombstone_[0-9][0-9].txt',
          'hs_err_pid*.log',
          '*{crash,stacktrace,backtrace,traceback}*.{log,txt}',
          '{a,t,l,m,ub}san.log*',
        ],
        firstLine:
          '^(?:Traceback \\(most recent call last\\):|Exception in thread "|panic: |==\\d+==ERROR: |(?:\\*\\*\\* ){8})',
      },
    ],
    grammars: [
      { language: 'crash-log', scopeName: 'text.crash-log', path: './syntaxes/crash-log.tmLanguage.json' },
    ],
    commands: [
      { command: 'crashscene.tryTemplate', category: 'Crashscene', title: 'Try Log Template on This File' },
    ],
    menus: { commandPalette: [{ command: 'crashscene.tryTemplate', when: 'editorIsOpen && resourceSet' }] },
  },
};
