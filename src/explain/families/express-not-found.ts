// The app's own 404, for a request that one of its routes or static files was meant to answer.
import { shortPath } from '../../report/walk.ts'
import { isRouteCall } from '../code/handlers.ts'
import { appSite, placeOf, type Site } from '../code/site.ts'
import { Disk } from '../disk.ts'
import { findCalls, findInProject } from '../project.ts'
import { advice, type ErrorContext, quote, rule } from '../rule.ts'

/** A call such as `app.get('/users', …)` or `app.use('/users', router)`. */
interface Route {
  site: Site
  /** In upper case, and `USE` for a mount. */
  method: string
  path: string
  isOnApp: boolean
}

export const expressNotFound = [rule(/^Not Found$/i, diagnose)]

async function diagnose(context: ErrorContext) {
  const { request } = context.report
  if (!request || request.route || context.node.upstream) return undefined
  const path = request.url.replace(/^\w+:\/\/[^/]*|\?.*/g, '')
  const routes = await findRoutes(context)
  const takes = ({ method }: Route) => [request.method, 'ALL', 'USE'].includes(method)
  const covers = (route: Route, start = route.path) =>
    path === start || (route.method === 'USE' && path.startsWith(`${start}/`))
  const matches = routes.filter((route) => route.isOnApp && covers(route))
  const match = matches.find(takes)

  const handler = await appSite(context)
  if (match && match.site.file === handler?.file && match.site.index > handler.index)
    return advice(
      `The route at ${placeOf(match.site)} comes after the handler for 404`,
      'Express tries them in order. Move that handler below every route.',
    )
  const slashless = routes.find(
    (route) =>
      route.isOnApp &&
      takes(route) &&
      /^[\w.]/.test(route.path) &&
      covers(route, route.path.replace(/^\.?\/?/, '/')),
  )
  if (slashless)
    return advice(
      `The path at ${placeOf(slashless.site)} does not start with \`/\``,
      'So no request matches it.',
    )
  const repeated = routes.find((route) => !route.isOnApp && takes(route) && route.path === path)
  if (match?.method === 'USE' && match.path !== '/' && repeated)
    return advice(
      `The route at ${placeOf(repeated.site)} repeats the path that its router is mounted at`,
      `Express joins the two. Leave ${quote(match.path)} out of the route.`,
    )
  const [other] = matches
  if (other && !match)
    return advice(
      `This is a ${request.method} request, and the route at ${placeOf(other.site)} is for ${other.method}`,
      'Send that method, or add a route for this one. An HTML form can send only GET and POST.',
    )
  return /\.\w+$/.test(path) ? unservedFile(context, path) : undefined
}

async function findRoutes(context: ErrorContext): Promise<Route[]> {
  const sites = await findInProject(
    context,
    /express/,
    (code, at) => code.at(at + 2).kind === 'string' && code.is(at + 3, ',') && isRouteCall(code, at + 1),
  )
  return sites.map((site) => ({
    site,
    method: site.code.at(site.index).text.toUpperCase(),
    path: site.code.literal(site.index + 2),
    isOnApp: site.code.is(site.index - 2, 'app'),
  }))
}

async function unservedFile(context: ErrorContext, path: string) {
  const { root } = context.report
  const file = Disk.of(root)
    ?.files()
    .files.find(
      (each) =>
        /[\\/](?:public|static)[\\/]/.test(each.slice(root?.length)) &&
        each.replaceAll('\\', '/').endsWith(path),
    )
  if (!file)
    return path === '/favicon.ico'
      ? advice(
          'The browser asked for an icon by itself',
          'The page is not at fault. Serve a `favicon.ico`, or ignore this.',
        )
      : undefined
  const [served] = await findCalls(context, 'static')
  return advice(
    `${quote(shortPath(file, root))} exists, but is not served at this address`,
    served
      ? `Check the folder and the mount path at ${placeOf(served)}. The name of the folder is not a part of the URL.`
      : 'Add `express.static` for its folder, before the handler for 404.',
  )
}
