/** What asks a server to stop. Windows has no SIGTERM: it sends SIGBREAK, and SIGHUP when the console closes. */
export const STOP_SIGNALS: NodeJS.Signals[] =
  process.platform === 'win32' ? ['SIGINT', 'SIGBREAK', 'SIGHUP'] : ['SIGINT', 'SIGTERM'];
