/** A recording is the bytes that a device sent, and nothing else. Whatever reads one holds it in memory. */
export const LARGEST_RECORDING = 8 * 2 ** 20;
