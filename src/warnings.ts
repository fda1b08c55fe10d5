export type { WarningFilter } from './process/warnings/filter.ts'
export { type Attempt, attempt, strict, trapWarnings, type WarningTrap } from './process/warnings/trap.ts'
export { WarningError } from './process/warnings/warning-error.ts'
