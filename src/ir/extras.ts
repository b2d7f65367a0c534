/** What a file says of an object that has no bearing on what it computes. Kept so that saving loses nothing. */
export interface Extras {
  readonly docString?: string;
  readonly metadata?: readonly (readonly [key: string, value: string])[];
  /** The rest of the object's message, fields that we do not know included. Only the codec reads it. */
  readonly wire?: unknown;
}
