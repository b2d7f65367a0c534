/** What a check found. */
export interface CheckResult {
  /** Lines to print, such as `1363 of 1363 models load`. */
  readonly figures: readonly string[];
  /** One line for each failure. Any makes the run fail. */
  readonly failures: readonly string[];
}

/** The default export of each module in checks/. `folder` holds `backend/` and `networks/`. */
export type Check = (folder: string) => CheckResult | Promise<CheckResult>;
