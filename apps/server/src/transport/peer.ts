import type { Socket } from 'node:net';
import type { Link } from '../broker/link.ts';
import { certificateNameOf } from './tls.ts';

/** Who is at the other end of a socket. */
export function peerOf(socket: Socket): Pick<Link, 'address' | 'host' | 'certificateName'> {
  const host = socket.remoteAddress;
  const certificateName = certificateNameOf(socket);
  return {
    address: `${host}:${socket.remotePort}`,
    ...(host !== undefined && { host }),
    ...(certificateName !== undefined && { certificateName }),
  };
}
