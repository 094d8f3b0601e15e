export default {
  activationEvents: [],
  extensionKind: ['workspace'],
  contributes: { configuration: { title: 'Crashscene', properties: {} } },
};
