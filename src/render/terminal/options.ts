import { anObject } from '../../platform/check.ts'

export interface TerminalOptions {
  terminal?: object
}

export const terminalOptions = { terminal: anObject }
