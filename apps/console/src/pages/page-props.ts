import type { Status } from '@millrace/client';
import type { History } from '../history.ts';
import type { Session } from '../session.ts';

/** What every page is given. */
export interface PageProps {
  session: Session;
  status: Status;
  history: History;
  /** The queue, topic or bookmark in the address, or an empty string. */
  subject: string;
}
