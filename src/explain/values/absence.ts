// Why an expression is undefined or null, followed back through the variables that it came from.

import { envVar } from '../../platform/host.ts'
import type { Solution } from '../../report/types.ts'
import { isBranch } from '../../report/walk.ts'
import { declarationOf, isReassigned } from '../code/bindings.ts'
import type { Expression } from '../code/expressions.ts'
import { rootOf } from '../code/expressions.ts'
import { importOf } from '../code/modules.ts'
import type { Site } from '../code/site.ts'
import { databaseMember } from '../databases/members.ts'
import { emptyResult } from '../databases/results.ts'
import { advice, quote } from '../rule.ts'
import { startsAsNull } from './assignments.ts'
import { type Clue, comesFrom, isLiteral, joinClues, leadingTo, type Source } from './clues.ts'
import { commandLinePosition, envVarBehind, isUnset, readTooEarly, unsetVariable } from './environment.ts'
import { fieldClue } from './fields.ts'
import { badImport, importedClue } from './imported.ts'
import { missingDecorator, missingInjection } from './injection.ts'
import { capturedValue, isNullish } from './lookup.ts'
import { memberReason, nullMemberReason } from './members.ts'
import { missingMiddleware } from './middleware.ts'
import { originOf } from './origin.ts'
import { badPackageImport } from './package-exports.ts'
import { parameterClue } from './parameters.ts'
import { missingAwait } from './promises.ts'
import { thisReason, wrongThis } from './receiver.ts'
import { missingFromRequest } from './request-parts.ts'
import { misplacedParameter, missingBody } from './requests.ts'
import { resultReason } from './results.ts'
import { callClue } from './returns.ts'
import { sourceValue } from './shapes.ts'
import { variableClue } from './variables.ts'

/** A whole solution if the mistake is elsewhere, or else a step towards it. */
type Reason = Solution | Clue | string | undefined

const MAX_STEPS = 8

/**
 * Advice that `expression` is undefined or null, with the reason. `effect` is the fallback when no reason
 * is found.
 */
export async function explainAbsence(
  site: Site,
  expression: Expression,
  state: string,
  effect?: string,
): Promise<Solution | undefined> {
  const reason = await follow({ text: '', source: { site, expression } }, state)
  if (typeof reason !== 'string') return reason
  const description = reason || effect
  const verb = { call: 'returned', await: 'gave' }[expression.kind as string] ?? 'is'
  return description ? advice(`${quote(expression.text)} ${verb} ${state}`, description) : undefined
}

/** Follows a clue as far as it leads. The result is the trail in sentences, or advice on a mistake elsewhere. */
export async function follow(start: Clue, state: string): Promise<Solution | string> {
  const texts = [start.text]
  let source: Source | undefined = start.source
  for (let step = 0; source && step < MAX_STEPS; step++) {
    const reason: Reason = await reasonFor(source.site, source.expression, state)
    if (!reason) break
    if (typeof reason === 'object' && 'title' in reason) {
      if (!joinClues(texts) || !reason.title.endsWith(' is undefined')) return reason
      texts.push(reason.description)
      break
    }
    const clue: Clue = typeof reason === 'string' ? { text: reason } : reason
    texts.push(clue.text)
    source = clue.source
  }
  return joinClues(texts)
}

async function reasonFor(site: Site, expression: Expression, state: string): Promise<Reason> {
  const { kind, owner } = expression
  const empty = kind === 'await' || kind === 'call' ? await emptyResult(site, expression) : undefined
  if (empty) return empty
  if (kind === 'await')
    return owner?.kind === 'call' ? callClue(site, owner, state) : leadingTo('', site, owner)
  if (expression.text === 'this') return thisReason(site, expression.first)
  if (state === 'undefined') {
    const setting = await envVarBehind(site, expression)
    if (setting && isUnset(setting)) return unsetVariable(site.context, setting)
    if (setting) return envVar(setting) === undefined ? undefined : readTooEarly(setting)
    const imported = (await badImport(site, expression)) ?? badPackageImport(site, expression)
    if (imported) return imported
  }
  const position = commandLinePosition(site.code, expression)
  if (position)
    return `The program was started without command-line argument ${position}. Pass it, or give it a default.`
  if (
    state === 'null' &&
    /^(?:parentPort|workerData)$/.test(importOf(site.code, expression)?.path.at(-1) ?? '')
  )
    return 'It exists only in a worker thread. Start this file with `new Worker`, or check `isMainThread`.'
  if (kind === 'call') return callClue(site, expression, state)
  if (kind === 'variable')
    return (await importedClue(site, expression)) ?? variableClue(site, expression, state)
  if (kind !== 'member' || !owner) return undefined
  const holder = expression.text.startsWith(`${owner.text}?.`) ? capturedValue(site, owner) : undefined
  if (isNullish(holder)) {
    const text = `${quote(owner.text)} is ${holder?.type} itself.`
    return holder?.type === state ? leadingTo(text, site, owner) : text
  }
  if (state !== 'undefined')
    return (
      nullMemberReason(site, expression) ??
      (await fieldClue(site, expression, state)) ??
      startsAsNull(site, expression) ??
      writtenClue(site, expression) ??
      (await nullInData(site, owner))
    )
  const key = expression.index && (await envVarBehind(site, expression.index))
  if (key && isUnset(key)) return unsetVariable(site.context, key)
  return (
    (await wrongThis(site, owner, expression.name ?? '')) ??
    misplacedParameter(site, owner) ??
    (await missingBody(site, expression)) ??
    (await databaseMember(site, expression)) ??
    (await missingAwait(site, owner)) ??
    (await notProvided(site, expression)) ??
    resultReason(site, expression) ??
    (await missingFromRequest(site, expression)) ??
    (await fieldClue(site, expression, state)) ??
    (await memberReason(site, expression, owner)) ??
    writtenClue(site, expression) ??
    (await passedClue(site, expression, owner))
  )
}

/** A sentence for a null among an object's data, as for a column that has no value. */
async function nullInData(site: Site, owner: Expression): Promise<string | undefined> {
  // What an object keeps in its fields is its state, where null means that something was not set up.
  if (rootOf(owner).text === 'this' || !isBranch(capturedValue(site, owner))) return undefined
  const origin = (await originOf(site, owner))?.text.replace(/^It /, `${quote(owner.text)} `)
  return `${origin ?? ''} Its data has null there. Allow for that with \`?.\` or a default, or make sure that it is filled in.`.trim()
}

/** Leads from a property of a parameter to the same property of the argument. */
async function passedClue(site: Site, { name }: Expression, owner: Expression): Promise<Clue | undefined> {
  const binding = declarationOf(site.code, owner)
  if (!name || binding?.kind !== 'parameter' || isReassigned(site.code, binding)) return undefined
  return parameterClue(site, { index: binding.index, path: [...binding.path, name] }, 'undefined')
}

/** The expression that an object literal gives for a property. */
function writtenClue(site: Site, member: Expression): Clue | undefined {
  const written = sourceValue(site.code, member)
  if (!written || isLiteral(written) || written.kind === 'new') return undefined
  return written.text === member.name ? leadingTo('', site, written) : comesFrom(site, written)
}

/** Advice for a member that a middleware, a plugin or a framework should have added. */
export async function notProvided(site: Site, member: Expression): Promise<Solution | undefined> {
  return (
    (await missingMiddleware(site, member)) ??
    (await missingDecorator(site, member)) ??
    missingInjection(site, member)
  )
}
