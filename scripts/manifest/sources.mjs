export default {
  capabilities: {
    untrustedWorkspaces: {
      restrictedConfigurations: ['crashscene.sourceMap', 'crashscene.symbolPaths'],
    },
  },
  contributes: {
    commands: [
      {
        command: 'crashscene.forgetSourceChoices',
        category: 'Crashscene',
        title: 'Forget Chosen Source Files',
      },
    ],
    configuration: {
      properties: {
        'crashscene.symbolPaths': {
          type: 'array',
          items: { type: 'string' },
          default: [],
          scope: 'resource',
          markdownDescription:
            'Further places to find symbols: folders, files, globs and symbol server URLs. The workspace and the folder of the dump are always searched. Paths may be relative to the workspace folder, and may use `~`, `${workspaceFolder}` and `${env:NAME}`.',
        },
        'crashscene.sourceMap': {
          type: 'object',
          additionalProperties: { type: 'string' },
          default: {},
          scope: 'resource',
          markdownDescription:
            'Maps folders of the build machine to local ones, as in `{ "C:/agent/_work/*/s": "${workspaceFolder}" }`. Needed only where the longest matching path suffix finds the wrong file, or none.',
        },
      },
    },
  },
};
