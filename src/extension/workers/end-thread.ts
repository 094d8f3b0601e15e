/**
 * Ends this worker after a full collection. The heap of a thread that merely ends goes into a pool of V8's,
 * which the host's own thread unmaps seconds later, in one long block.
 */
export async function collectAndEnd(): Promise<void> {
  try {
    const { Session } = await import('node:inspector/promises');
    const session = new Session();
    session.connect();
    await session.post('HeapProfiler.collectGarbage');
  } finally {
    process.exit();
  }
}
