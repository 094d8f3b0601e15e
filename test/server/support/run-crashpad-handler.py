# Runs Crashpad's handler on a database until standard input closes: HANDLER DATABASE URL.
# The handler needs a kind of socket that Node cannot make.
import socket
import subprocess
import sys

handler, database, url = sys.argv[1:]
client, server = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
for end in (client, server):
    end.setsockopt(socket.SOL_SOCKET, socket.SO_PASSCRED, 1)
flags = ["--no-rate-limit", "--shared-client-connection", f"--initial-client-fd={server.fileno()}"]
child = subprocess.Popen([handler, f"--database={database}", f"--url={url}", *flags], pass_fds=[server.fileno()])
sys.stdin.read()
child.kill()
child.wait()
