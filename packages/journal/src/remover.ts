import { checkpointPath, readCheckpointHeader } from './checkpoint-file.ts';
import { storageError } from './errors.ts';
import { positionPath, type Segment } from './format/segment.ts';
import type { Store } from './store.ts';

/** Removes the files of segments that the journal has let go. */
export class Remover {
  readonly #store: Store;
  readonly #beforeRemoval: (path: string) => void;
  /** Oldest first. After a failure the next removal starts with what is left, or it would make a hole. */
  readonly #waiting: Segment[] = [];

  constructor(store: Store, beforeRemoval: (path: string) => void) {
    this.#store = store;
    this.#beforeRemoval = beforeRemoval;
  }

  /** It must not overlap another removal, or the writing of a checkpoint. */
  async remove(segments: readonly Segment[], checkpointPositionMin: number): Promise<void> {
    const { disk, directory } = this.#store;
    for (const segment of segments) this.#waiting.push(segment);
    try {
      const checkpoint = readCheckpointHeader(disk, directory);
      if (!checkpoint || checkpoint.position < checkpointPositionMin) await this.#unlink(checkpointPath(directory));
      // Even a checkpoint that stays may have replaced an older one without a sync.
      await disk.syncDirectory(directory);
      for (let segment = this.#waiting[0]; segment; segment = this.#waiting[0]) {
        disk.remove(positionPath(directory, segment.base, 'index'));
        this.#beforeRemoval(segment.path);
        await this.#unlink(segment.path);
        // A power cut may keep a later removal and undo an earlier one, unless a sync lies between them.
        await disk.syncDirectory(directory);
        this.#waiting.shift();
      }
    } catch (error) {
      throw storageError(`remove old segments from ${directory}`, error);
    }
  }

  async #unlink(path: string): Promise<void> {
    const { disk } = this.#store;
    if (disk.removeLarge) await disk.removeLarge(path);
    else disk.remove(path);
  }
}
