import { aBoolean, shape } from '../../platform/check.ts'

export interface RegisterOptions {
  exceptions?: boolean
  rejections?: boolean
}

export const registerOptions = shape({ exceptions: aBoolean, rejections: aBoolean })

export type WarningListener = (warning: Error) => unknown
