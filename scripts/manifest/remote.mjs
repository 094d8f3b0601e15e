const id = (name) => `crashscene.${name}`;
const ON_SERVICE = 'view == crashscene.sources && viewItem == remote';
const IS_DUMP = 'resourceScheme == file && resourceExtname =~ /^\\.m?dmp$/i';

const commands = [
  ['connectTeamServer', 'Connect to team server'],
  ['connectSentry', 'Connect to Sentry'],
  ['connectSocorro', 'Connect to Socorro'],
  ['enterRemoteToken', 'Enter Token for Service…', '$(key)'],
  ['disconnectRemote', 'Disconnect from Service…', '$(debug-disconnect)'],
  ['sendToTeamServer', 'Send Crash to Team Server…'],
];

export default {
  contributes: {
    commands: commands.map(([name, title, icon]) => ({
      command: id(name),
      category: 'Crashscene',
      title,
      icon,
    })),
    viewsWelcome: [
      {
        view: id('buckets'),
        when: 'crashscene.buckets.state',
        contents: [
          `A team's crashes come from its own server, which "crashscene serve" starts, or from [Sentry](command:${id('connectSentry')}) or [Socorro](command:${id('connectSocorro')}).`,
          `[Connect to Team Server](command:${id('connectTeamServer')})`,
        ].join('\n'),
      },
    ],
    menus: {
      commandPalette: ['enterRemoteToken', 'disconnectRemote'].map((name) => ({
        command: id(name),
        when: 'crashscene.remote.connected',
      })),
      'view/item/context': ['enterRemoteToken', 'disconnectRemote'].map((name, index) => ({
        command: id(name),
        when: ON_SERVICE,
        group: `inline@${index + 1}`,
      })),
      'explorer/context': [
        {
          command: id('sendToTeamServer'),
          when: `${IS_DUMP} && crashscene.remote.connected`,
          group: 'crashscene@9',
        },
      ],
      'editor/title': [
        {
          command: id('sendToTeamServer'),
          when: 'activeCustomEditorId == crashscene.crash && resourceScheme == file',
          group: 'crashscene@9',
        },
      ],
    },
    configuration: {
      properties: {
        'crashscene.remote.refreshMinutes': {
          type: 'number',
          default: 5,
          minimum: 0,
          scope: 'application',
          markdownDescription:
            'How often the buckets of a team server, Sentry or Socorro are refreshed while the window has the focus. 0 turns it off.',
        },
      },
    },
  },
};
