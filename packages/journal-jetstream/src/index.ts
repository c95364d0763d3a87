export { joinCluster } from './join-cluster.ts';
export type * from './member.ts';
