export const EXIT = {
  /** The command did its work, and the answer is no. */
  no: 1,
  mistake: 2,
  bug: 70,
} as const;

export const EXIT_HELP = `

Exit codes:
  0   success
  ${EXIT.no}   the answer is no: a check fails, or models or results differ
  ${EXIT.mistake}   bad arguments or input, or a file cannot be read or written
  ${EXIT.bug}  a fault in onnx-array itself`;
