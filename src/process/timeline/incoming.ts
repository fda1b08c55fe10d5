// Gives each request to a Node server its scope, with no middleware.
import type { ServerResponse } from 'node:http'
import { builtin } from '../../platform/host.ts'
import type { Limits } from '../../report/limits.ts'
import { field, isObject } from '../../report/reflect.ts'
import { type Around, intercept, type Method } from './intercept.ts'
import { Scope } from './scope.ts'
import type { Scopes } from './scopes.ts'

const WITH_RESPONSE = new Set<unknown>(['request', 'checkContinue', 'checkExpectation'])

/** A request's events come from its connection, whose context may be that of an earlier request or none. */
function bindEvents(emitter: object, scope: Scope, scopes: Scopes, onClose?: () => void): void {
  const own: Method | undefined = Object.getOwnPropertyDescriptor(emitter, 'emit')?.value
  function emit(this: unknown, ...args: unknown[]): unknown {
    // Frameworks swap the prototype after this.
    const method: Method = own ?? Object.getPrototypeOf(emitter).emit
    if (args[0] === 'close') onClose?.()
    return scopes.current?.request === scope
      ? Reflect.apply(method, this, args)
      : scopes.run(scope, () => Reflect.apply(method, this, args))
  }
  Reflect.defineProperty(emitter, 'emit', { value: emit, writable: true, configurable: true })
}

function watchResponse(response: ServerResponse, scope: Scope, scopes: Scopes): void {
  scope.prepared = () => ({
    status: response.statusCode,
    headers: response.getHeaders(),
    started: response.headersSent,
  })
  // A timer or a socket can keep the scope for long, and should not keep the exchange with it.
  bindEvents(response, scope, scopes, () => {
    scope.prepared = undefined
  })
}

export function trackRequests(scopes: Scopes, limits: Limits): (() => void)[] {
  const around: Around = (_server, [event, message, second], proceed) => {
    const isStream = event === 'stream'
    if (!isStream && !WITH_RESPONSE.has(event)) return proceed()
    const headers = isStream ? second : field(message, 'headers')
    if (!isObject(headers) || typeof field(message, 'emit') !== 'function') return proceed()

    // HTTP/2 announces a request twice, and one server can inherit two of these wrappers.
    const known = scopes.requests.get(headers)
    const scope = known ?? new Scope(limits, 'itself')
    if (!known) scopes.requests.set(headers, scope)
    const isNewPair = !isStream && !scope.prepared && typeof field(second, 'getHeaders') === 'function'
    if (!known || isNewPair) bindEvents(message as object, scope, scopes)
    if (isNewPair) watchResponse(second as ServerResponse, scope, scopes)
    return scopes.current === scope ? proceed() : scopes.run(scope, proceed)
  }
  // net.Server is what HTTP/2 servers inherit from. Tracers wrap the other two, and would bypass it.
  return (['node:net', 'node:http', 'node:https'] as const).map((name) =>
    intercept(builtin(name)?.Server?.prototype, 'emit', around),
  )
}
