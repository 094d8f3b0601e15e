const id = (name) => `crashscene.${name}`;
const ON_SERVICE = 'view == crashscene.sources && viewItem == remote';
const HAS_TEAM_SERVER = 'crashscene.remote.teamServer';
const IS_DUMP = 'resourceScheme == file && resourceExtname =~ /^\\.m?dmp$/i';

const commands = [
  ['connectTeamServer', 'Connect to Team Server…'],
  ['connectSentry', 'Connect to Sentry…'],
  ['connectSocorro', 'Connect to Socorro…'],
  ['enterRemoteToken', 'Enter Token for Server…', '$(key)'],
  ['disconnectRemote', 'Disconnect from Server…', '$(debug-disconnect)'],
  ['sendToTeamServer', 'Send Crash to Team Server…'],
];

const ON_CONNECTED = ['enterRemoteToken', 'disconnectRemote'];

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
        when: 'crashscene.buckets.state == empty',
        contents: [
          `A team's crashes come from its own server, which "crashscene serve" starts, or from [Sentry](command:${id('connectSentry')}) or [Socorro](command:${id('connectSocorro')}).`,
          `[Connect to Team Server](command:${id('connectTeamServer')})`,
        ].join('\n'),
      },
    ],
    menus: {
      commandPalette: [
        ...ON_CONNECTED.map((name) => ({ command: id(name), when: 'crashscene.remote.connected' })),
        { command: id('sendToTeamServer'), when: HAS_TEAM_SERVER },
      ],
      'view/item/context': ['inline', '1_server'].flatMap((group) =>
        ON_CONNECTED.map((name, index) => ({
          command: id(name),
          when: ON_SERVICE,
          group: `${group}@${index + 1}`,
        })),
      ),
      'explorer/context': [
        {
          command: id('sendToTeamServer'),
          when: `${IS_DUMP} && ${HAS_TEAM_SERVER}`,
          group: 'crashscene@9',
        },
      ],
      'editor/title': [
        {
          command: id('sendToTeamServer'),
          when: `activeCustomEditorId == crashscene.crash && resourceScheme == file && ${HAS_TEAM_SERVER}`,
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
