import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './scratch';

/** Debian's debuginfod has no option for its address, so this library, preloaded, keeps it on loopback. */
const BIND_TO_LOOPBACK = `
#include <arpa/inet.h>
#include <sys/syscall.h>
#include <unistd.h>
int bind(int socket, const struct sockaddr *address, socklen_t length) {
  if (address->sa_family == AF_INET) inet_pton(AF_INET, "127.0.0.1", &((struct sockaddr_in *)address)->sin_addr);
  if (address->sa_family == AF_INET6) inet_pton(AF_INET6, "::ffff:127.0.0.1", &((struct sockaddr_in6 *)address)->sin6_addr);
  return syscall(SYS_bind, socket, address, length);
}`;

export const DEBUGINFOD_TOOLS = ['debuginfod', 'gcc'];

/** Serves `folder` until the test ends. The server may not be listening yet, nor have scanned the folder. */
export async function startDebuginfod(folder: string) {
  const probe = net.createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as net.AddressInfo;
  await once(probe.close(), 'close');

  const home = scratchFolder({ 'loopback.c': BIND_TO_LOOPBACK });
  execFileSync('gcc', ['-shared', '-fPIC', 'loopback.c', '-o', 'loopback.so'], { cwd: home });
  const env = { PATH: process.env.PATH, DEBUGINFOD_URLS: '', LD_PRELOAD: path.join(home, 'loopback.so') };
  const flags = ['-F', '-p', `${port}`, '-d', path.join(home, 'index.sqlite')];
  const server = spawn('debuginfod', [...flags, folder], { env, stdio: 'ignore' });
  const exited = once(server, 'exit');
  onTestFinished(async () => void (server.kill('SIGKILL'), await exited));
  return `http://127.0.0.1:${port}`;
}
